namespace GitClone.Core.Platform.Files;

/// <summary>
/// An open folder that any thread may use. Paths are relative bytes of any length, with '/' between names. No call
/// follows a link at the last name; where an earlier one may be a link, go through a <see cref="FolderCursor"/>.
/// </summary>
internal abstract class Folder : IDisposable
{
    public static Folder Open(string path) =>
        OperatingSystem.IsWindows() ? new WindowsFolder(path) : PosixFolder.OpenPath(path);

    /// <summary>Null where there is no real folder.</summary>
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

    /// <summary>False where the name is taken. With <paramref name="replace"/>, a file or link gives way.</summary>
    public abstract bool TryMove(ReadOnlySpan<byte> path, Folder destination, ReadOnlySpan<byte> name, bool replace);

    /// <summary>Deletes a file or link, if it is there. False where it is a folder.</summary>
    public abstract bool TryDeleteFile(ReadOnlySpan<byte> path);

    /// <summary>False where there is no empty folder.</summary>
    public abstract bool TryDeleteFolder(ReadOnlySpan<byte> path);

    public abstract void Dispose();

    /// <summary>Deletes whatever has this path, at any depth.</summary>
    public void DeleteTree(ReadOnlySpan<byte> path)
    {
        List<byte[]> folders = TryDeleteFile(path) ? [] : [path.ToArray()];
        for (var next = 0; next < folders.Count; next++)
        {
            using var folder = TryOpen(folders[next]);
            foreach (var name in folder?.List() ?? [])
            {
                if (!folder!.TryDeleteFile(name))
                {
                    folders.Add([.. folders[next], (byte)'/', .. name]);
                }
            }
        }

        for (var next = folders.Count - 1; next >= 0; next--)
        {
            if (!TryDeleteFolder(folders[next]) && Status(folders[next]).Kind != FileKind.Absent)
            {
                throw new IOException($"The folder '{ServerText.Clean(folders[next])}' could not be removed.");
            }
        }
    }
}

/// <summary>Writes new files below a folder, one after the other. Disposing closes a file that was left open.</summary>
internal abstract class FileWriter : IDisposable
{
    /// <summary>False where the name is taken, by a link too. The umask decides the permissions.</summary>
    public abstract bool TryCreate(ReadOnlySpan<byte> path, bool executable);

    public abstract void Write(ReadOnlySpan<byte> content);

    public abstract FileStatus Close(long? modifiedSeconds);

    public abstract void Dispose();
}
