using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>
/// Installs git-lfs's pre-push hook, as its filter does during git's checkout. Without the hook, 'git push' silently
/// sends only pointers. git-lfs adds its other hooks, which serve file locking, the next time that it runs.
/// </summary>
internal static class LfsHook
{
    private const int MaxHookLength = 1 << 20;

    // git-lfs recognises this form as its own, so 'git lfs install' upgrades it instead of reporting a conflict.
    private static ReadOnlySpan<byte> PrePush => "#!/bin/sh\ngit lfs pre-push \"$@\"\n"u8;

    /// <summary>Does nothing unless the user's config sets up git-lfs, and never replaces a hook.</summary>
    public static void Install(string gitDirectory, string workTree, GitConfig config, Operation operation)
    {
        string?[] commands = [config.Get("filter.lfs.process"), config.Get("filter.lfs.smudge")];
        if (!commands.Any(command => command?.Contains("lfs", StringComparison.OrdinalIgnoreCase) == true))
        {
            return;
        }

        // A folder in core.hooksPath is shared with other repositories or tracked, so it is not ours to write to.
        var shared = config.GetPath("core.hookspath", operation.Host) is { Length: > 0 } folder ? folder : null;
        var path = Path.Join(Path.GetFullPath(shared ?? Path.Join(gitDirectory, "hooks"), workTree), "pre-push");
        if (shared is not null || Path.Exists(path))
        {
            if (!MentionsLfs(path))
            {
                operation.Observer.Warning(
                    $"The hook '{path}' does not run git-lfs, so a push would send LFS pointers without their " +
                    "content. Run 'git lfs install' in the clone before you push.");
            }

            return;
        }

        // The hook appears whole and executable, or not at all.
        var draft = path + ".tmp";
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        NativeFiles.DeleteFile(draft);
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = (UnixFileMode)0b111_111_111;
        }

        using (var file = new FileStream(draft, options))
        {
            file.Write(PrePush);
        }

        NativeFiles.Move(draft, path, overwrite: true);
    }

    private static bool MentionsLfs(string hook)
    {
        try
        {
            return PlainFile.Read(hook, MaxHookLength).AsSpan().IndexOf("lfs"u8) >= 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // git could not run it either.
            return false;
        }
    }
}
