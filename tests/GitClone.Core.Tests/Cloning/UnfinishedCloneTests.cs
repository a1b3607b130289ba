using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>The next run on a clone that broke: it finishes what it can, and destroys nothing of the user's.</summary>
public sealed class UnfinishedCloneTests : CloneBench
{
    private CloneOptions Recursive => With("--recurse-submodules");

    [Theory]
    [InlineData(ExistingClone.Error)]
    [InlineData(ExistingClone.Update)]
    [InlineData(ExistingClone.Reset)]
    internal void What_the_user_made_of_it_with_git_is_kept(ExistingClone mode)
    {
        Interrupt();
        GitIn(Ours, "fetch", "origin", "main:main");
        GitIn(Ours, "checkout", "-b", "mine", "main");
        GitIn(Ours, "remote", "add", "fork", "https://example.com/fork.git");
        var mine = CommitLocally();
        GitIn(Ours, "gc", "--quiet");

        var outcome = Clone(Plain with { IfExists = mode });

        Assert.Equal(
            (CloneStatus.Resumed, mode == ExistingClone.Reset ? "main" : "mine"), (outcome.Status, outcome.Branch));
        Assert.Equal(
            [mine, mine, Remote.IdOf("main")], GitIn(Ours, "rev-parse", "mine", "mine@{0}", "origin/main").Split('\n'));
        Assert.Contains("fork", GitIn(Ours, "remote"));
        AssertSound();
    }

    [Fact]
    public void A_resume_that_fails_for_good_keeps_the_users_files_and_commits()
    {
        Interrupt(With("--branch=main"));
        GitIn(Ours, "fetch", "origin", "feature:mine");
        Write("notes.txt", "mine");
        Remote.Run("branch", "-m", "main", "trunk");

        AssertFails(ErrorId.RefNotFound, () => Clone(With("--branch=main")));

        Assert.Equal(("mine", Remote.IdOf("feature")), (Read("notes.txt"), GitIn(Ours, "rev-parse", "mine")));
    }

    [Fact]
    public void A_mistyped_setting_does_not_cost_the_download()
    {
        Interrupt();
        using var test = new TestOperation(
            ("GIT_CONFIG_COUNT", "1"), ("GIT_CONFIG_KEY_0", "http.proxy"), ("GIT_CONFIG_VALUE_0", "htp://127.0.0.1:1"));
        using var session = new CloneSession(test.Operation.Host, new());

        AssertFails(ErrorId.InvalidArgument, () => session.Run(session.PlanResume(Ours), test, CancellationToken.None));

        Assert.InRange(Clone(Plain).Transfer.BytesReused, 1, 50_000);
    }

    [Fact]
    public void A_resume_that_fails_in_a_submodule_keeps_the_work_tree()
    {
        using var circle = new GitServer(Server.Root);
        circle.RedirectTo = circle.Url;
        Interrupt(Recursive);
        Write("notes.txt", "mine");
        Link(circle.UrlOf("lib.git"), new string('1', 40));

        AssertFails(ErrorId.CheckoutFailed, () => Clone(Recursive));

        Assert.Equal("mine", Read("notes.txt"));
    }

    [Theory]
    [InlineData(ExistingClone.Error)]
    [InlineData(ExistingClone.Update)]
    internal void What_is_staged_after_a_failed_checkout_stays_staged(ExistingClone mode)
    {
        Link("../gone.git", new string('1', 40));
        AssertFails(ErrorId.CheckoutFailed, () => Clone(Recursive));
        Write("README.md", "staged");
        GitIn(Ours, "add", "README.md");
        GitIn(Ours, "write-tree");
        GitIn(Ours, "update-index", "--split-index");
        Write("README.md", "edited");

        AssertFails(ErrorId.CheckoutFailed, () => Clone(Recursive with { IfExists = mode }));

        Assert.Equal(("staged", "edited"), (GitIn(Ours, "show", ":README.md"), Read("README.md")));
    }

    [Fact]
    public void A_bad_pin_does_not_freeze_the_clone()
    {
        var library = Serve("lib.git", "lib.git");
        Link("../lib.git", new string('1', 40));
        AssertFails(ErrorId.CheckoutFailed, () => Update(Recursive));
        var tip = Push();
        AssertFails(ErrorId.CheckoutFailed, () => Update(Recursive));
        Assert.Equal(tip, GitIn(Ours, "rev-parse", "HEAD"));
        Link("../lib.git", library.IdOf("main"));

        Assert.Equal(CloneStatus.Resumed, Update(Recursive).Status);

        AssertLikeFreshClone("--recurse-submodules");
    }

    [Theory]
    [InlineData("")]
    [InlineData("--mirror")]
    public void A_lost_lfs_object_is_reported_every_night_and_stops_no_fetch(string flags)
    {
        var lfs = CommitLfsFile();
        File.Delete(lfs.FileOf("content"u8.ToArray()));
        AssertFails(ErrorId.CheckoutFailed, () => Update(With(flags)));
        var tip = Push();

        Assert.Contains("a.bin", AssertFails(ErrorId.CheckoutFailed, () => Update(With(flags))).Message);

        Assert.Equal(tip, GitIn(Ours, "rev-parse", "HEAD"));
        lfs.AddText("a.bin", "content");
        Update(With(flags));
        Assert.Single(Directory.GetFiles(Ours, LfsService.OidOf("content"u8.ToArray()), SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData(ExistingClone.Error)]
    [InlineData(ExistingClone.Update)]
    internal void SkipLfs_finishes_it_and_a_later_run_brings_the_content(ExistingClone mode)
    {
        var lfs = CommitLfsFile();
        File.Delete(lfs.FileOf("content"u8.ToArray()));
        AssertFails(ErrorId.CheckoutFailed, () => Clone(Plain));

        Assert.Single(Clone(Plain with { SkipLfs = true, IfExists = mode }).Checkout!.LfsPointers);

        lfs.AddText("a.bin", "content");
        Assert.Equal((CloneStatus.Updated, "content"), (Update(Plain).Status, Read("a.bin")));
    }

    [Theory]
    [InlineData("README.md", false)]
    [InlineData("README.md", true)]
    [InlineData("src", false)]
    public void Reset_also_replaces_the_files_that_were_put_into_it(string path, bool byFolder)
    {
        Interrupt();
        Write(path, "left by a build");
        Write("obj/output", "built");
        var reset = Plain with { IfExists = ExistingClone.Reset, Clean = true };
        using var session = new CloneSession(Test.Operation.Host, new());
        var plan = byFolder ? session.PlanUpdate(reset with { Url = "" })! : session.Plan(reset);
        Assert.Equal((PlannedAction.Reset, true), (session.Preview(plan), plan.Options.Clean));

        var outcome = session.Run(plan, Test, CancellationToken.None);

        Assert.Equal(CloneStatus.Resumed, outcome.Status);
        var stash = Assert.Single(outcome.KeptRefs).ToText();
        Assert.Contains("+left by a build", GitIn(Ours, "log", "--patch", "-m", stash, "--not", "--remotes"));
        GitIn(Ours, "update-ref", "-d", stash);
        AssertLikeFreshClone();
    }

    [Fact]
    public void An_update_by_folder_clones_the_submodules_that_it_is_asked_for()
    {
        Link("../lib.git", Serve("lib.git", "lib.git").IdOf("main"));
        Interrupt();
        using var session = new CloneSession(Test.Operation.Host, new());
        var plan = session.PlanUpdate(Recursive with { Url = "", IfExists = ExistingClone.Update })!;

        var outcome = session.Run(plan, Test, CancellationToken.None);

        Assert.Equal(CloneStatus.Cloned, Assert.Single(outcome.Submodules).Status);
        Assert.True(File.Exists(Path.Join(Ours, "lib", "lib.c")));
    }

    [Fact]
    public void Reset_finishes_it_with_the_new_options_and_update_with_the_old()
    {
        Interrupt(With("--no-tags"));
        Update(Plain);
        AssertWarned("NoTags");
        AssertLikeFreshClone("--no-tags");

        NativeFiles.DeleteTree(Ours);
        Interrupt(With("--no-tags --sparse"));
        Reset(With("--single-branch"));
        AssertLikeFreshClone("--single-branch");
    }

    /// <summary>The files are those that version 0.1.0 leaves when its first transfer is cut.</summary>
    [Fact]
    public void A_clone_with_state_format_1_is_resumed()
    {
        var source = Serve("basic.git", "stored.git").Pack();
        Write(".git/HEAD", "ref: refs/heads/.invalid\n");
        Write(".git/gitclone-resume/lock", "");
        Write(
            ".git/config",
            "[core]\n\trepositoryformatversion = 0\n\tfilemode = false\n\tbare = false\n\tlogallrefupdates = true\n" +
            "[remote \"up\"]\n\turl = https://example.com/team/app.git\n\ttagOpt = --no-tags\n");
        Write(
            ".git/gitclone-resume/state",
            "gitclone-resume 1\nUrl=https://example.com/team/app.git\nBranch=feature\nOrigin=up\nNoTags=true\n" +
            "crc32 8D7B7466\n");
        string[] folders = ["objects/info", "objects/pack", "refs/heads", "refs/tags"];
        Array.ForEach(folders, name => Directory.CreateDirectory(Path.Join(Ours, ".git", name)));
        var pack = File.ReadAllBytes(Samples.PackOf(source.Path).FullName);
        File.WriteAllBytes(Path.Join(Ours, ".git/gitclone-resume/1.partial"), pack[..(pack.Length / 2)]);
        using var test = new TestOperation(
            ("GIT_CONFIG_COUNT", "1"),
            ("GIT_CONFIG_KEY_0", $"url.{Server.UrlOf("stored.git")}.insteadOf"),
            ("GIT_CONFIG_VALUE_0", "https://example.com/team/app.git"));
        using var session = new CloneSession(test.Operation.Host, new());

        var outcome = session.Run(session.PlanResume(Ours), test, CancellationToken.None);

        Assert.Equal(
            (CloneStatus.Resumed, source.IdOf("feature")), (outcome.Status, GitIn(Ours, "rev-parse", "up/feature")));
        Assert.InRange(outcome.Transfer.BytesReused, 1, pack.Length / 2);
        Assert.Equal("", GitIn(Ours, "tag"));
        AssertSound();
    }

    private void Interrupt(CloneOptions? options = null)
    {
        Remote.Commit("main", Change.Noise("noise", 100_000)).Build();
        Server.Cut(50_000);
        using var session = new CloneSession(Test.Operation.Host, new() { MaximumRetryCount = 0 });
        AssertFails(
            ErrorId.CloneInterrupted, () => session.Run(session.Plan(options ?? Plain), Test, CancellationToken.None));
    }

    private void Link(string url, string commit) => Remote.Commit(
        "main",
        Change.Text(".gitmodules", $"[submodule \"lib\"]\npath = lib\nurl = {url}\n"),
        Change.Gitlink("lib", commit)).Build();
}
