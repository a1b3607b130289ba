using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>What later runs make of a lost index, and of a move that failed.</summary>
public sealed class BrokenMoveTests : CloneBench
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_reset_makes_a_lost_or_damaged_index_anew_and_saves_only_the_edits(bool isLost)
    {
        Push(path: "edited.txt");
        Push(path: "dropped.txt");
        Clone(Plain);
        Write("edited.txt", "mine");
        var index = Write(".git/index", "");
        if (isLost)
        {
            File.Delete(index);
        }

        Remote.Commit("main", Change.Delete("dropped.txt"));
        var tip = Push();

        var outcome = UpdateFolder(ExistingClone.Reset);

        Assert.Equal(tip, outcome.Commit.ToString());
        Assert.Equal("edited.txt", GitIn(Ours, "stash", "show", "--name-only", $"{Assert.Single(outcome.KeptRefs)}"));
        AssertSound();
    }

    [Fact]
    public void A_clone_without_a_checkout_is_updated_beside_a_file_of_the_user()
    {
        Clone(With("--no-checkout"));
        Write("notes", "mine");
        var tip = Push();

        Assert.Equal(tip, UpdateFolder().Commit.ToString());

        Assert.Equal(2, Directory.GetFileSystemEntries(Ours).Length);
        AssertWarned("only HEAD has moved");
    }

    [Fact]
    public void A_move_that_was_undone_does_not_hold_back_the_next_update()
    {
        Clone(Plain);
        Push(path: "refused.txt");
        RefuseChangesTo("clone/refused.txt");
        AssertFails(ErrorId.CheckoutFailed, () => Update(Plain));
        Remote.Commit("main", Change.Delete("refused.txt"));
        var tip = Push();

        Assert.Equal(tip, Update(Plain).Commit.ToString());

        AssertSound();
    }

    [Fact]
    public void An_update_does_not_finish_an_earlier_reset_at_the_cost_of_later_work()
    {
        Push(path: "edited.txt");
        Clone(Plain);
        var tip = Push();
        RefuseChangesTo("refs/heads/main");
        Assert.NotNull(Record.Exception(() => Reset(Plain)));
        DiskChanges.Listener.Value = null;
        Write("edited.txt", "later work");

        Assert.Contains("earlier reset", AssertFails(ErrorId.UpdateBlocked, () => Update(Plain)).Message);

        Assert.Equal("later work", Read("edited.txt"));
        Assert.Equal(tip, Reset(Plain).Commit.ToString());
        AssertSound();
    }

    [Fact]
    public void A_pending_move_whose_commit_git_has_pruned_is_dropped()
    {
        Clone(Plain);
        var tip = Push();
        RefuseChangesTo("refs/heads/main");
        Assert.NotNull(Record.Exception(() => Update(Plain)));
        DiskChanges.Listener.Value = null;
        GitIn(Ours, "reset", "--hard");
        GitIn(Ours, "update-ref", "refs/remotes/origin/main", "HEAD");
        GitIn(Ours, "reflog", "expire", "--expire=now", "--all");
        GitIn(Ours, "gc", "--quiet", "--prune=now");
        Assert.NotEqual(0, Git.Execute(Ours, ["cat-file", "-e", tip]).ExitCode);

        Assert.Equal(tip, Update(Plain).Commit.ToString());

        AssertSound();
    }

    [Fact]
    public void A_reset_replaces_a_first_checkout_whose_blobs_the_remote_has_dropped()
    {
        var options = With("--filter=blob:none");
        Push(path: "withdrawn.txt");
        var fetches = 0;
        Server.Intercept = request => request.IsFetch && ++fetches > 1 ? new ServedReply(500, "text/plain", "") : null;
        Assert.NotNull(Record.Exception(() => Clone(options)));
        Assert.NotEmpty(GitIn(Ours, "rev-parse", "HEAD"));
        Server.Intercept = _ => null;
        Remote.Run("update-ref", "refs/heads/main", "main~");
        Remote.Run("gc", "--quiet", "--prune=now");

        Assert.Equal(Remote.IdOf("main"), Reset(options).Commit.ToString());

        AssertSound();
        Assert.Equal(CloneStatus.UpToDate, Reset(options).Status);
    }

    [Fact]
    public void A_reset_stashes_files_in_the_folder_of_a_submodule_that_it_is_about_to_clone()
    {
        var pin = Serve("lib.git", "lib.git").IdOf("main");
        var modules = Change.Text(".gitmodules", "[submodule \"lib\"]\npath = lib\nurl = ../lib.git\n");
        Remote.Commit("main", modules, Change.Gitlink("lib", pin)).Build();
        Clone(Plain);
        Write("lib/obj/built", "mine");

        var outcome = Reset(With("--recurse-submodules"));

        Assert.Equal(pin, GitIn(Path.Join(Ours, "lib"), "rev-parse", "HEAD"));
        Assert.Equal("mine", GitIn(Ours, "show", $"{Assert.Single(outcome.KeptRefs)}^3:lib/obj/built"));
    }

    private static void RefuseChangesTo(string ending) => DiskChanges.Listener.Value = path =>
    {
        if (path.Replace('\\', '/').EndsWith(ending, StringComparison.Ordinal))
        {
            throw new IOException("Refused.");
        }
    };
}
