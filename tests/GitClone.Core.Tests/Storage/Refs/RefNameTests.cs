using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Tests.Storage.Refs;

public sealed class RefNameTests
{
    [Fact]
    public void Random_names_are_valid_where_git_says_so()
    {
        string[] parts = ["a", "b", "é", "a/b", "a/b", "/", ".", ".lock", "@", "{", "<", "*", " ", "~", "\\", "\x7F"];
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var name = string.Concat(random.GetItems(parts, random.Next(1, 5)));
            var accepted = Git.Execute(Path.GetTempPath(), ["check-ref-format", name]).ExitCode == 0;
            Assert.Equal((name, accepted), (name, RefName.IsValid(ByteString.FromText(name).Span)));
        }
    }

    [Theory]
    [InlineData("refs/heads/../../config")]
    [InlineData("refs/heads/a\\b")]
    [InlineData("refs/heads/GIT~1/x")]
    [InlineData("refs/heads/\u200C.git")]
    [InlineData("refs/heads/a\nb")]
    [InlineData("refs//a")]
    [InlineData("config")]
    public void Dangerous_names_are_refused(string name) => Assert.Equal(
        ErrorId.UnsafeContent,
        Assert.Throws<CloneException>(() => RefName.EnsureSafe(ByteString.FromText(name).Span)).Id);

    [Theory]
    [InlineData("+refs/heads/*:refs/remotes/up/*")]
    [InlineData("refs/*:refs/all/*", "^refs/tags/v*", "^refs/heads/main")]
    [InlineData("refs/pull/*/head:refs/pr/n*", "refs/heads/m*n:refs/m/*")]
    [InlineData("main:short", "v1:tags/t", "heads/feature:remotes/r/f", "HEAD:refs/head", "main")]
    public void Refspecs_name_what_git_fetches(params string[] texts)
    {
        using var scratch = new Scratch();
        Git.Run(scratch.Root, "init", "--bare");
        Git.Run(scratch.Root, ["fetch", "--no-tags", Samples.Basic, .. texts]);
        var source = Repository.TryOpen(Samples.Basic)!.Refs;
        var refspecs = texts.Select(Refspec.Parse).ToList();
        var prefixes = refspecs.SelectMany(refspec => refspec.Prefixes).ToList();
        var listed = source.ReadAll().Append(source.Read(RefName.Head)!)
            .Where(entry => prefixes.Any(prefix => entry.Name.StartsWith(prefix.Span)));

        var mapped = Refspec.Map(refspecs, [.. listed]).Select(pair => new RefEntry(pair.Name, pair.Source.Id));

        Assert.Equal(StorageFixture.RefsByGit(scratch.Root), StorageFixture.Describe(SortedRefs.From([.. mapped])));
    }

    [Theory]
    [InlineData("refs/heads/*")]
    [InlineData("refs/*/*:refs/*/*")]
    [InlineData("a:refs/*")]
    [InlineData("^a:b")]
    [InlineData("^")]
    [InlineData("a b:c")]
    [InlineData("a:../b")]
    public void Malformed_refspecs_are_refused(string text) =>
        Assert.Equal(ErrorId.InvalidArgument, Assert.Throws<CloneException>(() => Refspec.Parse(text)).Id);

    [Fact]
    public void A_malformed_remote_name_is_passed_over_and_a_dangerous_one_refused()
    {
        Refspec[] all = [Refspec.Parse("refs/*:refs/*")];
        var id = ObjectId.Parse(new string('1', 40));
        Assert.Empty(Refspec.Map(all, [new RefEntry("refs/heads/a b"u8, id)]));
        var error = Assert.Throws<CloneException>(() => Refspec.Map(all, [new RefEntry("refs/../x"u8, id)]));
        Assert.Equal(ErrorId.UnsafeContent, error.Id);
    }
}
