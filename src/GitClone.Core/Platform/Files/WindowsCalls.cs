using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Principal;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Platform.Files;

/// <summary>
/// What .NET does not offer on Windows: exclusive creation without an exception, hard links, real paths.
/// </summary>
[SupportedOSPlatform("windows")]
internal static unsafe partial class WindowsCalls
{
    private const string Library = "kernel32.dll";
    private const string Extended = @"\\?\";
    private const string ExtendedShare = @"\\?\UNC\";
    private const int AccessDenied = 5;
    private const int SharingViolation = 32;
    private const uint ShareAll = 7;

    public static string Extend(string path)
    {
        if (path.StartsWith(Extended, StringComparison.Ordinal))
        {
            return path;
        }

        var full = Path.GetFullPath(path);
        return full switch
        {
            ['\\', '\\', '.' or '?', '\\', .. var onDevice] => Extended + onDevice,
            ['\\', '\\', .. var onShare] => ExtendedShare + onShare,
            _ => Extended + full,
        };
    }

    public static SafeFileHandle? TryCreateFile(string path)
    {
        const uint GenericWrite = 0x40000000;
        const uint CreateNew = 1;
        const uint OpenReparsePoint = 0x200000;
        var file = CreateFileW(path, GenericWrite, ShareAll, 0, CreateNew, OpenReparsePoint, 0);
        return WasFree(!file.IsInvalid, path) ? file : null;
    }

    public static bool TryCreateFolder(string path) => WasFree(CreateDirectoryW(path, 0) != 0, path);

    public static bool TryCreateLink(string path, string target, bool toFolder)
    {
        // Windows Server 2016 does not know the flag that lets developer mode stand in for the privilege.
        var allowUnprivileged = OperatingSystem.IsWindowsVersionAtLeast(10, 0, 14972) ? 2u : 0;
        return WasFree(CreateSymbolicLinkW(path, target, allowUnprivileged | (toFolder ? 1u : 0)) != 0, path);
    }

    public static bool TryHardLink(string from, string to) => CreateHardLinkW(Extend(to), Extend(from), 0) != 0;

    // Virus scanners and indexers hold new files open for a moment, which keeps their folder from moving.
    public static bool TryMove(string from, string to, bool replace)
    {
        for (var pause = 1; ; pause *= 2)
        {
            var moved = MoveFileExW(from, to, replace ? 1u : 0) != 0;
            if (moved || pause > 512 || Marshal.GetLastPInvokeError() is not (AccessDenied or SharingViolation))
            {
                return WasFree(moved, to);
            }

            Thread.Sleep(pause);
        }
    }

    public static string? RealPath(string path)
    {
        const uint OpenExisting = 3;
        const uint BackupSemantics = 0x2000000;
        using var file = CreateFileW(Extend(path), 0, ShareAll, 0, OpenExisting, BackupSemantics, 0);
        var buffer = new char[short.MaxValue + 1];
        fixed (char* start = buffer)
        {
            var length = file.IsInvalid ? 0 : GetFinalPathNameByHandleW(file, start, buffer.Length, 0);
            var real = length > 0 && length < buffer.Length ? new string(buffer, 0, length) : null;
            return real?.StartsWith(ExtendedShare, StringComparison.Ordinal) == true
                ? @"\\" + real[ExtendedShare.Length..]
                : real?[Extended.Length..];
        }
    }

    /// <summary>As in git, what the Administrators group owns belongs to each of its members.</summary>
    public static bool IsOwnedByCurrentUser(string path)
    {
        FileSystemSecurity security = Directory.Exists(path)
            ? new DirectorySecurity(path, AccessControlSections.Owner)
            : new FileSecurity(path, AccessControlSections.Owner);
        using var user = WindowsIdentity.GetCurrent();
        var owner = security.GetOwner(typeof(SecurityIdentifier)) as SecurityIdentifier;
        return owner?.IsWellKnown(WellKnownSidType.BuiltinAdministratorsSid) == true
            ? new WindowsPrincipal(user).IsInRole(owner)
            : owner is not null && owner == user.User;
    }

    private static bool WasFree(bool succeeded, string path)
    {
        const int FileExists = 80;
        const int AlreadyExists = 183;
        const int PathNotFound = 3;
        const int InvalidName = 123;
        const int NameTooLong = 206;
        const int PrivilegeNotHeld = 1314;
        var error = Marshal.GetLastPInvokeError();
        if (succeeded || error is FileExists or AlreadyExists)
        {
            return succeeded;
        }

        var message = $"{Marshal.GetPInvokeErrorMessage(error)} ('{ServerText.Clean(path)}')";
        var code = unchecked((int)0x80070000) | error;
        var concernsPath =
            error is PathNotFound or AccessDenied or SharingViolation or InvalidName or NameTooLong or PrivilegeNotHeld;
        throw concernsPath
            ? new PathRefusedException(message, code)
            : new IOException(message, code);
    }

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial SafeFileHandle CreateFileW(
        string path, uint access, uint share, nint security, uint disposition, uint flags, nint template);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial int CreateDirectoryW(string path, nint security);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial byte CreateSymbolicLinkW(string path, string target, uint flags);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial int CreateHardLinkW(string path, string existing, nint security);

    [LibraryImport(Library, SetLastError = true, StringMarshalling = StringMarshalling.Utf16)]
    private static partial int MoveFileExW(string from, string to, uint flags);

    [LibraryImport(Library, SetLastError = true)]
    private static partial int GetFinalPathNameByHandleW(SafeFileHandle file, char* path, int capacity, uint flags);
}
