using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// Removes the lock files that a killed git has left. Nothing in such a file says whether its process lives, so one
/// counts as stale if it stays unchanged for a few seconds.
/// </summary>
internal static class StaleLocks
{
    private const int WaitMilliseconds = 3000;
    private const int PauseMilliseconds = 100;

    private static readonly string[] FlatFolders = ["", "info", "objects", "objects/pack", "reftable"];
    private static readonly string[] DeepFolders = ["objects/info", "refs", "logs"];

    /// <summary>Those of the repository and of its submodules, but not those of its other work trees.</summary>
    public static List<string> Find(string gitDirectory)
    {
        var locks = LocksIn(gitDirectory).Concat(ModuleDirectories.AtAnyLevel(gitDirectory).SelectMany(LocksIn));
        if (GitFile.ReadPath(Path.Join(gitDirectory, "commondir")) is { } common)
        {
            string[] ofMainWorkTree = [Path.Join(common, "index.lock"), Path.Join(common, "HEAD.lock")];
            locks = locks.Concat(LocksIn(common).Except(ofMainWorkTree));
        }

        return [.. locks];
    }

    /// <summary>Waits once for all of them, so the runs of the submodules find none left.</summary>
    public static void Remove(string gitDirectory, Operation operation)
    {
        var locks = Find(gitDirectory);

        // GitClone's own locks say whether their process lives, so they need no wait.
        locks.ForEach(path => LockMark.TryTakeOver(path)?.Dispose());
        var watched = locks.Select(path => (Path: path, Stamp: StampOf(path))).Where(file => file.Stamp is not null)
            .ToList();
        for (var waited = 0; waited < WaitMilliseconds && watched.Count > 0; waited += PauseMilliseconds)
        {
            operation.Cancellation.WaitHandle.WaitOne(PauseMilliseconds);
            operation.Cancellation.ThrowIfCancellationRequested();
            watched.RemoveAll(file => StampOf(file.Path) != file.Stamp);
        }

        var removed = watched.Select(file => file.Path).Where(TryRemove)
            .Select(path => ByteString.FromText(Path.GetRelativePath(gitDirectory, path))).ToList();
        if (removed.Count > 0)
        {
            operation.Observer.Warning($"Lock files that git had left were removed: {ServerText.List(removed)}.");
        }
    }

    // A running GitClone keeps its locks open.
    private static bool TryRemove(string path)
    {
        using var unused = LockMark.TryOpenExclusively(path);
        if (unused is not null)
        {
            NativeFiles.DeleteFile(path);
        }

        return unused is not null;
    }

    private static (DateTime Written, long Length)? StampOf(string path) =>
        new FileInfo(path) is { Exists: true } file ? (file.LastWriteTimeUtc, file.Length) : null;

    private static IEnumerable<string> LocksIn(string gitDirectory) =>
        from name in FlatFolders.Concat(DeepFolders)
        let folder = Path.GetFullPath(Path.Join(gitDirectory, name))
        where Directory.Exists(folder)
        let options = new EnumerationOptions
        {
            RecurseSubdirectories = DeepFolders.Contains(name),
            AttributesToSkip = FileAttributes.ReparsePoint,
        }
        from path in Directory.GetFiles(folder, "*.lock", options)
        where !AbandonedFiles.IsDraft(path)
        select path;
}
