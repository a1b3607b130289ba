using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>objects/info/alternates: other object folders that a repository borrows from.</summary>
public static class Alternates
{
    private const string EscapeLetters = "abtnvfr\"\\";
    private const string EscapedBytes = "\a\b\t\n\v\f\r\"\\";

    /// <summary>The direct alternates as absolute paths, whether they exist or not.</summary>
    public static IReadOnlyList<string> Read(string objectsDirectory)
    {
        var folders = new List<string>();
        var file = PathOf(objectsDirectory);
        if (new FileInfo(file) is not { Exists: true, Length: > 0 })
        {
            return folders;
        }

        foreach (var written in new ByteString(File.ReadAllBytes(file)).ToText().Split('\n'))
        {
            var line = written.TrimEnd('\r');
            if (line is not ("" or ['#', ..]) && (Unquote(line) ?? line) is { Length: > 0 } path &&
                !path.Contains('\0'))
            {
                var from = Path.IsPathFullyQualified(path) ? objectsDirectory : NativeFiles.RealPath(objectsDirectory);
                folders.Add(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path, from)));
            }
        }

        return folders;
    }

    /// <summary>Replaces the list, naming each folder once. An empty list deletes the file.</summary>
    public static void Write(string objectsDirectory, IEnumerable<string> folders)
    {
        var file = PathOf(objectsDirectory);
        var text = string.Concat(folders.Distinct().Select(folder => Quote(folder) + "\n"));
        Directory.CreateDirectory(Path.GetDirectoryName(file)!);
        if (text.Length == 0)
        {
            File.Delete(file);
        }
        else
        {
            AtomicFile.Write(file, ByteString.FromText(text).Span);
        }
    }

    private static string PathOf(string objectsDirectory) => Path.Join(objectsDirectory, "info", "alternates");

    private static string Quote(string folder)
    {
        var path = folder.Replace(Path.DirectorySeparatorChar, '/');
        return path is ['"' or '#', ..] || path.AsSpan().IndexOfAny('\n', '\r') >= 0
            ? $"\"{path.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n").Replace("\r", "\\r")}\""
            : path;
    }

    /// <summary>Null unless the line is quoted as a C string; git then takes it literally.</summary>
    private static string? Unquote(string line)
    {
        if (line is not ['"', .. var inner, '"'])
        {
            return null;
        }

        var bytes = new List<byte>();
        for (var rest = ByteString.FromText(inner).Span; !rest.IsEmpty;)
        {
            var (value, length) = rest switch
            {
                [(byte)'\\', <= (byte)'3', _, _, ..] when !rest[1..4].ContainsAnyExceptInRange((byte)'0', (byte)'7') =>
                    (((rest[1] & 7) << 6) | ((rest[2] & 7) << 3) | (rest[3] & 7), 4),
                [(byte)'\\', var letter, ..] when EscapeLetters.IndexOf((char)letter) is >= 0 and var index =>
                    (EscapedBytes[index], 2),
                [(byte)'\\' or (byte)'"', ..] => (0, 0),
                _ => (rest[0], 1),
            };
            if (length == 0)
            {
                return null;
            }

            bytes.Add((byte)value);
            rest = rest[length..];
        }

        return new ByteString([.. bytes]).ToText();
    }
}
