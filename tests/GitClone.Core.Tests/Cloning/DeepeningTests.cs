namespace GitClone.Core.Tests.Cloning;

/// <summary>Resets that move the shallow boundary.</summary>
public sealed class DeepeningTests : CacheBench
{
    [Theory]
    [InlineData("--single-branch", 2)]
    [InlineData("--single-branch", 0)]
    [InlineData("--depth=3", 2)]
    public void Old_history_that_resembles_the_new_tip_does_not_discredit_the_cache(string flags, int protocol)
    {
        var version = $" --config=protocol.version={protocol}";
        Remote.Commit("main", Change.Noise("f", 3000)).Commit("main", Change.Text("f", "other")).Build();
        Reset(Cached("--depth=1" + version));
        Remote.Commit("main", Change.Noise("f", 3005)).Build();

        Reset(Cached(flags + version));

        Assert.Empty(Test.Warnings);
        Assert.Equal(GitIn(CloneWithGit(flags), "rev-list", "HEAD"), GitIn(Ours, "rev-list", "HEAD"));
        AssertSound();
    }

    [Theory]
    [InlineData("--single-branch", 1)]
    [InlineData("--single-branch", 3)]
    [InlineData("--depth=5", 3)]
    public void The_history_comes_from_the_cache(string flags, int shallowResets)
    {
        Remote.Commit("main", Change.Noise("f", 50_000, seed: 10)).Commit("main", Change.Noise("f", 50_000, seed: 11));
        for (var night = 0; night < shallowResets; night++)
        {
            Remote.Commit("main", Change.Noise("f", 50_000, seed: 20 + night)).Build();
            Update(Cached() with { Path = Test.Scratch.PathOf("full") });
            Reset(Cached("--depth=1"));
        }

        Server.ResetCounters();
        Reset(Cached(flags));

        Assert.InRange(Server.BytesSent, 0, Little);
        Assert.Equal(GitIn(CloneWithGit(flags), "rev-list", "HEAD"), GitIn(Ours, "rev-list", "HEAD"));
        AssertSound();
    }

    [Theory]
    [InlineData("commit-graph write --reachable")]
    [InlineData("commit-graph write --reachable --split")]
    public void A_commit_graph_does_not_outlive_the_history_that_it_lists(string command)
    {
        Clone(Plain);
        GitIn(Ours, command.Split(' '));
        Push();

        Reset(With("--depth=1"));

        Assert.Empty(Directory.GetFileSystemEntries(Path.Join(Ours, ".git", "objects", "info"), "commit-graph*"));
        GitIn(Ours, "reflog", "expire", "--expire=now", "--all");
        GitIn(Ours, "gc", "--prune=now");
        GitIn(Ours, "commit-graph", "verify");
        AssertSound();
    }
}
