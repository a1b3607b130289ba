using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A submodule follows what its superproject does to it.</summary>
public sealed class SubmoduleChangeTests : CloneBench
{
    private const string Flags = "--recurse-submodules";

    private readonly RepoBuilder _library;

    public SubmoduleChangeTests()
    {
        _library = Serve("lib.git", "lib.git");
        Link("lib", "../lib.git", _library.IdOf("main"));
        Clone(With(Flags));
    }

    private string Library => Path.Join(Ours, "lib");

    [Theory]
    [InlineData(ExistingClone.Update)]
    [InlineData(ExistingClone.Reset)]
    internal void To_another_url(ExistingClone mode)
    {
        var pin = Push(path: "lib.c", to: Serve("lib.git", "fork.git"));
        Link("lib", "../fork.git", pin);

        Clone(With(Flags) with { IfExists = mode });

        Assert.Equal(pin, GitIn(Library, "rev-parse", "HEAD"));
        Assert.Equal(Server.UrlOf("fork.git"), GitIn(Ours, "config", "submodule.lib.url"));
        Assert.Equal(Server.UrlOf("fork.git"), GitIn(Library, "config", "remote.origin.url"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void To_another_url_of_a_shallow_one_whose_refs_only_a_takeover_saves(bool takesOver)
    {
        var options = With(Flags + " --shallow-submodules") with { Force = true };
        Reset(options);
        var fork = Serve("lib.git", "fork.git");
        Push(to: fork);
        Link("lib", "../fork.git", Push(to: fork));
        if (takesOver)
        {
            Samples.Copy(Remote.Build(), Test.Scratch.PathOf("served/new.git"));
            options = options with { Url = Server.UrlOf("new.git") };
        }

        Assert.Equal(takesOver, Reset(options).KeptRefs.Any(name => name.StartsWith("lib:"u8)));
    }

    [Fact]
    public void From_a_shallow_pin_that_was_never_pushed_after_saving_it()
    {
        CloneWithGit(Flags + " --shallow-submodules", "ours");
        CommitLocally(folder: Library);
        GitIn(Ours, "commit", "--all", "--message", "pin");

        Reset(With(Flags + " --shallow-submodules"));

        Assert.True(IsKept("mine", ".git/modules/lib"));
    }

    [Fact]
    public void From_a_shallow_pin_that_git_fetched_without_taking_that_for_local_work()
    {
        _library.Run("config", "uploadpack.allowAnySHA1InWant", "true");
        Link("lib", "../lib.git", Push(to: _library));
        Push(to: _library);
        CloneWithGit(Flags + " --shallow-submodules", "ours");
        Link("lib", "../lib.git", Push(to: _library));

        Assert.Empty(Reset(With(Flags + " --shallow-submodules")).KeptRefs);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void To_another_folder_and_retention_spares_what_its_removal_saved(bool wasSavedBefore)
    {
        var mine = CommitLocally(folder: Library);
        if (wasSavedBefore)
        {
            GitIn(Library, "update-ref", "refs/kept/20200101T000000Z/HEAD", mine);
        }

        Write("lib/mine.txt", "edited\n");
        PushSubmodule("lib", "moved", _library.IdOf("main"), Change.Delete("lib"));

        var outcome = Reset(With(Flags) with { RetentionDays = 0 });

        Assert.NotEmpty(outcome.KeptRefs);
        Assert.True(IsKept("mine", ".git/modules/lib") && IsKept("edited", ".git/modules/lib"));

        Reset(With(Flags) with { RetentionDays = 0 });
        Assert.Empty(GitIn(Path.Join(Ours, "moved"), "for-each-ref", "refs/kept"));
    }

    [Fact]
    public void Back_into_a_deleted_folder_and_retention_spares_what_was_staged()
    {
        Write("lib/mine.txt", "staged\n");
        GitIn(Library, "add", "mine.txt");
        NativeFiles.DeleteTree(Library);

        Reset(With(Flags) with { RetentionDays = 0 });

        Assert.True(IsKept("staged", ".git/modules/lib"));
    }

    [Theory]
    [InlineData("update", "none")]
    [InlineData("active", "false")]
    public void But_a_reset_warns_if_the_clones_config_holds_it_back(string key, string value)
    {
        GitIn(Ours, "config", $"submodule.lib.{key}", value);
        UpdateFolder(ExistingClone.Reset);
        Assert.Empty(Test.Warnings);
        Link("lib", "../lib.git", Push(to: _library));

        UpdateFolder(ExistingClone.Reset);

        Assert.Contains("'lib' is not reset", Assert.Single(Test.Warnings));
    }

    [Fact]
    public void To_the_host_that_the_user_has_moved_the_superproject_to()
    {
        using var moved = new GitServer(Server.Root);
        GitIn(Ours, "remote", "set-url", "origin", moved.UrlOf("repo.git"));

        UpdateFolder();

        Assert.Equal(moved.UrlOf("lib.git"), GitIn(Ours, "config", "submodule.lib.url"));
        Assert.Equal(moved.UrlOf("lib.git"), GitIn(Library, "config", "remote.origin.url"));
    }

    [Fact]
    public void But_not_away_from_the_old_host_once_the_user_has_chosen_that_again()
    {
        using var fork = new GitServer(Server.Root);
        GitIn(Ours, "remote", "set-url", "origin", fork.UrlOf("repo.git"));
        UpdateFolder();
        GitIn(Ours, "config", "submodule.lib.url", Server.UrlOf("lib.git"));

        UpdateFolder();

        Assert.Equal(Server.UrlOf("lib.git"), GitIn(Ours, "config", "submodule.lib.url"));
    }

    [Fact]
    public void But_a_merge_in_it_blocks_a_reset_before_anything_changes()
    {
        Write(".git/modules/lib/MERGE_HEAD", _library.IdOf("main") + "\n");
        Write("untracked", "mine");
        var (config, head) = (Read(".git/config"), GitIn(Ours, "rev-parse", "HEAD"));
        Push();

        var error = AssertFails(ErrorId.UpdateBlocked, () => Reset(With(Flags + " --no-tags") with { Clean = true }));

        Assert.StartsWith("Submodule 'lib'", error.Message);
        Assert.Equal((config, "mine"), (Read(".git/config"), Read("untracked")));
        Assert.Equal(head, GitIn(Ours, "rev-parse", "HEAD"));
    }

    [Fact]
    public void Into_a_new_folder_whose_gitfile_is_never_taken_away_again()
    {
        var gitFile = Path.Join(Ours, "second", ".git");
        var removals = 0;
        Remote.Commit(
            "main",
            Change.Text(".gitmodules", "[submodule \"second\"]\npath = second\nurl = ../lib.git\n"),
            Change.Delete("lib"),
            Change.Gitlink("second", _library.IdOf("main"))).Build();

        DiskChanges.Listener.Value = path => removals += path == gitFile && File.Exists(path) ? 1 : 0;
        Reset(With(Flags));
        DiskChanges.Listener.Value = null;

        Assert.Equal(0, removals);
        Assert.Equal("gitdir: ../.git/modules/second\n", File.ReadAllText(gitFile));
    }

    [Theory]
    [InlineData("", "submodule.lib.url")]
    [InlineData("lib", "remote.origin.url")]
    public void But_a_url_that_the_user_has_set_stays(string folder, string key)
    {
        var pin = Push(path: "lib.c", to: Serve("lib.git", "mine.git"));
        GitIn(Path.Join(Ours, folder), "config", key, Server.UrlOf("mine.git"));
        Link("lib", "../gone.git", pin);

        Update(With(Flags));

        Assert.Equal(pin, GitIn(Library, "rev-parse", "HEAD"));
        Assert.Equal(Server.UrlOf("mine.git"), GitIn(Path.Join(Ours, folder), "config", key));
    }

    [Theory]
    [InlineData("gone")]
    [InlineData("moved")]
    [InlineData("files")]
    [InlineData("rewritten")]
    public void Through_a_change_and_back(string change)
    {
        var pin = _library.IdOf("main");
        foreach (var mode in new[] { ExistingClone.Update, ExistingClone.Reset })
        {
            Make(change);
            Assert.Empty(Clone(With(Flags) with { IfExists = mode }).KeptRefs);
            AssertSameFiles(mode);

            Remote.Commit("main", Change.Delete("lib"), Change.Delete("moved"));
            Link("lib", "../lib.git", pin);
            Clone(With(Flags) with { IfExists = mode });
            AssertSameFiles(mode);
        }

        Assert.Empty(Test.Warnings);
    }

    [Theory]
    [InlineData("lib.c")]
    [InlineData("untracked")]
    public void An_update_leaves_the_folder_of_a_removed_one_that_holds_local_work(string path)
    {
        Write("lib/" + path, "mine");
        Make("gone");

        Update(With(Flags));

        AssertWarned("local work");
        Assert.Equal("mine", Read("lib/" + path));
    }

    [Theory]
    [InlineData("gone")]
    [InlineData("files")]
    public void A_reset_saves_that_work_and_then_removes_the_folder(string change)
    {
        var mine = CommitLocally(folder: Library);
        Write("lib/lib.c", "edited");
        Write("lib/untracked", "new");
        Make(change);

        Reset(With(Flags));

        AssertLikeFreshClone(Flags);
        var repository = Path.Join(Ours, ".git/modules/lib");
        var stash = GitIn(repository, "for-each-ref", "--format=%(refname)", "refs/kept/*/stash");
        AssertWarned(stash);
        Assert.Equal(mine, GitIn(repository, "rev-parse", stash + "^"));
        Assert.Equal("editednew", GitIn(repository, "show", stash + ":lib.c", stash + "^3:untracked"));
    }

    [Fact]
    public void One_that_was_left_behind_is_used_again_when_its_path_comes_back()
    {
        Write("lib/untracked", "mine");
        Make("moved");
        Update(With(Flags));
        Remote.Commit("main", Change.Delete("moved"));
        Link("lib", "../lib.git", _library.IdOf("main"));

        Reset(With(Flags));

        Assert.Equal("?? untracked", GitIn(Library, "status", "--porcelain"));
    }

    [Fact]
    public void A_blocked_update_removes_none()
    {
        Make("gone");
        Write("new.txt", "mine");
        Push();

        AssertFails(ErrorId.UpdateBlocked, () => Update(With(Flags)));

        Assert.True(File.Exists(Path.Join(Library, "lib.c")));
    }

    [Fact]
    public void A_reset_saves_local_work_in_one_that_stays_and_cleans_it()
    {
        var mine = CommitLocally(folder: Library);
        Write("lib/stray", "");

        var kept = Reset(With(Flags) with { Clean = true }).Submodules.Single().KeptRefs.Single();

        Assert.Equal(mine, GitIn(Library, "rev-parse", kept.ToText()));
        AssertSound();
    }

    [Fact]
    public void A_reset_follows_whether_the_command_recurses()
    {
        Reset(Plain);
        AssertLikeFreshClone();

        Reset(With(Flags));
        AssertLikeFreshClone(Flags);
    }

    [Fact]
    public void A_commit_that_the_superproject_recorded_but_nobody_pushed_is_saved()
    {
        var mine = CommitLocally(folder: Library);
        Link("lib", "../lib.git", mine);
        GitIn(Ours, "pull", "--no-recurse-submodules");
        var pin = Push(path: "lib.c", to: _library);
        Link("lib", "../lib.git", pin);

        var kept = Update(With(Flags)).Submodules.Single().KeptRefs.Single();

        Assert.Equal([pin, mine], GitIn(Library, "rev-parse", "HEAD", kept.ToText()).Split('\n'));
    }

    [Theory]
    [InlineData(ExistingClone.Update)]
    [InlineData(ExistingClone.Reset)]
    internal void A_mistake_in_gitmodules_is_reported_and_removes_none(ExistingClone mode)
    {
        Remote.Commit("main", Change.Text(".gitmodules", "<<<<<<< conflict\n")).Build();

        AssertFails(ErrorId.CheckoutFailed, () => Clone(With(Flags) with { IfExists = mode }));

        Assert.Equal(_library.IdOf("main"), GitIn(Library, "rev-parse", "HEAD"));
    }

    [Fact]
    public void An_update_leaves_one_whose_older_commit_is_staged()
    {
        GitIn(Library, "checkout", "--quiet", "HEAD~1");
        GitIn(Ours, "add", "lib");
        Push();

        Update(With(Flags));

        AssertWarned("a change to it is staged");
        Assert.Equal(_library.IdOf("main~1"), GitIn(Library, "rev-parse", "HEAD"));
    }

    [Fact]
    public void An_update_does_not_bring_back_one_whose_removal_is_staged()
    {
        GitIn(Ours, "rm", "--quiet", "lib");
        Push();

        Update(With(Flags));

        Assert.False(Path.Exists(Library));
    }

    [Fact]
    public void One_that_git_has_emptied_is_checked_out_anew()
    {
        Write("lib/staged", "mine");
        GitIn(Library, "add", "staged");
        GitIn(Ours, "submodule", "deinit", "--force", "lib");

        Update(With(Flags));

        Assert.Empty(GitIn(Library, "status", "--porcelain"));
        Assert.Equal(_library.IdOf("main"), GitIn(Library, "rev-parse", "HEAD"));
    }

    [Fact]
    public void A_reset_saves_and_removes_the_folder_that_an_update_left_behind()
    {
        Write("lib/untracked", "mine");
        Make("gone");
        Update(With(Flags));

        Reset(With(Flags));

        AssertLikeFreshClone(Flags);
        var repository = Path.Join(Ours, ".git/modules/lib");
        var stash = GitIn(repository, "for-each-ref", "--format=%(refname)", "refs/kept/*/stash");
        Assert.Equal("mine", GitIn(repository, "show", stash + "^3:untracked"));
    }

    [Fact]
    public void One_that_has_its_commit_does_not_need_its_remote()
    {
        Directory.Move(Test.Scratch.PathOf("served/lib.git"), Test.Scratch.PathOf("served/away.git"));
        var tip = Push();

        Assert.Equal(tip, Update(With(Flags)).Commit.ToString());

        AssertWarned("its refs were not fetched");
    }

    [Fact]
    public void An_update_clones_the_one_that_the_command_names()
    {
        Reset(Plain);

        Update(Plain with { RecurseSubmodules = true, SubmodulePath = ["lib"] });

        Assert.Equal(_library.IdOf("main"), GitIn(Library, "rev-parse", "HEAD"));
    }

    private void AssertSameFiles(ExistingClone mode)
    {
        // An update leaves config, and a submodule's local branch, as git pull does.
        AssertLikeFreshClone(Flags, mode == ExistingClone.Reset ? [] : ["config", "refs", "objects"]);
    }

    private void Make(string change)
    {
        if (change == "rewritten")
        {
            _library.Ref("main", "main~1");
            Link("lib", "../lib.git", Push(path: "lib.c", to: _library));
            return;
        }

        Remote.Commit("main", Change.Delete("lib"), Change.Delete(".gitmodules")).Build();
        if (change == "moved")
        {
            Link("moved", "../lib.git", _library.IdOf("main"));
        }
        else if (change == "files")
        {
            Push(path: "lib/lib.c");
        }
    }

    private void Link(string path, string url, string commit) => Remote.Commit(
        "main",
        Change.Text(".gitmodules", $"[submodule \"lib\"]\npath = {path}\nurl = {url}\n"),
        Change.Gitlink(path, commit)).Build();
}
