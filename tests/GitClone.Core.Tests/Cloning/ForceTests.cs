using GitClone.Core.Cloning;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Tests.Storage;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A reset by force gets past what git has left unfinished, and loses none of it.</summary>
public sealed class ForceTests : CloneBench
{
    private CloneOptions Forced => Plain with { IfExists = ExistingClone.Reset, Force = true };

    [Theory]
    [InlineData("merge --autostash origin/main")]
    [InlineData("merge --autostash --squash origin/main")]
    [InlineData("rebase --autostash origin/main")]
    [InlineData("rebase --autostash --apply origin/main")]
    [InlineData("cherry-pick origin/main origin/main~")]
    [InlineData("merge --squash origin/main")]
    [InlineData("revert HEAD~2")]
    [InlineData("bisect start HEAD HEAD~3")]
    public void It_ends_an_operation_and_returns_to_the_branch(string command)
    {
        Push(path: "f");
        Clone(Plain);
        Begin(command, Ours);

        Assert.Equal(Remedy.Force, AssertFails(ErrorId.UpdateBlocked, () => Reset(Plain)).Remedy);
        var outcome = UpdateFolder(Forced);

        Assert.Equal(("main", Remote.IdOf("main")), (outcome.Branch, outcome.Commit.ToString()));
        Assert.True(IsKept("my commit") && IsKept("my resolution"));
        Assert.Equal(command.Contains("--autostash"), IsKept("my edit"));
        Assert.Equal(3, GitIn(Ours, "status").Split('\n', StringSplitOptions.RemoveEmptyEntries).Length);
        Assert.Empty(GitIn(Ours, "for-each-ref", "refs/bisect"));
        Assert.Equal(CloneStatus.UpToDate, Reset(Plain).Status);
    }

    [ReftableTheory]
    [InlineData("cherry-pick origin/main")]
    [InlineData("merge --autostash origin/main")]
    public void It_ends_an_operation_whose_refs_are_in_a_table(string command)
    {
        Push(path: "f");
        Clone(Plain with { RefFormat = Core.Storage.Refs.RefFormat.Reftable });
        Begin(command, Ours);

        Clone(Forced);

        Assert.Equal(command.Contains("--autostash"), IsKept("my edit"));
        Assert.Equal(3, GitIn(Ours, "status").Split('\n', StringSplitOptions.RemoveEmptyEntries).Length);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_ends_a_conflict_that_no_operation_explains(bool isDeletedUpstream)
    {
        Push(path: "f");
        Clone(Plain);
        Write("f", "stashed\n");
        GitIn(Ours, "stash");
        Remote.Commit("main", isDeletedUpstream ? Change.Delete("f") : Change.Text("f", "theirs\n")).Build();
        Update(Plain);
        Try(Ours, "stash", "pop");

        Assert.Equal(Remedy.Force, AssertFails(ErrorId.UpdateBlocked, () => Reset(Plain)).Remedy);
        Assert.Equal(CloneStatus.Updated, Clone(Forced).Status);

        Assert.NotEmpty(GitIn(Ours, "stash", "list"));
        AssertSound();
    }

    [Fact]
    public void It_saves_the_patches_that_git_am_has_not_applied()
    {
        Clone(Plain);
        const string Mail =
            "From: A <a@example.com>\nSubject: only copy\n\n---\n--- a/no\n+++ b/no\n@@ -1 +1 @@\n-a\n+b\n";
        Try(Ours, "am", "../../" + Path.GetFileName(Test.Scratch.Write("mail", Mail)));

        Assert.Equal(CloneStatus.Updated, Clone(Forced).Status);

        Assert.True(IsKept("Subject: only copy"));
        Assert.False(Path.Exists(Path.Join(Ours, ".git/rebase-apply")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_ends_a_merge_in_a_submodule(bool isRemoved)
    {
        var library = Serve("lib.git", "lib.git");
        PushSubmodule("lib", "lib", Push(path: "f", to: library));
        var options = Forced with { RecurseSubmodules = true };
        Clone(options);
        Begin("merge --autostash origin/main", Path.Join(Ours, "lib"), library);
        if (isRemoved)
        {
            Remote.Commit("main", Change.Delete("lib")).Build();
        }

        Clone(options);

        string[] work = ["my commit", "my resolution", "my edit"];
        Assert.All(work, line => Assert.True(IsKept(line, ".git/modules/lib"), line));
        Assert.False(File.Exists(Path.Join(Ours, ".git/modules/lib/MERGE_HEAD")));
        AssertSound();
    }

    [Fact]
    public void It_removes_the_locks_of_git_at_once_and_leaves_one_that_GitClone_holds()
    {
        PushSubmodule("lib", "lib", Serve("lib.git", "lib.git").IdOf("main"));
        var options = Forced with { RecurseSubmodules = true };
        Clone(options);
        string[] names = ["index", "HEAD", "packed-refs", "refs/heads/main", "modules/lib/index"];
        var locks = Array.ConvertAll(names, name => Write($".git/{name}.lock", ""));
        var own = Write("yarn.lock", "");
        using var held = LockFile.Acquire(Path.Join(Ours, ".git/info/held"));
        var tip = Push();

        Assert.Equal(Remedy.Force, Assert.Throws<CloneException>(() => Clone(options with { Force = false })).Remedy);
        Assert.Equal(tip, Clone(options).Commit.ToString());

        Assert.DoesNotContain(locks, File.Exists);
        Assert.True(File.Exists(own) && File.Exists(Path.Join(Ours, ".git/info/held.lock")));
        Assert.Single(Test.Warnings, warning => warning.Contains("Lock files"));
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("--depth=1", "--depth=1")]
    [InlineData("--depth=1", "")]
    [InlineData("--filter=blob:none", "--filter=blob:none")]
    [InlineData("--bare", "--bare")]
    [InlineData("--mirror", "--mirror")]
    public void It_takes_over_a_clone_of_another_url_and_saves_all_its_refs(string oldFlags, string flags)
    {
        Serve("lib.git", "old.git");
        Clone(With(oldFlags) with { Url = Server.UrlOf("old.git") });
        var old = GitIn(Ours, "rev-list", "--all").Split('\n');

        Assert.Equal(Remedy.TakeOver, AssertFails(ErrorId.DestinationNotEmpty, () => Reset(With(flags))).Remedy);
        var outcome = Reset(With(flags) with { Force = true });

        Assert.Equal(Remote.IdOf("main"), outcome.Commit.ToString());
        Assert.Empty(old.Except(GitIn(Ours, "rev-list", "--glob=refs/kept").Split('\n')));
        Assert.Equal(CloneStatus.UpToDate, Reset(With(flags)).Status);
        AssertSound();
    }

    [Fact]
    public void A_takeover_sends_the_old_hosts_header_nowhere_and_forgets_where_pushes_went()
    {
        Serve("basic.git", "old.git");
        Clone(Plain with { Url = Server.UrlOf("old.git") });
        GitIn(Ours, "config", "http.extraHeader", "X-Token: old");
        GitIn(Ours, "config", "remote.origin.pushurl", Server.UrlOf("old.git"));
        Server.ResetCounters();

        Clone(Forced);

        Assert.All(
            Server.Requests.Where(request => request.Path.StartsWith("/repo.git", StringComparison.Ordinal)),
            request => Assert.Null(request.Header("X-Token")));
        AssertLikeFreshClone();
    }

    [Fact]
    public void It_saves_nothing_that_the_new_remote_has()
    {
        Serve("basic.git", "old.git");
        Clone(Plain with { Url = Server.UrlOf("old.git") });
        Push();

        Assert.Empty(Clone(Forced).KeptRefs);

        AssertLikeFreshClone();
    }

    [Fact]
    public void It_takes_over_a_repository_without_a_remote_unless_that_is_the_source()
    {
        GitIn(Test.Scratch.Root, "init", "--initial-branch=main", "ours/clone");
        CommitLocally();

        AssertFails(ErrorId.DestinationNotEmpty, () => Clone(Forced with { Url = Ours }));
        Clone(Forced);

        Assert.True(IsKept("mine"));
        Assert.Equal(Plain.Url, GitIn(Ours, "config", "remote.origin.url"));
        AssertSound();
    }

    [Fact]
    public void It_does_not_take_over_a_repository_through_a_linked_work_tree()
    {
        Serve("lib.git", "other.git");
        GitIn(CloneWithGit(), "worktree", "add", "--detach", "../../ours/clone");

        AssertFails(ErrorId.DestinationNotEmpty, () => Clone(Forced with { Url = Server.UrlOf("other.git") }));
    }

    [Fact]
    public void It_takes_over_an_interrupted_clone_of_another_url()
    {
        Serve("lib.git", "old.git").Commit("main", Change.Noise("large", 300_000)).Build();
        using var session = new CloneSession(Test.Operation.Host, new() { MaximumRetryCount = 0 });
        Server.Cut(100_000, 1);
        var plan = session.Plan(Plain with { Url = Server.UrlOf("old.git") });
        AssertFails(ErrorId.CloneInterrupted, () => session.Run(plan, Test, CancellationToken.None));

        var fetching = Plain with { IfExists = ExistingClone.Update, FetchOnly = true };
        Assert.Equal(Remedy.Resume, AssertFails(ErrorId.UpdateBlocked, () => UpdateFolder(fetching)).Remedy);
        Assert.Equal(Remedy.TakeOver, AssertFails(ErrorId.DestinationNotEmpty, () => Reset(Plain)).Remedy);
        Clone(Forced);

        Assert.Equal(Plain.Url, GitIn(Ours, "config", "remote.origin.url"));
        AssertSound();
    }

    // Each run fails one change later than the one before, and starts from what that has left.
    [Fact]
    public void It_can_be_broken_again_and_again()
    {
        var old = Serve("lib.git", "old.git");
        Push(path: "f", to: old);
        Clone(Plain with { Url = Server.UrlOf("old.git") });
        Begin("rebase --autostash origin/main", Ours, old);
        GitIn(Ours, "init", "taken");
        Push(path: "taken/f");
        for (var (limit, changes) = (0, 1); changes >= limit; limit++)
        {
            changes = 0;
            DiskChanges.Listener.Value = _ => BreakAt(Interlocked.Increment(ref changes) - 1, limit);
            Record.Exception(() => Clone(Forced with { Clean = true }));
            DiskChanges.Listener.Value = null;
        }

        Assert.Equal(CloneStatus.UpToDate, Reset(Plain).Status);
        Assert.True(IsKept("my commit") && IsKept("my resolution") && IsKept("my edit"));
        Assert.NotEmpty(GitIn(Ours, "for-each-ref", "--contains", old.IdOf("main"), "refs/kept"));
        AssertSound();

        static void BreakAt(int change, int limit)
        {
            if (change == limit)
            {
                throw new IOException("The disk failed.");
            }
        }
    }

    private static void Try(string folder, params string[] arguments) =>
        Git.Execute(folder, ["-c", "user.name=Test", "-c", "user.email=test@example.com", .. arguments]);

    // Leaves two local commits, a conflict in 'f' with a resolution that is not staged, and perhaps an autostash.
    private void Begin(string command, string folder, RepoBuilder? remote = null)
    {
        CommitLocally(folder: folder);
        File.WriteAllText(Path.Join(folder, "f"), "my commit\n");
        GitIn(folder, "commit", "--all", "--message", "mine");
        Push(path: "f", to: remote);
        GitIn(folder, "fetch");
        if (command.Contains("--autostash"))
        {
            File.WriteAllText(Path.Join(folder, "mine.txt"), "my edit\n");
        }

        Try(folder, command.Split(' '));
        File.WriteAllText(Path.Join(folder, "f"), "my resolution\n");
    }
}
