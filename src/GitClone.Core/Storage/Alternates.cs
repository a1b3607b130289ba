using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>objects/info/alternates: other object folders that a repository borrows from.</summary>
internal static class Alternates
{
    /// <summary>git follows alternates of alternates this far.</summary>
    private const int MaxDepth = 5;

    /// <summary>The folders, then their alternates and those of the alternates, each once.</summary>
    public static List<string> Expand(IEnumerable<string> objectsDirectories)
    {
        var all = new List<string>(objectsDirectories);
        for (int depth = 0, next = 0; depth <= MaxDepth; depth++)
        {
            for (var end = all.Count; next < end; next++)
            {
                all.AddRange([.. Read(all[next]).Where(alternate => !all.Contains(alternate))]);
            }
        }

        return all;
    }

    /// <summary>The direct alternates as absolute paths, whether they exist or not.</summary>
    public static IReadOnlyList<string> Read(string objectsDirectory)
    {
        var folders = new List<string>();
        foreach (var written in new ByteString(PlainFile.Read(PathOf(objectsDirectory))).ToText().Split('\n'))
        {
            var line = written.TrimEnd('\r');
            if (line is not ("" or ['#', ..]) && Unquote(line) is { Length: > 0 } path && !path.Contains('\0'))
            {
                var from = Path.IsPathFullyQualified(path) ? objectsDirectory : NativeFiles.RealPath(objectsDirectory);
                folders.Add(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path, from)));
            }
        }

        return folders;
    }

    /// <summary>Whether the file holds what no path can, as after a power cut.</summary>
    public static bool IsUnreadable(string objectsDirectory) =>
        PlainFile.Read(PathOf(objectsDirectory)).AsSpan().Contains((byte)0);

    /// <summary>Replaces the list, naming each absolute path once. An empty list deletes the file.</summary>
    public static void Write(string objectsDirectory, IEnumerable<string> folders)
    {
        var file = PathOf(objectsDirectory);
        var text = string.Concat(folders.Distinct().Select(folder => Quote(folder) + "\n"));
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        if (text.Length == 0)
        {
            NativeFiles.DeleteFile(file);
        }
        else
        {
            AtomicFile.Write(file, ByteString.FromText(text).Span);
        }
    }

    private static string PathOf(string objectsDirectory) => Path.Join(objectsDirectory, "info", "alternates");

    private static string Quote(string folder) =>
        QuotedText.QuoteIfNeeded(folder.Replace(Path.DirectorySeparatorChar, '/'));

    /// <summary>As in git, a line whose quoting is faulty is taken literally.</summary>
    private static string Unquote(string line)
    {
        var bytes = ByteString.FromText(line).Span;
        return QuotedText.TryRead(bytes, out var used) is { } plain && used == bytes.Length
            ? new ByteString(plain).ToText()
            : line;
    }
}
