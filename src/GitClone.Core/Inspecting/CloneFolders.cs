using GitClone.Core.Cloning.State;
using GitClone.Core.Storage;

namespace GitClone.Core.Inspecting;

/// <summary>Recognizes clones by their files, so that one which is too damaged to open is still found.</summary>
internal static class CloneFolders
{
    /// <summary>
    /// The git directory of the clone in exactly this folder, or null. For a '.git' file that names none, it is that
    /// file.
    /// </summary>
    public static string? GitDirectoryOf(string folder)
    {
        var dotGit = Path.Join(folder, ".git");
        if (File.Exists(dotGit))
        {
            return GitFile.Read(dotGit) ?? dotGit;
        }

        if (Directory.Exists(dotGit) && Directory.EnumerateFileSystemEntries(dotGit).Any())
        {
            return dotGit;
        }

        return IsGitDirectory(folder) ? folder : null;
    }

    /// <summary>Any one part may be lost.</summary>
    public static bool IsGitDirectory(string folder)
    {
        var hasHead = File.Exists(Path.Join(folder, "HEAD"));
        if (hasHead && File.Exists(Path.Join(folder, "commondir")))
        {
            return true;
        }

        var hasObjects = Directory.Exists(Path.Join(folder, "objects"));
        if (!hasHead && !hasObjects)
        {
            return StateFolder.HasOptionsIn(folder);
        }

        bool[] parts =
        [
            hasHead, hasObjects, File.Exists(Path.Join(folder, "config")),
            Directory.Exists(Path.Join(folder, "refs")) || File.Exists(Path.Join(folder, "packed-refs")),
        ];
        return parts.Count(isThere => !isThere) <= 1 || StateFolder.HasOptionsIn(folder);
    }

    /// <summary>The clone that the folder is in, or null.</summary>
    public static string? Around(string folder)
    {
        for (var above = folder; above is not null; above = Path.GetDirectoryName(above))
        {
            if (Path.GetFileName(above) != ".git" && GitDirectoryOf(above) is not null)
            {
                return above;
            }
        }

        return null;
    }

    /// <summary>The clones at or below a folder, in order of name. It enters no clone and follows no link.</summary>
    /// <param name="unreadable">Gets each folder that the user may not list.</param>
    /// <param name="cancellation">Ends the list early.</param>
    public static IEnumerable<string> Below(string root, Action<string> unreadable, CancellationToken cancellation)
    {
        for (var waiting = new Stack<string>([root]); !cancellation.IsCancellationRequested && waiting.Count > 0;)
        {
            var folder = waiting.Pop();
            var isClone = false;
            try
            {
                isClone = GitDirectoryOf(folder) is not null;
                if (!isClone)
                {
                    Subfolders(folder).ForEach(waiting.Push);
                }
            }
            catch (Exception error) when (error is UnauthorizedAccessException or IOException)
            {
                unreadable(folder);
            }

            if (isClone)
            {
                yield return folder;
            }
        }
    }

    // Not every reparse point is a link: a folder that OneDrive keeps is one too.
    private static List<string> Subfolders(string folder) =>
    [
        .. new DirectoryInfo(folder).EnumerateDirectories()
            .Where(inner => !inner.Attributes.HasFlag(FileAttributes.ReparsePoint) || inner.LinkTarget is null)
            .Select(inner => inner.FullName)
            .OrderDescending(StringComparer.Ordinal),
    ];
}
