using GitClone.Core.Platform.Files;

namespace GitClone.Core.Urls;

/// <summary>What a path names, tried in git's order: a repository first, then a bundle.</summary>
internal static class LocalSource
{
    public static IReadOnlyList<string> RepositorySuffixes { get; } = ["/.git", "", ".git/.git", ".git"];

    public static bool Exists(string path) =>
        Path.Exists(path) || Path.Exists(path + ".git") || File.Exists(path + ".bundle");

    public static bool LooksLikeRepository(string path)
    {
        foreach (var suffix in RepositorySuffixes)
        {
            if (File.Exists(Path.Join(path + suffix, "HEAD")) || FirstBytes(path + suffix).StartsWith("gitdir: "u8))
            {
                return true;
            }
        }

        return false;
    }

    public static string? FindBundle(string path) =>
        Array.Find([path + ".bundle", path], IsBundle) is { } bundle && !LooksLikeRepository(path) ? bundle : null;

    private static bool IsBundle(string path) =>
        FirstBytes(path) is [(byte)'#', (byte)' ', (byte)'v', _, .. var rest] && rest.StartsWith(" git bundle"u8);

    private static ReadOnlySpan<byte> FirstBytes(string path)
    {
        if (PlainFile.LengthOf(path) == 0)
        {
            return [];
        }

        var start = new byte[16];
        using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        return start.AsSpan(0, RandomAccess.Read(file, start, 0));
    }
}
