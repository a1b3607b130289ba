using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

public sealed class UpdateTests : CloneBench
{
    [Theory]
    [InlineData("")]
    [InlineData("--depth=1")]
    [InlineData("--depth=1 --no-single-branch")]
    [InlineData("--single-branch --branch=v1")]
    [InlineData("--bare --single-branch")]
    [InlineData("--mirror")]
    [InlineData("--mirror --depth=1")]
    [InlineData("--mirror --single-branch --no-tags")]
    [InlineData("--filter=blob:none --sparse")]
    [InlineData("--revision=refs/tags/v2 --depth=1")]
    public void An_unchanged_repository_costs_the_listing_and_no_file_is_written(string flags)
    {
        var cloned = Clone(With(flags));
        var before = Stamps();
        Server.ResetCounters();

        var outcome = Update(With(flags));

        Assert.Equal(CloneStatus.UpToDate, outcome.Status);
        Assert.Equal(cloned.Refs, outcome.Refs);
        Assert.Equal(cloned.Checkout?.FileCount, outcome.Checkout?.FileCount);
        Assert.Equal(cloned.Checkout?.ByteCount, outcome.Checkout?.ByteCount);
        Assert.DoesNotContain(Server.Requests, request => request.IsFetch);
        Assert.Equal(before, Stamps());
    }

    [Fact]
    public void A_linked_work_tree_follows_its_own_branch_under_the_shared_attributes()
    {
        var main = Clone(Plain).Commit.ToString();
        var linked = Test.Scratch.PathOf("linked");
        GitIn(Ours, "worktree", "add", linked, "feature");
        Test.Scratch.Write("ours/clone/.git/info/attributes", "new.txt eol=crlf\n");
        Push();
        var tip = Push("feature");

        Assert.Equal(tip, Update(Plain with { Path = linked }).Commit.ToString());
        Assert.EndsWith("\r\n", File.ReadAllText(Path.Join(linked, "new.txt")), StringComparison.Ordinal);
        Assert.Equal(main, GitIn(Ours, "rev-parse", "HEAD"));
        AssertSound(linked);
    }

    [Theory]
    [InlineData("--bare")]
    [InlineData("--mirror")]
    public void A_branch_that_is_checked_out_elsewhere_stays_and_the_others_move(string flags)
    {
        Clone(With(flags));
        var linked = Test.Scratch.PathOf("linked");
        GitIn(Ours, "worktree", "add", linked, "feature");
        var tip = Push();
        Push("feature");

        AssertFails(ErrorId.UpdateBlocked, () => Update(With(flags)));
        Assert.Equal(tip, GitIn(Ours, "rev-parse", "main"));
        AssertSound(linked);
    }

    [Fact]
    public void A_bare_clone_with_a_refspec_for_other_refs_still_gets_its_branches()
    {
        var options = With("--bare --config=remote.origin.fetch=+refs/pull/*:refs/pull/*");
        Clone(options);
        Assert.Equal(Push(), Update(options).Commit.ToString());
    }

    [Fact]
    public void A_commit_that_is_made_during_the_fetch_is_kept()
    {
        Clone(Plain);
        Push();
        Server.Intercept = request =>
        {
            _ = request.IsFetch ? GitIn(Ours, "commit", "--allow-empty", "-m", "mine") : null;
            return null;
        };

        AssertFails(ErrorId.UpdateBlocked, () => Update(Plain));
        Assert.Equal("mine", GitIn(Ours, "log", "-1", "--format=%s"));
    }

    [Fact]
    public void A_clone_that_was_empty_gets_its_first_files_once_nothing_is_in_their_way()
    {
        var source = Serve("empty.git", "empty.git");
        var options = With("--depth=1") with { Url = Server.UrlOf("empty.git") };
        Clone(options);
        Push(to: source);
        var tip = Push(to: source);
        var mine = Test.Scratch.Write("ours/clone/new.txt", "mine");
        AssertFails(ErrorId.UpdateBlocked, () => Update(options));
        File.Delete(mine);

        var outcome = Update(options);

        Assert.Equal((tip, true, 1), (outcome.Commit.ToString(), outcome.IsShallow, outcome.Checkout?.FileCount));
        AssertSound();
    }

    [Fact]
    public void The_git_directory_is_not_taken_for_the_work_tree()
    {
        Clone(Plain);
        Push();
        AssertFails(ErrorId.DestinationNotEmpty, () => Update(Plain with { Path = Path.Join(Ours, ".git") }));
    }

    [Fact]
    public void A_local_source_is_known_by_its_folder_and_not_by_its_name()
    {
        Clone(Plain with { Url = "served/repo" });
        var link = Directory.CreateSymbolicLink(Test.Scratch.PathOf("link"), Remote.Path).FullName;
        Assert.Equal(CloneStatus.UpToDate, Update(Plain with { Url = new Uri(link).AbsoluteUri + "/" }).Status);

        Serve("lib.git", "repo");
        AssertFails(ErrorId.DestinationNotEmpty, () => Update(Plain with { Url = Remote.Path }));
    }

    [Fact]
    public void The_password_that_git_has_stored_in_the_url_is_used()
    {
        Server.Basic = "ann:canary";
        GitIn(Test.Scratch.Root, "clone", Plain.Url.Replace("://", "://ann:canary@"), Ours);
        Assert.Equal(Push(), Update(Plain).Commit.ToString());
    }

    [Fact]
    public void A_tracking_ref_makes_way_for_one_that_needs_its_name()
    {
        Clone(Plain);
        Remote.Run("branch", "-m", "feature", "feature/one");
        Remote.Run("branch", "-m", "topic/merged", "topic");
        Remote.Run("branch", "-D", "orphan");

        Update(Plain);

        Assert.Equal(
            "HEAD feature/one main orphan topic".Split(' '),
            GitIn(Ours, "for-each-ref", "--format=%(refname:lstrip=3)", "refs/remotes").Split('\n'));
    }

    private string[] Stamps() => [.. Directory.GetFiles(Ours, "*", SearchOption.AllDirectories).Order()
        .Select(file => $"{file} {File.GetLastWriteTimeUtc(file).Ticks}")];
}
