using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A reset ends as a fresh clone by the same command, and loses no local work.</summary>
public sealed class ResetTests : CloneBench
{
    [Theory]
    [InlineData("")]
    [InlineData("--bare")]
    [InlineData("--mirror")]
    [InlineData("--depth=1")]
    [InlineData("--depth=2 --no-single-branch")]
    [InlineData("--single-branch")]
    [InlineData("--branch=v1")]
    [InlineData("--filter=blob:none --no-checkout")]
    public void It_follows_whatever_the_remote_has_done(string flags)
    {
        Clone(With(flags));
        Remote.Ref("main", "main~2").Run("branch", "-D", "orphan");
        Remote.Run("branch", "-m", "feature", "feature/one");
        Remote.Run("tag", "-d", "v2");
        Push();
        Remote.Tag("v1", "main~1");

        var outcome = Reset(With(flags));

        Assert.Equal((CloneStatus.Updated, 0), (outcome.Status, outcome.KeptRefs.Count));
        AssertLikeFreshClone(flags);
        Server.ResetCounters();
        Assert.Equal(CloneStatus.UpToDate, Reset(With(flags)).Status);
        Assert.DoesNotContain(Server.Requests, request => request.IsFetch);
    }

    [Theory]
    [InlineData("", "--depth=1")]
    [InlineData("--depth=1", "")]
    [InlineData("--depth=1", "--depth=3")]
    [InlineData("--depth=3", "--depth=1")]
    [InlineData("--single-branch", "")]
    [InlineData("", "--no-tags")]
    [InlineData("--no-tags", "")]
    [InlineData("", "--sparse")]
    [InlineData("--sparse", "")]
    [InlineData("--branch=v1", "")]
    [InlineData("--branch=v1 --depth=1", "--branch=v2 --depth=1")]
    [InlineData("--no-checkout", "")]
    [InlineData("--bare", "--mirror")]
    [InlineData("", "--config=core.abbrev=12")]
    public void It_follows_a_changed_command(string first, string second)
    {
        Clone(With(first));

        Assert.Empty(Reset(With(second)).KeptRefs);

        AssertLikeFreshClone(second);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--depth=1")]
    public void A_renamed_default_branch_is_checked_out_and_the_old_one_stays(string flags)
    {
        var old = Clone(With(flags)).Commit.ToString();
        Remote.Run("branch", "-m", "main", "trunk");
        var tip = Push("trunk");

        var outcome = Reset(With(flags));

        Assert.Equal(
            ("trunk", tip, old), (outcome.Branch, outcome.Commit.ToString(), outcome.PreviousCommit.ToString()));
        GitIn(Ours, "branch", "-D", "main");
        AssertLikeFreshClone(flags, "shallow");
    }

    [Fact]
    public void Another_remote_name_or_git_directory_gets_a_warning()
    {
        Clone(Plain);

        Reset(Plain with { Origin = "upstream", SeparateGitDir = Test.Scratch.PathOf("elsewhere") });

        Assert.StartsWith(
            "The clone keeps the name 'origin' for its remote and its git directory", Assert.Single(Test.Warnings));
        AssertLikeFreshClone();
    }

    [WindowsFact]
    public async Task A_reflog_that_a_scanner_holds_for_a_moment_is_waited_for()
    {
        Clone(Plain);
        var tip = Push();
        var held = File.Open(Path.Join(Ours, ".git/logs/HEAD"), FileMode.Open, FileAccess.Read, FileShare.Read);
        var releasing = Task.CompletedTask;
        DiskChanges.Listener.Value = path => releasing = Path.GetFileName(path) == "index"
            ? Task.Delay(1000).ContinueWith(_ => held.Dispose(), TaskScheduler.Default)
            : releasing;

        Reset(Plain);

        await releasing;
        Assert.Equal(tip, GitIn(Ours, "rev-parse", "HEAD@{0}"));
    }

    [Fact]
    public void A_break_while_deepening_still_ends_at_the_right_depth()
    {
        Remote.Commit("main", Change.Noise("old", 90_000)).Commit("main", Change.Delete("old"));
        Push();
        Clone(With("--depth=1"));
        Server.Cut(40_000);

        Reset(With("--depth=4"));

        Assert.Equal(1, Server.FaultCount);
        AssertLikeFreshClone("--depth=4");
    }

    [Fact]
    public void A_change_of_depth_alone_counts_as_an_update()
    {
        Clone(With("--depth=1 --no-tags"));

        Assert.Equal(CloneStatus.Updated, Reset(With("--single-branch --no-tags")).Status);
    }

    [Fact]
    public void Only_what_is_new_is_fetched()
    {
        Remote.Commit("main", Change.Noise("large", 200_000)).Build();
        Clone(With("--depth=1"));
        Push();

        Assert.InRange(Reset(With("--depth=1")).Transfer.BytesReceived, 1, 10_000);
    }

    [Fact]
    public void Commits_tags_and_changes_are_saved_before_they_are_replaced()
    {
        Clone(Plain);
        var mine = CommitLocally();
        GitIn(Ours, "tag", "--annotate", "--message", "mine", "my-tag", "HEAD~1");
        var tag = GitIn(Ours, "rev-parse", "my-tag");
        Write("README.md", "edited");
        Write("new.txt", "in the way");
        Push();

        var kept = Reset(Plain).KeptRefs.Select(name => name.ToText()).ToDictionary(name => name.Split('/', 4)[3]);

        Assert.Equal(["heads/main", "stash", "tags/my-tag"], kept.Keys.Order());
        Assert.Matches(@"^refs/kept/\d{8}T\d{6}Z/stash$", kept["stash"]);
        AssertWarned(kept["stash"]);
        Assert.Equal([mine, tag], GitIn(Ours, "rev-parse", kept["heads/main"], kept["tags/my-tag"]).Split('\n'));
        AssertSound();
        GitIn(Ours, "checkout", "--detach", mine);
        GitIn(Ours, "stash", "apply", "--index", kept["stash"]);
        Assert.Equal(("edited", "in the way"), (Read("README.md"), Read("new.txt")));
    }

    [Fact]
    public void Two_resets_in_one_second_keep_both_stashes()
    {
        Clone(Plain);
        string[] texts = ["one", "two", "three"];

        var stashes = texts.Select(text => (Write("README.md", text), Reset(Plain)).Item2.KeptRefs.Single()).ToList();

        Assert.Equal(texts, stashes.Select(name => GitIn(Ours, "show", $"{name}:README.md")));
    }

    [Fact]
    public void A_commit_on_a_detached_head_is_saved()
    {
        Clone(With("--branch=v1"));
        var mine = CommitLocally();

        Assert.Equal(mine, GitIn(Ours, "rev-parse", Reset(With("--branch=v1")).KeptRefs.Single().ToText()));
    }

    [Fact]
    public void Local_work_in_a_shallow_clone_keeps_the_history_that_it_builds_on()
    {
        Clone(With("--depth=1"));
        Write("README.md", "edited");
        Push();

        var stash = Reset(With("--depth=1")).KeptRefs.Single();

        Assert.Equal("3", GitIn(Ours, "rev-list", "--count", stash.ToText()));
        AssertSound();
    }

    [Fact]
    public void History_that_the_remote_withdrew_is_no_local_work_after_a_blocked_update()
    {
        Clone(Plain);
        Remote.Ref("main", "main~1");
        Push();
        AssertFails(ErrorId.UpdateBlocked, () => Update(Plain));

        Assert.Empty(Reset(Plain).KeptRefs);
    }

    [Fact]
    public void A_commit_that_was_pushed_into_a_bare_clone_is_saved_and_another_branch_stays()
    {
        Clone(With("--bare"));
        var work = CloneWithGit();
        var mine = CommitLocally(folder: work);
        GitIn(work, "push", Ours, "main", "main:refs/heads/mine");

        var kept = Reset(With("--bare")).KeptRefs.Single().ToText();

        Assert.Equal([mine, mine, Remote.IdOf("main")], GitIn(Ours, "rev-parse", kept, "mine", "main").Split('\n'));
    }

    [Fact]
    public void A_local_branch_makes_way_for_one_that_needs_its_name()
    {
        Clone(With("--branch=feature"));
        var mine = CommitLocally();
        Remote.Run("branch", "-m", "feature", "feature/one");

        var outcome = Reset(With("--branch=feature/one"));

        Assert.Equal(
            ("feature/one", mine), (outcome.Branch, GitIn(Ours, "rev-parse", outcome.KeptRefs.Single().ToText())));
        AssertSound();
    }

    [Fact]
    public void A_merge_in_progress_blocks_it_before_config_or_refs_change()
    {
        Clone(Plain);
        GitIn(Ours, "merge", "--no-commit", "--no-ff", "--allow-unrelated-histories", "-s", "ours", "origin/orphan");
        var before = (Read(".git/config"), GitIn(Ours, "show-ref"));

        AssertFails(ErrorId.UpdateBlocked, () => Reset(With("--branch=feature --single-branch")));

        Assert.Equal(before, (Read(".git/config"), GitIn(Ours, "show-ref")));
    }

    [Theory]
    [InlineData("--bare", "")]
    [InlineData("", "--bare")]
    public void Bare_and_not_bare_do_not_mix(string first, string second)
    {
        Clone(With(first));

        AssertFails(ErrorId.DestinationNotEmpty, () => Reset(With(second)));
    }

    [Fact]
    public void What_it_cannot_apply_gets_a_warning()
    {
        Clone(With("--filter=blob:none"));

        Reset(Plain);

        AssertWarned("keeps its filter blob:none");
    }

    [Fact]
    public void Without_a_command_it_goes_to_the_upstream_and_keeps_the_clones_shape()
    {
        CloneWithGit("--branch=feature --single-branch --no-tags", "ours");
        var config = Read(".git/config");
        Remote.Ref("feature", "feature~1");
        var tip = Push("feature");

        var outcome = UpdateFolder(ExistingClone.Reset);

        Assert.Equal((tip, 0, config), (outcome.Commit.ToString(), outcome.KeptRefs.Count, Read(".git/config")));
        AssertSound();
    }

    [Theory]
    [InlineData("feature", "feature", "feature")]
    [InlineData("refs/heads/feature", "feature", "feature")]
    [InlineData("v1", "v1^{}", null)]
    [InlineData("refs/pull/1/head", "refs/pull/1/head", null)]
    [InlineData("full", "main~3", null)]
    [InlineData("short", "main~3", null)]
    [InlineData("cafe", "feature", "cafe")]
    public void Ref_names_a_branch_a_tag_or_a_commit(string name, string revision, string? branch)
    {
        var id = Remote.Ref("cafe", "feature").IdOf(revision);
        var options = Plain with { Ref = name switch { "full" => id, "short" => id[..9], _ => name }, Depth = 1 };
        Clone(With("--branch=orphan --depth=1"));

        foreach (var outcome in new[] { Reset(options), Clone(options with { Path = "other" }) })
        {
            Assert.Equal((id, branch), (outcome.Commit.ToString(), outcome.Branch));
            Assert.Equal("1", GitIn(outcome.Path, "rev-list", "--count", "HEAD"));
            AssertSound(outcome.Path);
        }
    }

    [Theory]
    [InlineData("mian", "Did you mean 'main'?")]
    [InlineData("origin/feature", "Did you mean 'feature'?")]
    [InlineData("master", "Its default branch is 'main'.")]
    [InlineData("0123abcd", "use -Revision")]
    public void An_absent_branch_gets_a_hint(string branch, string hint) =>
        Assert.Contains(hint, AssertFails(ErrorId.RefNotFound, () => Clone(Plain with { Branch = branch })).Message);
}
