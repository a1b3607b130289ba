using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A run invents no local work, hides none, and warns where it gives something else than was asked.</summary>
public sealed class TruthfulResultTests : CloneBench
{
    [Fact]
    public void An_agent_that_builds_branches_in_turn_has_no_local_work()
    {
        foreach (var branch in Enumerable.Repeat<string[]>(["main", "feature", "orphan"], 3).SelectMany(all => all))
        {
            Push(branch);
            Push(branch);

            Assert.Empty(Reset(With($"--depth=1 --branch={branch}") with { Clean = true }).KeptRefs);
        }

        Assert.Empty(Test.Warnings);
    }

    [Theory]
    [InlineData("--depth=1")]
    [InlineData("--no-tags")]
    [InlineData("--revision=refs/heads/main")]
    public void The_first_reset_of_gits_clone_saves_only_the_users_tags_and_names_a_few(string flags)
    {
        Enumerable.Range(0, 30).ToList().ForEach(number => Remote.Tag($"theirs{number}", "main~1"));
        Remote.Build();
        CloneWithGit(name: "ours");
        Enumerable.Range(0, 12).ToList().ForEach(number => GitIn(Ours, "tag", $"mine{number}"));

        var kept = Reset(With(flags)).KeptRefs;

        Assert.Equal((12, 12), (kept.Count, kept.Count(name => name.ToText().Contains("/tags/mine"))));
        Assert.EndsWith(" and 2 more.", Assert.Single(Test.Warnings));
    }

    [Fact]
    public void A_depth_leaves_unpushed_commits_whole()
    {
        Clone(Plain);
        string[] mine = [CommitLocally("1"), CommitLocally("2"), CommitLocally("3")];

        var outcome = Reset(With("--depth=1") with { Ref = mine[^1] });

        Assert.Equal(mine.Reverse(), GitIn(Ours, "rev-list", "-3", "HEAD").Split('\n'));
        Assert.False(outcome.IsShallow);
        AssertWarned("Push it");
    }

    [Fact]
    public void A_branch_at_the_previous_commit_of_a_shallow_reset_is_sound()
    {
        Clone(With("--depth=1"));
        Push();

        GitIn(Ours, "branch", "last-good", Reset(With("--depth=1")).PreviousCommit.ToString()!);

        AssertSound();
        Assert.Empty(GitIn(Ours, "gc", "--quiet"));
    }

    [Theory]
    [InlineData("--depth=1", "--depth=50")]
    [InlineData("--depth=1", "")]
    [InlineData("", "--depth=1")]
    public void IsShallow_is_what_git_says_afterwards(string first, string second)
    {
        Clone(With(first));
        Remote.Run("update-ref", "refs/heads/main", "orphan");

        var outcome = Reset(With(second));

        Assert.Equal(bool.Parse(GitIn(Ours, "rev-parse", "--is-shallow-repository")), outcome.IsShallow);
    }

    [Fact]
    public void Git_does_not_prune_what_a_mirror_has_saved()
    {
        var lost = Clone(With("--mirror")).Commit.ToString();
        Remote.Run("update-ref", "refs/heads/main", "main~1");
        Update(With("--mirror") with { KeepReplacedRefs = true });
        Reset(With("--mirror"));

        GitIn(Ours, "remote", "update", "--prune");

        Assert.Equal(lost, GitIn(Ours, "for-each-ref", "--format=%(objectname)", "refs/kept"));
        Assert.Empty(Test.Warnings);
    }

    [Fact]
    public void An_error_after_a_force_push_names_what_was_saved()
    {
        var lfs = CommitLfsFile();
        Clone(With("--mirror"));
        Remote.Ref("main", "main~1");
        Remote.Commit("main", Change.Text(".gitattributes", LfsService.Attributes), lfs.AddText("b.bin", "b")).Build();
        File.Delete(lfs.FileOf("b"u8.ToArray()));

        var error = AssertFails(
            ErrorId.CheckoutFailed, () => Update(With("--mirror") with { KeepReplacedRefs = true }));

        Assert.Contains(GitIn(Ours, "for-each-ref", "--format=%(refname)", "refs/kept") + ".", error.Message);
    }

    [Theory]
    [InlineData("--mirror")]
    [InlineData("--bare")]
    public void Submodules_that_a_bare_clone_cannot_have_get_a_warning(string flags)
    {
        Clone(With($"{flags} --recurse-submodules"));
        Update(With($"{flags} --recurse-submodules"));

        Assert.Equal(2, Test.Warnings.Count(warning => warning.Contains("-RecurseSubmodules")));
    }

    [Theory]
    [InlineData(ExistingClone.Update)]
    [InlineData(ExistingClone.Reset)]
    internal void A_full_clone_that_turns_shallow_with_its_remote_gets_a_warning(ExistingClone mode)
    {
        Clone(With("--mirror"));
        Push();
        File.WriteAllText(Path.Join(Remote.Path, "shallow"), Push() + "\n");

        Assert.True(Clone(With("--mirror") with { IfExists = mode }).IsShallow);

        AssertWarned("has become shallow");
    }

    [Fact]
    public void A_busy_server_is_not_taken_to_lack_a_commit()
    {
        var first = Clone(With("--revision=refs/heads/main")).Commit.ToString();
        File.Delete(Path.Join(Ours, ".git/fetched-refs"));
        Remote.Run("update-ref", "refs/heads/main", "orphan");
        var refusals = 0;
        Server.Intercept = request =>
            request.Text.Contains($"want {first}") && refusals++ == 0 ? new ServedReply(503) : null;

        Assert.Equal(Remote.IdOf("orphan"), Update(With("--revision=refs/heads/main")).Commit.ToString());
        Assert.Equal(2, refusals);
    }
}
