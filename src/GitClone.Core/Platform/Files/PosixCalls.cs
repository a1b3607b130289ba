using System.Runtime.InteropServices;

namespace GitClone.Core.Platform.Files;

internal enum OpenKind
{
    /// <summary>A folder that the user named, which may be reached through a link.</summary>
    Root,
    Folder,
    Read,
    Create,
}

/// <summary>The calls that Linux and macOS share in meaning. A negative result leaves its reason in errno.</summary>
internal abstract unsafe class PosixCalls
{
    public const int NotPermitted = 1;
    public const int NoEntry = 2;
    public const int Interrupted = 4;
    public const int AccessDenied = 13;
    public const int Exists = 17;
    public const int NotFolder = 20;
    public const int IsFolder = 21;
    public const int Invalid = 22;

    public static PosixCalls Current { get; } = OperatingSystem.IsMacOS() ? new MacCalls() : new LinuxCalls();

    public static int Error => Marshal.GetLastPInvokeError();

    public abstract int WorkingFolder { get; }

    public abstract int NameTooLong { get; }

    public abstract int LinkLoop { get; }

    public abstract int NotEmpty { get; }

    public abstract int NotSupported { get; }

    public abstract int IllegalBytes { get; }

    public abstract uint EffectiveUser();

    public abstract int Open(int folder, byte* name, OpenKind kind, int mode);

    public abstract nint Write(int file, byte* content, int length);

    public abstract int Close(int file);

    /// <summary>Of the open file itself where the name is null.</summary>
    public abstract int Status(int file, byte* name, out FileStatus status);

    /// <summary>Of the open file itself where the name is null.</summary>
    public abstract int SetTime(int file, byte* name, long seconds);

    public abstract int MakeFolder(int folder, byte* name);

    public abstract int MakeLink(byte* target, int folder, byte* name);

    public abstract int MakeHardLink(byte* from, byte* to);

    public abstract int ReadLink(int folder, byte* name, byte* target, int capacity);

    public abstract int Rename(int folder, byte* name, int toFolder, byte* toName, bool replace);

    public abstract int Remove(int folder, byte* name, bool isFolder);

    /// <summary>Adds every name, '.' and '..' too, and closes the descriptor.</summary>
    public abstract int ListAndClose(int folder, List<byte[]> names);

    public abstract byte* RealPath(byte* path, byte* resolved);

    public IOException Failure(int error, ReadOnlySpan<byte> path)
    {
        var message = Marshal.GetPInvokeErrorMessage(error) + (path.IsEmpty ? "." : $": '{ServerText.Clean(path)}'.");
        var concernsPath = error is NotPermitted or NoEntry or AccessDenied or NotFolder or IsFolder or Invalid ||
            error == NameTooLong || error == LinkLoop || error == IllegalBytes || error == NotSupported;
        return concernsPath ? new PathRefusedException(message, error) : new IOException(message, error);
    }
}
