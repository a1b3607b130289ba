using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>git's cache of commits and parents. git works without it, but fails if it lists an absent commit.</summary>
internal static class CommitGraphFiles
{
    public static void Delete(string commonDirectory)
    {
        // The list of a split graph's files goes before those files.
        var info = Path.Join(commonDirectory, "objects", "info");
        NativeFiles.DeleteTree(Path.Join(info, "commit-graph"));
        NativeFiles.DeleteTree(Path.Join(info, "commit-graphs", "commit-graph-chain"));
        NativeFiles.DeleteTree(Path.Join(info, "commit-graphs"));
    }
}
