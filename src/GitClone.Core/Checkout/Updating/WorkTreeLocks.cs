using GitClone.Core.Storage;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Finds what 'git worktree lock' protects, whichever repository the lock is in.</summary>
internal static class WorkTreeLocks
{
    /// <summary>Whether the folder is a locked work tree, or the main work tree of one.</summary>
    public static bool Protect(ByteString folder, CheckoutOptions options)
    {
        var workTree = Path.Join(options.WorkTree, folder.ToText());
        var dotGit = Path.Join(workTree, ".git");
        try
        {
            if (GitFile.Read(dotGit) is { } record)
            {
                return Directory.Exists(record) ? IsLocked(record) : MovedTo(record, workTree, options).Any(IsLocked);
            }

            var records = Path.Join(dotGit, "worktrees");
            return Directory.Exists(records) && Directory.EnumerateDirectories(records).Any(IsLocked);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // git could not use such a work tree either.
            return false;
        }
    }

    private static bool IsLocked(string record) => Path.Exists(Path.Join(record, "locked"));

    /// <summary>Where a record may be now. A gitfile still has the old path after its clone was renamed.</summary>
    private static IEnumerable<string> MovedTo(string record, string workTree, CheckoutOptions options)
    {
        var parts = record.Split(Path.DirectorySeparatorChar);
        if (parts is not [.., "worktrees", var name])
        {
            yield break;
        }

        yield return Path.Join(options.SharedDirectory, "worktrees", name);
        if (Array.LastIndexOf(parts, ".git") is >= 0 and var start)
        {
            for (var above = Path.GetDirectoryName(workTree); above is not null; above = Path.GetDirectoryName(above))
            {
                yield return Path.Join([above, .. parts[start..]]);
            }
        }
    }
}
