using System.Runtime.Versioning;
using System.Security.AccessControl;
using System.Security.Principal;

namespace GitClone.Core.Platform.Files;

/// <summary>Creates a folder that only the current user, and the system's administrators, can enter.</summary>
internal static class PrivateFolder
{
    /// <summary>A folder that exists keeps its permissions. Missing parents get the usual ones.</summary>
    public static void Create(string path)
    {
        if (Directory.Exists(path))
        {
            return;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path) ?? path);
        if (OperatingSystem.IsWindows())
        {
            new DirectoryInfo(path).Create(OwnerOnly());
        }
        else
        {
            Directory.CreateDirectory(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }
    }

    // These are the permissions of a user's profile folder.
    [SupportedOSPlatform("windows")]
    private static DirectorySecurity OwnerOnly()
    {
        using var identity = WindowsIdentity.GetCurrent();
        SecurityIdentifier[] accounts =
        [
            identity.User!,
            new(WellKnownSidType.LocalSystemSid, null),
            new(WellKnownSidType.BuiltinAdministratorsSid, null),
        ];
        var security = new DirectorySecurity();
        security.SetAccessRuleProtection(isProtected: true, preserveInheritance: false);
        foreach (var account in accounts)
        {
            security.AddAccessRule(new FileSystemAccessRule(
                account,
                FileSystemRights.FullControl,
                InheritanceFlags.ContainerInherit | InheritanceFlags.ObjectInherit,
                PropagationFlags.None,
                AccessControlType.Allow));
        }

        return security;
    }
}
