namespace GitClone.Core.Tests.Cloning;

/// <summary>A ref gets back the value that it lost, and never one that the user has given up.</summary>
public sealed class LostRefTests : DamageBench
{
    public LostRefTests() => Clone(Plain);

    [Fact]
    public void A_branch_whose_newest_reflog_entries_have_expired_stays_where_it_is()
    {
        CommitLocally("first.txt");
        var tip = CommitLocally();
        var log = Path.Join(GitDirectory, "logs", "refs", "heads", "main");
        GitIn(Ours, "reset", "--hard", "HEAD~");
        var lines = File.ReadAllText(log);
        GitIn(Ours, "reset", "--hard", tip);
        GitIn(Ours, "pack-refs", "--all");
        File.WriteAllText(log, lines);

        Assert.Empty(Update(Plain).Repairs);

        Assert.Equal(tip, GitIn(Ours, "rev-parse", "main"));
    }

    [Theory]
    [InlineData(Harm.Lost, false)]
    [InlineData(Harm.Lost, true)]
    [InlineData(Harm.Zeroed, true)]
    public void An_older_packed_value_does_not_replace_a_branch(Harm harm, bool losesReflog)
    {
        GitIn(Ours, "switch", "--create", "work");
        GitIn(Ours, "pack-refs", "--all");
        File.SetLastWriteTimeUtc(Path.Join(GitDirectory, "packed-refs"), DateTime.UnixEpoch);
        var commit = CommitLocally();
        GitIn(Ours, "switch", "main");
        Update(Plain);
        Damage("refs/heads/work", harm);
        if (losesReflog)
        {
            Damage("logs/refs/heads/work", harm);
        }

        AssertRepaired(Update(Plain), "Lost refs were restored: refs/heads/work");

        Assert.Equal(commit, GitIn(Ours, "rev-parse", "work"));
    }

    [Fact]
    public void The_current_branch_is_restored_after_a_run_that_was_killed()
    {
        var commit = CommitLocally();
        Write(".git/gitclone-resume/lock", "");
        Damage("refs/heads/main", Harm.Lost);

        Update(Plain);

        Assert.Equal(commit, GitIn(Ours, "rev-parse", "main"));
    }

    [Theory]
    [InlineData("refs/heads/main")]
    [InlineData("packed-refs")]
    public void A_branch_that_the_user_has_renamed_does_not_come_back(string damaged)
    {
        CommitLocally();
        GitIn(Ours, "branch", "topic");
        Update(Plain);
        GitIn(Ours, "branch", "--move", "topic", "topic/one");
        Damage(damaged, Harm.Zeroed);

        Update(Plain);

        Assert.Equal("main\ntopic/one", GitIn(Ours, "branch", "--format=%(refname:short)"));
    }

    [Fact]
    public void An_unreadable_tag_is_named_by_the_first_run_that_reaches_its_end()
    {
        Write(".git/refs/tags/mine", new string('\0', 41));
        Directory.Move(Remote.Path, Remote.Path + ".away");
        AssertFails(ErrorId.RepositoryNotFound, () => Update(Plain));
        Directory.Move(Remote.Path + ".away", Remote.Path);

        Assert.Contains("refs/tags/mine", AssertFails(ErrorId.CorruptData, () => Update(Plain)).Message);

        Assert.Empty(Update(Plain).Repairs);
    }
}
