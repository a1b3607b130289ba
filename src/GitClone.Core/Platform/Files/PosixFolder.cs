using System.Runtime.CompilerServices;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Platform.Files;

/// <summary>A folder's descriptor on Linux or macOS.</summary>
/// <param name="location">The folder's path below <paramref name="parent"/>, which is kept only for messages.</param>
[SkipLocalsInit]
internal sealed unsafe class PosixFolder(int descriptor, PosixFolder? parent, ByteString location) : Folder
{
    private static readonly PosixCalls Calls = PosixCalls.Current;

    private int _descriptor = descriptor;

    private PosixFolder? Parent => parent;

    private ByteString Location => location;

    public static PosixFolder ForAbsolutePaths() => new(Calls.WorkingFolder, null, default);

    public static PosixFolder OpenPath(string path)
    {
        var bytes = ByteString.FromText(path + '\0').Span;
        fixed (byte* name = bytes)
        {
            var opened = Check(Calls.Open(Calls.WorkingFolder, name, OpenKind.Root, 0), bytes[..^1]);
            return new PosixFolder(opened, null, bytes[..^1]);
        }
    }

    public override Folder? TryOpen(ReadOnlySpan<byte> path)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        var opened = Calls.Open(at.Folder, at.Name, OpenKind.Folder, 0);
        return opened < 0 && IsAbsent(PosixCalls.Error) ? null : new PosixFolder(Check(opened, path), this, path);
    }

    public override List<byte[]> List()
    {
        // Listing moves a descriptor's position, so it gets one that no other thread uses.
        using var at = new PosixPath(_descriptor, "."u8, stackalloc byte[2]);
        var names = new List<byte[]>();
        Check(Calls.ListAndClose(Check(Calls.Open(at.Folder, at.Name, OpenKind.Folder, 0), "."u8), names), "."u8);
        names.RemoveAll(name => name is [(byte)'.'] or [(byte)'.', (byte)'.']);
        return names;
    }

    public override FileStatus Status(ReadOnlySpan<byte> path)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        if (Calls.Status(at.Folder, at.Name, out var status) == 0)
        {
            return status;
        }

        return IsAbsent(PosixCalls.Error) ? default : throw Calls.Failure(PosixCalls.Error, path);
    }

    public override Stream OpenRead(ReadOnlySpan<byte> path)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        var file = Check(Calls.Open(at.Folder, at.Name, OpenKind.Read, 0), path);
        return new FileStream(new SafeFileHandle(file, ownsHandle: true), FileAccess.Read, bufferSize: 0);
    }

    public override byte[] ReadLink(ReadOnlySpan<byte> path)
    {
        const int Capacity = 4096;
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        var target = stackalloc byte[Capacity];
        return new Span<byte>(target, Check(Calls.ReadLink(at.Folder, at.Name, target, Capacity), path)).ToArray();
    }

    public override FileWriter CreateWriter() => new Writer(this);

    public override bool TryCreateFolder(ReadOnlySpan<byte> path)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        return WasFree(Calls.MakeFolder(at.Folder, at.Name), path);
    }

    public override bool TryCreateLink(
        ReadOnlySpan<byte> path, ReadOnlySpan<byte> target, bool toFolder, long? modifiedSeconds)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        byte[] terminated = [.. target, 0];
        fixed (byte* text = terminated)
        {
            var created = WasFree(Calls.MakeLink(text, at.Folder, at.Name), path);
            if (created && modifiedSeconds is { } seconds)
            {
                _ = Calls.SetTime(at.Folder, at.Name, seconds);
            }

            return created;
        }
    }

    public override bool TrySetPermissions(ReadOnlySpan<byte> path, UnixFileMode permissions)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        var error = Calls.SetMode(at.Folder, at.Name, (int)permissions) < 0 ? PosixCalls.Error : 0;
        return error == 0 || IsAbsent(error) || Calls.MeansUnsupported(error)
            ? error == 0
            : throw Refusal(error, FullPath(path));
    }

    public override void Dispose() => Release(ref _descriptor);

    // An untracked folder may be too deep for recursion.
    protected override string FullPath(ReadOnlySpan<byte> path)
    {
        Stack<string> parts = new([ByteString.FromBytes(path).ToText()]);
        for (var folder = this; folder is not null; folder = folder.Parent)
        {
            parts.Push(folder.Location.ToText());
        }

        return Path.Join(parts.ToArray());
    }

    protected override bool MoveOnce(ReadOnlySpan<byte> path, Folder destination, ReadOnlySpan<byte> name, bool replace)
    {
        var target = (PosixFolder)destination;
        using var from = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        using var to = new PosixPath(target._descriptor, name, stackalloc byte[PosixPath.Capacity]);
        var error = Calls.Rename(from.Folder, from.Name, to.Folder, to.Name, replace) < 0 ? PosixCalls.Error : 0;
        if (!replace && (error is PosixCalls.Invalid or PosixCalls.NotPermitted || error == Calls.NotSupported))
        {
            // NFS and some sandboxes have no exclusive rename.
            return target.Status(name).Kind == FileKind.Absent && MoveOnce(path, target, name, replace: true);
        }

        return error is 0 or PosixCalls.Exists || error == Calls.NotEmpty
            ? error == 0
            : throw Refusal(error, Status(path).Kind == FileKind.Absent ? FullPath(path) : target.FullPath(name));
    }

    protected override bool DeleteFileOnce(ReadOnlySpan<byte> path)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        var error = Calls.Remove(at.Folder, at.Name, isFolder: false) < 0 ? PosixCalls.Error : 0;
        if (error == 0 || IsAbsent(error))
        {
            return true;
        }

        return Status(path).Kind == FileKind.Folder ? false : throw Refusal(error, FullPath(path));
    }

    protected override bool DeleteFolderOnce(ReadOnlySpan<byte> path)
    {
        using var at = new PosixPath(_descriptor, path, stackalloc byte[PosixPath.Capacity]);
        var error = Calls.Remove(at.Folder, at.Name, isFolder: true) < 0 ? PosixCalls.Error : 0;
        return error is 0 or PosixCalls.Exists || error == Calls.NotEmpty || IsAbsent(error)
            ? error == 0
            : throw Refusal(error, FullPath(path));
    }

    protected override void EnsureReplaceableOnce(ReadOnlySpan<byte> path)
    {
        const int WriteAndSearch = 3;
        var holder = path[..(path.LastIndexOf((byte)'/') + 1)];
        using var at = new PosixPath(_descriptor, [.. holder, (byte)'.'], stackalloc byte[PosixPath.Capacity]);
        var error = Calls.CheckAccess(at.Folder, at.Name, WriteAndSearch) < 0 ? PosixCalls.Error : 0;
        if (error is PosixCalls.AccessDenied or PosixCalls.NotPermitted or PosixCalls.ReadOnlyFileSystem)
        {
            throw new PathRefusedException(
                $"'{ServerText.Clean(FullPath(path))}' cannot be changed, because its folder is not writable. " +
                "Correct the folder's permissions and run the command again.",
                error);
        }
    }

    private static int Release(ref int descriptor) =>
        Interlocked.Exchange(ref descriptor, -1) is >= 0 and var open ? Calls.Close(open) : 0;

    private static bool IsAbsent(int error) =>
        error is PosixCalls.NoEntry or PosixCalls.NotFolder || error == Calls.LinkLoop || error == Calls.NameTooLong;

    // A mounted Windows share answers EBUSY or ETXTBSY while a program on another machine has the file open.
    private static IOException Refusal(int error, string path) => error is PosixCalls.Busy or PosixCalls.TextBusy
        ? PathRefusedException.InUse(path, error)
        : Calls.Failure(error, ByteString.FromText(path).Span);

    private static int Check(int result, ReadOnlySpan<byte> path) =>
        result >= 0 ? result : throw Calls.Failure(PosixCalls.Error, path);

    private static bool WasFree(int result, ReadOnlySpan<byte> path) =>
        (result >= 0 || PosixCalls.Error != PosixCalls.Exists) && Check(result, path) >= 0;

    private sealed class Writer(PosixFolder folder) : FileWriter
    {
        private int _file = -1;

        public override bool TryCreate(ReadOnlySpan<byte> path, bool executable)
        {
            using var at = new PosixPath(folder._descriptor, path, stackalloc byte[PosixPath.Capacity]);
            _file = Calls.Open(at.Folder, at.Name, OpenKind.Create, executable ? 0x1FF : 0x1B6);
            return WasFree(_file, path);
        }

        public override void Write(ReadOnlySpan<byte> content)
        {
            fixed (byte* start = content)
            {
                for (var done = 0; done < content.Length;)
                {
                    var written = (int)Calls.Write(_file, start + done, content.Length - done);
                    done += written < 0 && PosixCalls.Error == PosixCalls.Interrupted ? 0 : Check(written, []);
                }
            }
        }

        public override FileStatus Close(long? modifiedSeconds)
        {
            if (modifiedSeconds is { } seconds)
            {
                // Some mounts refuse; the file then keeps the present time.
                _ = Calls.SetTime(_file, null, seconds);
            }

            Check(Calls.Status(_file, null, out var status), []);
            var closed = Release(ref _file);
            Check(PosixCalls.Error == PosixCalls.Interrupted ? 0 : closed, []);
            return status;
        }

        public override void Dispose() => Release(ref _file);
    }
}
