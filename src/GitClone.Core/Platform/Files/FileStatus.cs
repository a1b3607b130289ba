namespace GitClone.Core.Platform.Files;

internal enum FileKind : byte
{
    Absent,
    File,
    Folder,
    Link,
    Other,
}

/// <summary>What lstat says, with the numbers cut to 32 bits as git's index cuts them.</summary>
internal struct FileStatus
{
    public const UnixFileMode OwnerAccess = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    public uint ChangedSeconds;
    public uint ChangedNanoseconds;
    public uint ModifiedSeconds;
    public uint ModifiedNanoseconds;
    public uint Device;
    public uint Inode;
    public uint User;
    public uint Group;
    public long Size;
    public FileKind Kind;
    public bool IsExecutable;

    /// <summary>The file has another name too, which shares its permissions. Always false on Windows.</summary>
    public bool IsHardLinked;

    private ushort _permissions;

    /// <summary>None on Windows.</summary>
    public readonly UnixFileMode Permissions => (UnixFileMode)_permissions;

    /// <summary>A folder whose mode keeps its owner from listing or changing it. Windows has no such mode.</summary>
    public readonly bool IsRestrictedFolder =>
        Kind == FileKind.Folder && !OperatingSystem.IsWindows() && (Permissions & OwnerAccess) != OwnerAccess;

    public void SetPosixMode(uint mode, long linkCount)
    {
        _permissions = (ushort)(mode & 0xFFF);
        IsExecutable = (mode & 0x40) != 0;
        Kind = (mode & 0xF000) switch
        {
            0x8000 => FileKind.File,
            0x4000 => FileKind.Folder,
            0xA000 => FileKind.Link,
            _ => FileKind.Other,
        };
        IsHardLinked = Kind == FileKind.File && linkCount > 1;
    }
}
