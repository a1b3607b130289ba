using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>An update that only fetches moves no local branch and changes no file.</summary>
public sealed class FetchOnlyTests : CloneBench
{
    [Fact]
    public void It_gets_the_refs_that_git_fetch_does_during_a_merge()
    {
        var files = Clone(Plain).Checkout!.FileCount;
        var theirs = CloneWithGit();
        Write(".git/MERGE_HEAD", Remote.IdOf("feature") + "\n");
        Write("new.txt", "in the way");
        Push();
        Remote.Tag("later", "main").Ref("added", "main").Build();
        var index = File.ReadAllBytes(Path.Join(Ours, ".git/index"));
        GitIn(theirs, "fetch");

        var outcome = FetchOnly();

        Assert.Equal(GitIn(theirs, "show-ref", "--head"), GitIn(Ours, "show-ref", "--head"));
        Assert.Equal(index, File.ReadAllBytes(Path.Join(Ours, ".git/index")));
        Assert.Equal((CloneStatus.Updated, files), (outcome.Status, outcome.Checkout!.FileCount));
        Assert.Empty(Directory.GetFileSystemEntries(Path.Join(Ours, ".git"), "gitclone-*"));
        Assert.Equal(CloneStatus.UpToDate, FetchOnly().Status);
        Assert.Empty(Test.Warnings);
    }

    [Fact]
    public void It_leaves_an_unfinished_move_to_the_next_update()
    {
        var start = Clone(Plain).Commit;
        Push();
        DiskChanges.Listener.Value = path =>
        {
            if (path.Replace('\\', '/').EndsWith("refs/heads/main", StringComparison.Ordinal))
            {
                throw new IOException("Refused.");
            }
        };
        Assert.NotNull(Record.Exception(() => Update(Plain)));
        DiskChanges.Listener.Value = null;
        var tip = Push();

        Assert.Equal(start, FetchOnly().Commit);

        Assert.Equal(tip, GitIn(Ours, "rev-parse", "origin/main"));
        Assert.Equal(tip, Update(Plain).Commit.ToString());
        AssertSound();
    }

    [Fact]
    public void It_fetches_a_populated_submodule_and_clones_no_other()
    {
        var library = Serve("lib.git", "lib.git");
        var pin = library.IdOf("main");
        PushSubmodule("lib", "lib", pin);
        Clone(With("--recurse-submodules"));
        GitIn(Path.Join(Ours, "lib"), "checkout", "HEAD~");
        var tip = Push(path: "lib.c", to: library);
        PushSubmodule("lib", "lib", tip);

        var inner = Assert.Single(FetchOnly().Submodules);

        Assert.Equal(library.IdOf(pin + "~"), inner.Commit.ToString());
        Assert.Equal(tip, GitIn(inner.Path, "rev-parse", "origin/main"));

        NativeFiles.DeleteTree(inner.Path);
        Assert.Empty(FetchOnly().Submodules);
        Assert.False(Path.Exists(inner.Path));
    }

    [Theory]
    [InlineData("--bare")]
    [InlineData("--mirror")]
    public void It_warns_that_the_branches_of_a_bare_clone_stay(string flags)
    {
        Clone(With(flags));
        var before = GitIn(Ours, "show-ref", "--head", "--heads");
        Push();
        Remote.Ref("added", "main").Run("branch", "-D", "feature");

        FetchOnly();

        Assert.Equal(before, GitIn(Ours, "show-ref", "--head", "--heads"));
        AssertWarned("refs/heads/main");
    }

    [Fact]
    public void It_checks_nothing_out_in_a_clone_that_was_empty()
    {
        GitIn(Test.Scratch.Root, "init", "--initial-branch=main", "ours/clone");
        GitIn(Ours, "remote", "add", "origin", Plain.Url);

        Assert.Null(FetchOnly().Commit);

        Assert.Equal(Remote.IdOf("main"), GitIn(Ours, "rev-parse", "origin/main"));
        Assert.Single(Directory.GetFileSystemEntries(Ours));
        Assert.Equal(Remote.IdOf("main"), UpdateFolder().Commit.ToString());
    }

    private CloneOutcome FetchOnly() => UpdateFolder(Plain with { IfExists = ExistingClone.Update, FetchOnly = true });
}
