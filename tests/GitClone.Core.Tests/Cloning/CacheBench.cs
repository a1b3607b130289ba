using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Clones that share a cache. The remote has a file of 100 KB that does not compress.</summary>
public abstract class CacheBench : CloneBench
{
    protected const int Little = 20_000;

    protected string Cache => Test.Scratch.PathOf("cache");

    protected string[] CachedFiles(string pattern) => Directory.GetFiles(Cache, pattern, SearchOption.AllDirectories);

    protected static string[] PackNames(string clone) =>
        [.. Directory.GetFiles(Path.Join(clone, ".git", "objects", "pack"), "*.pack").Select(Path.GetFileName)!];

    private protected CloneOptions Cached(string flags = "") => With(flags) with { Cache = Cache };

    /// <summary>Clones through the cache in place of any earlier clone, and returns the bytes that were sent.</summary>
    private protected long CloneAgain(CloneOptions options)
    {
        NativeFiles.DeleteTree(Ours);
        Server.ResetCounters();
        Clone(options);
        return Server.BytesSent;
    }

    /// <summary>Unreachable objects count too, since the cache must not add any.</summary>
    protected void AssertSameAsGit(string flags = "")
    {
        var theirs = CloneWithGit(flags);
        Assert.Equal(AllObjects(theirs), AllObjects(Ours));
        CloneComparer.AssertSame(Ours, theirs);
    }

    private static string AllObjects(string clone) => GitIn(clone, "cat-file", "--batch-all-objects", "--batch-check");
}
