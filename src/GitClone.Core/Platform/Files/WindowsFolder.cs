using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Platform.Files;

/// <summary>A folder by its extended path, which has no length limit and to which no name is special.</summary>
[SupportedOSPlatform("windows")]
internal sealed class WindowsFolder(string location) : Folder
{
    private readonly string _path = WindowsCalls.Extend(location);

    public override Folder? TryOpen(ReadOnlySpan<byte> path) =>
        Status(path).Kind == FileKind.Folder ? new WindowsFolder(Locate(path)) : null;

    public override List<byte[]> List() =>
    [
        .. Directory.EnumerateFileSystemEntries(_path)
            .Select(entry => ByteString.FromText(Path.GetFileName(entry)).Span.ToArray()),
    ];

    public override FileStatus Status(ReadOnlySpan<byte> path) => StatusOf(Locate(path));

    public override Stream OpenRead(ReadOnlySpan<byte> path) =>
        new FileStream(Locate(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);

    public override byte[] ReadLink(ReadOnlySpan<byte> path) => TargetOf(new FileInfo(Locate(path))) ?? [];

    public override FileWriter CreateWriter() => new Writer(this);

    public override bool TryCreateFolder(ReadOnlySpan<byte> path) => WindowsCalls.TryCreateFolder(Locate(path));

    public override bool TryCreateLink(
        ReadOnlySpan<byte> path, ReadOnlySpan<byte> target, bool toFolder, long? modifiedSeconds) =>
        WindowsCalls.TryCreateLink(Locate(path), ToWindows(target), toFolder);

    public override bool TryMove(ReadOnlySpan<byte> path, Folder destination, ReadOnlySpan<byte> name, bool replace)
    {
        var to = ((WindowsFolder)destination).Locate(name);
        if (replace && StatusOf(to).Kind == FileKind.Link)
        {
            // A link to a folder counts as a folder, which no move replaces.
            destination.TryDeleteFile(name);
        }

        return WindowsCalls.TryMove(Locate(path), to, replace);
    }

    public override bool TryDeleteFile(ReadOnlySpan<byte> path)
    {
        var kind = Status(path).Kind;
        if (kind is FileKind.File or FileKind.Link)
        {
            Delete(Locate(path));
        }

        return kind != FileKind.Folder;
    }

    public override bool TryDeleteFolder(ReadOnlySpan<byte> path)
    {
        try
        {
            var isFolder = Status(path).Kind == FileKind.Folder;
            if (isFolder)
            {
                Delete(Locate(path));
            }

            return isFolder;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    public override void Dispose()
    {
    }

    private static void Delete(string path)
    {
        var attributes = File.GetAttributes(path);
        if (attributes.HasFlag(FileAttributes.ReadOnly))
        {
            File.SetAttributes(path, attributes & ~FileAttributes.ReadOnly);
        }

        FileSystemInfo entry = attributes.HasFlag(FileAttributes.Directory)
            ? new DirectoryInfo(path)
            : new FileInfo(path);
        entry.Delete();
    }

    // Git for Windows records the creation time as ctime, and no device, inode or owner.
    private static FileStatus StatusOf(string path)
    {
        var info = new FileInfo(path);
        if ((int)info.Attributes == -1)
        {
            return default;
        }

        var target = info.Attributes.HasFlag(FileAttributes.ReparsePoint) ? TargetOf(info) : null;
        var isFolder = info.Attributes.HasFlag(FileAttributes.Directory);
        var status = new FileStatus
        {
            Kind = target is not null ? FileKind.Link : isFolder ? FileKind.Folder : FileKind.File,
            Size = target?.Length ?? (isFolder ? 0 : info.Length),
        };
        (status.ChangedSeconds, status.ChangedNanoseconds) = SinceEpoch(info.CreationTimeUtc);
        (status.ModifiedSeconds, status.ModifiedNanoseconds) = SinceEpoch(info.LastWriteTimeUtc);
        return status;
    }

    private static (uint Seconds, uint Nanoseconds) SinceEpoch(DateTime time)
    {
        var (seconds, ticks) = Math.DivRem((time - DateTime.UnixEpoch).Ticks, TimeSpan.TicksPerSecond);
        return ((uint)seconds, (uint)(ticks * TimeSpan.NanosecondsPerTick));
    }

    private static byte[]? TargetOf(FileInfo link) =>
        link.LinkTarget is { } target ? ByteString.FromText(target.Replace('\\', '/')).Span.ToArray() : null;

    private static string ToWindows(ByteString path) => path.ToText().Replace('/', '\\');

    private string Locate(ReadOnlySpan<byte> path) => Path.Join(_path, ToWindows(path));

    private sealed class Writer(WindowsFolder folder) : FileWriter
    {
        private SafeFileHandle? _file;
        private string _path = "";
        private long _length;

        public override bool TryCreate(ReadOnlySpan<byte> path, bool executable)
        {
            _path = folder.Locate(path);
            _length = 0;
            _file = WindowsCalls.TryCreateFile(_path);
            return _file is not null;
        }

        public override void Write(ReadOnlySpan<byte> content)
        {
            RandomAccess.Write(_file!, content, _length);
            _length += content.Length;
        }

        public override FileStatus Close(long? modifiedSeconds)
        {
            if (modifiedSeconds is { } seconds)
            {
                File.SetLastWriteTimeUtc(_file!, DateTime.UnixEpoch.AddSeconds(seconds));
            }

            // The times are final only once the handle is closed.
            Dispose();
            return StatusOf(_path);
        }

        public override void Dispose() => _file?.Dispose();
    }
}
