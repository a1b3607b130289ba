namespace GitClone.Core.Tests.Kit;

/// <summary>Most tests trust the comparer to notice, so each aspect is shown to.</summary>
public sealed class CloneComparerTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public CloneComparerTests()
    {
        Git.Run(_scratch.Root, "clone", Samples.Basic, "ours");
        Git.Run(_scratch.Root, "clone", Samples.Basic, "theirs");
    }

    private string Ours => _scratch.PathOf("ours");

    private string Difference => CloneComparer.Difference(Ours, _scratch.PathOf("theirs"));

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Two_clones_by_git_are_alike() => Assert.Equal("", Difference);

    [Fact]
    public void Every_change_shows_under_its_aspect()
    {
        Git.Run(Ours, "switch", "--quiet", "feature");
        Git.Run(Ours, "tag", "--delete", "v1");
        Git.Run(Ours, "update-ref", "-d", "refs/remotes/origin/orphan");
        _scratch.Write("ours/untracked", "");
        _scratch.Write("ours/.git/hooks/post-checkout", "");
        _scratch.Write("ours/.git/info/sparse-checkout", "/*");
        _scratch.Write("ours/.git/objects/pack/tmp_pack", "");
        _scratch.Write("ours/.git/objects/pack/other.promisor", "");
        _scratch.Write("ours/.git/objects/info/alternates", Samples.PathOf("stale.git/objects"));
        _scratch.Write("ours/.git/shallow", Git.Run(Ours, "rev-parse", "light") + "\n");
        File.SetLastWriteTimeUtc(Path.Combine(Ours, "README.md"), DateTime.UnixEpoch);

        string[] aspects =
        [
            "HEAD:", "refs:", "packed-refs:", "reflogs:", "objects:", "shallow:", "alternates:", "promisor packs:",
            "leftovers:", "config:", "sparse patterns:", "hooks:", "index:", "stale in the index:", "status:", "files:",
        ];
        Assert.Empty(aspects.Except(Difference.Split('\n')));
    }
}
