using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>A repository that another user owns is used only where safe.directory allows it.</summary>
internal static class SafeDirectory
{
    /// <param name="config">The user's settings, never the repository's own.</param>
    public static void Ensure(Repository repository, GitConfig config, HostEnvironment host) =>
        Ensure(repository.GitDirectory, repository.CommonDirectory, repository.GitFilePath, config, host);

    /// <summary>For a repository that may be too damaged to open.</summary>
    public static void Ensure(
        string gitDirectory, string commonDirectory, string? gitFile, GitConfig config, HostEnvironment host)
    {
        string?[] parts = [gitFile, gitDirectory, commonDirectory];
        if (!Array.TrueForAll(parts, part => part is null || IsOwned(part, host)) &&
            !IsListed(gitDirectory, config, host) &&
            !IsWorkTreeListed(gitFile ?? gitDirectory, config, host))
        {
            throw new CloneException(
                ErrorId.UnsafeContent,
                $"The repository in '{gitDirectory}' belongs to another user. If you trust it, add that " +
                "path to safe.directory in your global git configuration.");
        }
    }

    /// <summary>
    /// The same test for a git directory that is not a repository yet, such as that of an interrupted clone. On exFAT
    /// and on many shares, nothing belongs to the current user, so only safe.directory can allow it.
    /// </summary>
    public static bool IsAllowed(string gitDirectory, GitConfig userConfig, HostEnvironment host) =>
        IsOwned(gitDirectory, host) || IsListed(gitDirectory, userConfig, host) ||
        IsWorkTreeListed(gitDirectory, userConfig, host);

    internal static bool IsListed(string folder, GitConfig config, HostEnvironment host)
    {
        var comparison = OperatingSystem.IsWindows() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        var real = Canonical(folder);
        var isListed = false;
        foreach (var entry in config.GetAll("safe.directory"))
        {
            if (entry is "" or "*")
            {
                isListed = entry == "*";
            }
            else if (ConfigLocations.Expand(entry, host) is { } path && (Path.IsPathRooted(path) || path == "."))
            {
                isListed |= path.EndsWith("/*", StringComparison.Ordinal)
                    ? real.StartsWith(Canonical(host.FullPath(path[..^1])) + "/", comparison)
                    : real.Equals(Canonical(host.FullPath(path)), comparison);
            }
        }

        return isListed;
    }

    private static bool IsOwned(string path, HostEnvironment host) =>
        NativeFiles.IsOwnedByCurrentUser(NativeFiles.RealPath(path), host);

    /// <summary>Only the folder around '.git' counts, because core.worktree is set by the repository's owner.</summary>
    private static bool IsWorkTreeListed(string dotGit, GitConfig config, HostEnvironment host) =>
        Path.GetFileName(dotGit) == ".git" && IsListed(Path.GetDirectoryName(dotGit)!, config, host);

    private static string Canonical(string path) =>
        NativeFiles.RealPath(path).Replace(Path.DirectorySeparatorChar, '/').TrimEnd('/');
}
