using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.Storage;

public sealed class RepositoryTests : IDisposable
{
    private readonly TestOperation _test = new();

    private string Root => NativeFiles.RealPath(_test.Scratch.Root);

    public void Dispose() => _test.Dispose();

    [Fact]
    public void Every_layout_is_found_as_git_finds_it()
    {
        Git.Run(Root, "clone", Samples.Basic, "plain");
        Git.Run(Root, "clone", "--separate-git-dir=store", Samples.Basic, "split");
        Git.Run(Root, "-C", "plain", "worktree", "add", "-b", "other", "../linked");
        Git.Run(Root, "-C", "linked", "update-ref", "refs/bisect/bad", "HEAD");
        foreach (var name in new[] { "plain", "split", "linked" })
        {
            var folder = Path.Combine(Root, name);
            var repository = Repository.FindSource(folder)!;
            Assert.Equal(
                Git.Run(
                    folder, "rev-parse", "--path-format=absolute", "--git-dir", "--git-common-dir", "--show-toplevel"),
                $"{repository.GitDirectory}\n{repository.CommonDirectory}\n{repository.WorkTree}".Replace('\\', '/'));
            Assert.Equal(StorageFixture.RefsByGit(folder), StorageFixture.Describe(repository.Refs.ReadAll()));
            Assert.Equal(Git.Run(folder, "symbolic-ref", "HEAD"), repository.Refs.Read("HEAD"u8)!.Target.ToString());
        }
    }

    [Fact]
    public void Only_a_source_gets_a_suffix_and_no_parent_is_searched()
    {
        Assert.Equal(ObjectFormat.Sha256, Repository.FindSource(Samples.PathOf("sha256"))!.Format);
        Assert.Null(Repository.FindSource(Samples.Basic)!.WorkTree);
        Assert.Null(Repository.TryOpen(Samples.PathOf("basic")));
        Assert.Null(Repository.FindSource(Path.Combine(Samples.Basic, "objects")));
        Assert.Null(Repository.FindSource(_test.Scratch.Write("gitfile", "gitdir: nowhere\n")));
    }

    [Theory]
    [InlineData("0", "extensions.future", true)]
    [InlineData("1", "extensions.future", false)]
    [InlineData("1", "extensions.refStorage", false)]
    [InlineData("1", "extensions.partialClone", true)]
    [InlineData("2", "extensions.noop", false)]
    public void A_format_that_would_be_misread_is_refused(string version, string key, bool opens)
    {
        var folder = _test.Init("repo").GitDirectory;
        var config = ConfigEditor.Open(Path.Combine(folder, "config"));
        config.Set("core.repositoryFormatVersion", version);
        config.Set(key, "x");
        config.Save();
        var error = Record.Exception(() => Assert.NotNull(Repository.TryOpen(folder)));
        Assert.Equal(opens ? null : ErrorId.UnsupportedByServer, ((CloneException?)error)?.Id);
    }

    [Theory]
    [InlineData(true, "*")]
    [InlineData(true, "~/team/app")]
    [InlineData(true, "~/team/app/")]
    [InlineData(true, "~/*")]
    [InlineData(true, "", "~/team/*")]
    [InlineData(false, "*", "")]
    [InlineData(false, "~/team")]
    [InlineData(false, "~/te/*")]
    [InlineData(false, "team/app")]
    public void Safe_directories_are_listed_by_path_or_star(bool expected, params string[] entries)
    {
        var config = new GitConfig(entries.Select(entry => new ConfigEntry("safe.directory", entry)));
        Assert.Equal(expected, SafeDirectory.IsListed(_test.Init("team/app").WorkTree!, config, _test.Operation.Host));
    }

    [PrivilegedFact]
    public void Another_users_repository_needs_to_be_listed()
    {
        var repository = _test.Init("repo");
        var host = _test.Operation.Host;
        SafeDirectory.Ensure(repository, GitConfig.Empty, host);
        using var chown = System.Diagnostics.Process.Start("chown", ["12345", repository.GitDirectory]);
        chown.WaitForExit();

        var error = Assert.Throws<CloneException>(() => SafeDirectory.Ensure(repository, GitConfig.Empty, host));
        Assert.Equal(ErrorId.UnsafeContent, error.Id);
        SafeDirectory.Ensure(repository, new GitConfig([new("safe.directory", repository.WorkTree)]), host);
    }
}
