namespace GitClone.Core.Platform.Files;

/// <summary>
/// An open folder that any thread may use. Paths are relative bytes of any length, with '/' between names. No call
/// follows a link at the last name; where an earlier one may be a link, go through a <see cref="FolderCursor"/>.
/// Every rename and delete in the engine ends here, and waits for a file that another program has open.
/// </summary>
internal abstract class Folder : IDisposable
{
    /// <summary>Takes absolute paths instead of relative ones. It holds nothing open and is never disposed.</summary>
    public static Folder Absolute { get; } =
        OperatingSystem.IsWindows() ? new WindowsFolder(null) : PosixFolder.ForAbsolutePaths();

    public static Folder Open(string path) =>
        OperatingSystem.IsWindows() ? new WindowsFolder(path) : PosixFolder.OpenPath(path);

    /// <summary>Null where the path is absent, a file or a link.</summary>
    public abstract Folder? TryOpen(ReadOnlySpan<byte> path);

    public abstract List<byte[]> List();

    public abstract FileStatus Status(ReadOnlySpan<byte> path);

    public abstract Stream OpenRead(ReadOnlySpan<byte> path);

    public abstract byte[] ReadLink(ReadOnlySpan<byte> path);

    public abstract FileWriter CreateWriter();

    /// <summary>False where the name is taken.</summary>
    public abstract bool TryCreateFolder(ReadOnlySpan<byte> path);

    /// <summary>False where the name is taken. Only Windows needs to know whether the target is a folder.</summary>
    public abstract bool TryCreateLink(
        ReadOnlySpan<byte> path, ReadOnlySpan<byte> target, bool toFolder, long? modifiedSeconds);

    /// <summary>
    /// chmod, which follows a link. False where the file is gone or the file system refuses, as many shares do.
    /// </summary>
    public abstract bool TrySetPermissions(ReadOnlySpan<byte> path, UnixFileMode permissions);

    /// <summary>
    /// False where the name is taken. With <paramref name="replace"/>, a file or link of that name is replaced, even
    /// if it is read-only.
    /// </summary>
    public bool TryMove(ReadOnlySpan<byte> path, Folder destination, ReadOnlySpan<byte> name, bool replace)
    {
        DiskChanges.Listener.Value?.Invoke(destination.FullPath(name));
        var (from, to) = (path.ToArray(), name.ToArray());
        return BusyFiles.Retry(() => MoveOnce(from, destination, to, replace));
    }

    /// <summary>Deletes a file or link, if it is there, even if it is read-only. False where it is a folder.</summary>
    public bool TryDeleteFile(ReadOnlySpan<byte> path)
    {
        DiskChanges.Listener.Value?.Invoke(FullPath(path));
        var file = path.ToArray();
        return BusyFiles.Retry(() => DeleteFileOnce(file));
    }

    /// <summary>False where the folder is absent, is not empty, or cannot be deleted.</summary>
    public bool TryDeleteFolder(ReadOnlySpan<byte> path)
    {
        var folder = path.ToArray();
        try
        {
            DiskChanges.Listener.Value?.Invoke(FullPath(path));
            return BusyFiles.Retry(() => DeleteFolderOnce(folder));
        }
        catch (IOException)
        {
            return false;
        }
    }

    /// <summary>Deletes whatever has this path, at any depth, even in folders that are read-only.</summary>
    public void DeleteTree(ReadOnlySpan<byte> path)
    {
        if (TryDeleteFile(path))
        {
            return;
        }

        GiveOwnerAccess(path);
        using (var top = TryOpen(path))
        {
            top?.DeleteContent();
        }

        DeleteEmptiedFolder(path);
    }

    /// <summary>
    /// Changes nothing, and throws the <see cref="PathRefusedException"/> that replacing or deleting the file would
    /// throw: another program keeps it open, or its folder is not writable.
    /// </summary>
    public void EnsureReplaceable(ReadOnlySpan<byte> path)
    {
        var file = path.ToArray();
        BusyFiles.Retry(() =>
        {
            EnsureReplaceableOnce(file);
            return true;
        });
    }

    public abstract void Dispose();

    /// <summary>The absolute path, for messages.</summary>
    protected abstract string FullPath(ReadOnlySpan<byte> path);

    protected abstract bool MoveOnce(
        ReadOnlySpan<byte> path, Folder destination, ReadOnlySpan<byte> name, bool replace);

    protected abstract bool DeleteFileOnce(ReadOnlySpan<byte> path);

    /// <summary>False where there is no empty folder.</summary>
    protected abstract bool DeleteFolderOnce(ReadOnlySpan<byte> path);

    protected abstract void EnsureReplaceableOnce(ReadOnlySpan<byte> path);

    private void GiveOwnerAccess(ReadOnlySpan<byte> path)
    {
        if (Status(path) is { IsRestrictedFolder: true } found)
        {
            TrySetPermissions(path, found.Permissions | FileStatus.OwnerAccess);
        }
    }

    // The walk is depth first, so that the cursor never has far to go.
    private void DeleteContent()
    {
        using var cursor = new FolderCursor(this);
        Stack<byte[]> visited = [];
        for (var waiting = new Stack<byte[]>([[]]); waiting.TryPop(out var prefix);)
        {
            visited.Push(prefix);
            var folder = cursor.ParentOf(prefix, out _);
            foreach (var name in folder?.List() ?? [])
            {
                if (!folder!.TryDeleteFile(name))
                {
                    folder.GiveOwnerAccess(name);
                    waiting.Push([.. prefix, .. name, (byte)'/']);
                }
            }
        }

        // The empty prefix is this folder itself.
        foreach (var prefix in visited.Where(prefix => prefix.Length > 0))
        {
            cursor.ParentOf(prefix.AsSpan(..^1), out var name)?.DeleteEmptiedFolder(name);
        }
    }

    private void DeleteEmptiedFolder(ReadOnlySpan<byte> path)
    {
        DiskChanges.Listener.Value?.Invoke(FullPath(path));
        var folder = path.ToArray();

        // On FAT and on shares, a deleted file stays in its folder until the last program has closed it.
        BusyFiles.Retry(() => DeleteFolderOnce(folder) || Status(folder).Kind == FileKind.Absent
            ? true
            : throw PathRefusedException.InUse(FullPath(folder)));
    }
}
