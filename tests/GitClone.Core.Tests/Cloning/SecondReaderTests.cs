using GitClone.Core.Cloning;
using GitClone.Core.Transports;
using LibGit2Sharp;
using CloneOptions = GitClone.Core.Cloning.CloneOptions;

namespace GitClone.Core.Tests.Cloning;

/// <summary>libgit2 reads what the engine writes, which shows that it does not lean on what git forgives.</summary>
public sealed class SecondReaderTests : IDisposable
{
    private readonly TestOperation _test = new();
    private readonly GitServer _server = new(Samples.Root);

    private CloneOptions Basic => new() { Url = _server.UrlOf("basic.git"), Path = "clone" };

    public void Dispose()
    {
        _server.Dispose();
        _test.Dispose();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_mirror_has_every_ref_and_object_of_its_source(bool broken)
    {
        _server.Cut(50_000, broken ? 1 : 0);
        using var source = new Repository(Samples.Basic);
        using var clone = Clone(Basic with { Mirror = true });

        Assert.True(clone.Info.IsBare);
        Assert.Equal(RefsOf(source), RefsOf(clone));
        Assert.All(source.ObjectDatabase, original => Assert.IsType(original.GetType(), clone.Lookup(original.Id)));
        Assert.All(
            source.ObjectDatabase.OfType<Blob>(),
            blob => Assert.Equal(blob.GetContentText(), clone.Lookup<Blob>(blob.Id).GetContentText()));
    }

    [Fact]
    public void The_index_matches_the_tree_and_the_files()
    {
        using var clone = Clone(Basic);

        Assert.Empty(clone.RetrieveStatus());
        Assert.All(clone.Index, entry => Assert.Equal(clone.Head[entry.Path].Target.Id, entry.Id));
        Assert.Equal(Mode.ExecutableFile, clone.Index["tools/run.sh"].Mode);
    }

    [Fact]
    public void The_branch_tracks_its_remote()
    {
        using var clone = Clone(Basic with { Branch = "feature", Origin = "up" });

        Assert.Equal("refs/remotes/up/feature", clone.Head.TrackedBranch.CanonicalName);
        Assert.Equal(Basic.Url, clone.Network.Remotes["up"].Url);
        Assert.Equal($"clone: from {Basic.Url}", Assert.Single(clone.Refs.Log("HEAD")).Message);
    }

    [Fact]
    public void A_shallow_history_ends_at_its_depth()
    {
        using var clone = Clone(Basic with { Depth = 2 });

        Assert.True(clone.Info.IsShallow);
        Assert.Equal(2, clone.Commits.Count());
    }

    private static string[] RefsOf(Repository repository) =>
        [.. repository.Refs.Select(reference => $"{reference.CanonicalName} {reference.TargetIdentifier}").Order()];

    private Repository Clone(CloneOptions options)
    {
        using var session = new CloneSession(_test.Operation.Host, new ConnectionOptions());
        return new Repository(session.Run(session.Plan(options), _test, CancellationToken.None).Path);
    }
}
