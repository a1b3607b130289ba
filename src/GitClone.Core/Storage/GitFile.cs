using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>A '.git' that is a file and names the real git directory.</summary>
internal static class GitFile
{
    private const string Label = "gitdir: ";
    private const int MaxFileLength = 1 << 20;

    /// <summary>A file that is right already stays, so that the work tree is never without it for a moment.</summary>
    public static void Write(string workTree, string gitDirectory, bool relative)
    {
        var target = relative ? Path.GetRelativePath(workTree, gitDirectory) : NativeFiles.RealPath(gitDirectory);
        var line = ByteString.FromText($"{Label}{target.Replace(Path.DirectorySeparatorChar, '/')}\n");
        var path = Path.Join(workTree, ".git");
        if (File.Exists(path) && line.Span.SequenceEqual(PlainFile.Read(path, MaxFileLength)))
        {
            return;
        }

        // The file is written in place, because a leftover temporary file would look like one of the user's.
        NativeFiles.DeleteFile(path);
        using var file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write);
        RandomAccess.Write(file, line.Span, 0);
    }

    /// <summary>The absolute path that the file names, or null if it is no gitfile.</summary>
    public static string? Read(string path) => ReadPath(path, Label);

    /// <summary>A file that holds one path, relative to its own folder, such as 'commondir'.</summary>
    internal static string? ReadPath(string file, string label = "")
    {
        var text = new ByteString(PlainFile.Read(file, MaxFileLength)).ToText().TrimEnd('\r', '\n');
        return text.Length > label.Length && text.StartsWith(label, StringComparison.Ordinal) && !text.Contains('\0')
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(Resolved(text[label.Length..], file)))
            : null;
    }

    private static string Resolved(string path, string file) => Path.IsPathRooted(path)
        ? path
        : NativeFiles.RealPath(Path.Join(Path.GetDirectoryName(file), path));
}
