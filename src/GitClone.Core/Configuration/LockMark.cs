using GitClone.Core.Platform.Files;

namespace GitClone.Core.Configuration;

/// <summary>
/// An open lock file that is known to be GitClone's. Its content says whose it is, and a lock of the operating system
/// says that its process is alive. The file has both before it gets its name, so no kill leaves it without them.
/// </summary>
internal sealed class LockMark(string path, FileStream file) : IDisposable
{
    private bool _isReleased;

    private static ReadOnlySpan<byte> Text => "GitClone\n"u8;

    /// <summary>On Windows an open file can be renamed or deleted only with FileShare.Delete.</summary>
    private static FileShare Exclusive => OperatingSystem.IsWindows() ? FileShare.Delete : FileShare.None;

    /// <summary>Null where the name is taken.</summary>
    /// <param name="draft">An unused path in the same folder.</param>
    public static LockMark? TryCreate(string path, string draft)
    {
        var file = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, Exclusive, bufferSize: 0);
        LockMark? mark = null;
        try
        {
            file.Write(Text);
            using var folder = Folder.Open(Path.GetDirectoryName(path)!);
            var wasFree = folder.TryMove(NameOf(draft), folder, NameOf(path), replace: false);
            mark = wasFree ? new LockMark(path, file) : null;
            return mark;
        }
        finally
        {
            if (mark is null)
            {
                file.Dispose();
                NativeFiles.DeleteFile(draft);
            }
        }
    }

    /// <summary>It goes by the length, since opening a lock of git's could disturb git on Windows.</summary>
    public static bool MayBeOurs(string path) =>
        new FileInfo(path) is { Exists: true, LinkTarget: null } info && info.Length == Text.Length;

    /// <summary>Null unless the file is GitClone's and its process has ended.</summary>
    public static LockMark? TryTakeOver(string path)
    {
        if (!MayBeOurs(path) || TryOpenExclusively(path) is not { } file)
        {
            return null;
        }

        var isOurs = false;
        try
        {
            Span<byte> content = stackalloc byte[Text.Length + 1];
            content = content[..file.Read(content)];

            // After a power failure, NTFS may have kept the length and not the text. git writes no lock of only NULs.
            isOurs = content.SequenceEqual(Text) ||
                (content.Length == Text.Length && !content.ContainsAnyExcept((byte)0));
            return isOurs ? new LockMark(path, file) : null;
        }
        finally
        {
            if (!isOurs)
            {
                file.Dispose();
            }
        }
    }

    /// <summary>Null where the file is gone, or a process has it open.</summary>
    public static FileStream? TryOpenExclusively(string path)
    {
        // In a shared repository the file may be another user's, and then it can only be read.
        foreach (var access in (ReadOnlySpan<FileAccess>)[FileAccess.ReadWrite, FileAccess.Read])
        {
            try
            {
                return new FileStream(path, FileMode.Open, access, Exclusive, bufferSize: 0);
            }
            catch (UnauthorizedAccessException)
            {
            }
            catch (IOException error) when (
                error is FileNotFoundException or DirectoryNotFoundException || FileErrors.IsLockedByAnother(error))
            {
                break;
            }
        }

        return null;
    }

    public void Dispose()
    {
        if (_isReleased)
        {
            return;
        }

        _isReleased = true;
        using (file)
        {
            NativeFiles.DeleteFile(path);

            // Another run may have opened the file just before it was deleted. Without the text it won't take it over.
            if (!OperatingSystem.IsWindows() && file.CanWrite)
            {
                file.SetLength(0);
            }
        }
    }

    private static ReadOnlySpan<byte> NameOf(string path) => ByteString.FromText(Path.GetFileName(path)).Span;
}
