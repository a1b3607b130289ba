using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning;

/// <summary>The folders that the items of one command name, which -Clean spares.</summary>
internal sealed class NamedFolders
{
    private const int MaxLinks = 40;

    private static readonly StringComparer Comparer = OperatingSystem.IsWindows() || OperatingSystem.IsMacOS()
        ? StringComparer.OrdinalIgnoreCase
        : StringComparer.Ordinal;

    private readonly SortedSet<string> _paths = new(Comparer);

    /// <summary>Adds a folder, with the repository that it is a work tree of and the links that lead to them.</summary>
    public void Add(string path)
    {
        List<string> forms = [];
        foreach (var folder in RepositoryOf(path).Prepend(path))
        {
            // An item may reach a folder through a link that lies in another item's folder, or that leads there.
            forms.AddRange([folder, NativeFiles.RealPath(folder), .. LinksOnTheWay(folder)]);
        }

        lock (_paths)
        {
            _paths.UnionWith(forms);
        }
    }

    /// <summary>Those below the folder, as paths of its work tree.</summary>
    public List<ByteString> Inside(string folder)
    {
        lock (_paths)
        {
            return _paths.Count == 0 ? [] : [.. Below(folder).Union(Below(NativeFiles.RealPath(folder)))];
        }
    }

    /// <summary>The folders that a gitfile leads to. A main work tree stays or goes with its '.git'.</summary>
    private static string[] RepositoryOf(string workTree)
    {
        try
        {
            if (GitFile.Read(Path.Join(workTree, ".git")) is not { } gitDirectory)
            {
                return [];
            }

            var common = GitFile.ReadPath(Path.Join(gitDirectory, "commondir")) ?? gitDirectory;
            return [gitDirectory, Path.GetFileName(common) == ".git" ? Path.GetDirectoryName(common)! : common];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // The item that names the folder reports this when it opens it.
            return [];
        }
    }

    /// <summary>The links in a path, and those in their targets.</summary>
    private static HashSet<string> LinksOnTheWay(string path)
    {
        HashSet<string> links = [];
        for (var waiting = new Stack<string>([path]); links.Count < MaxLinks && waiting.TryPop(out var next);)
        {
            if (Path.GetDirectoryName(next) is not { } parent)
            {
                continue;
            }

            waiting.Push(parent);
            if (TargetOf(next) is { } target)
            {
                var realParent = NativeFiles.RealPath(parent);
                if (links.Add(Path.Join(realParent, Path.GetFileName(next))))
                {
                    waiting.Push(Path.TrimEndingDirectorySeparator(Path.GetFullPath(target, realParent)));
                }
            }
        }

        return links;
    }

    private static string? TargetOf(string path)
    {
        try
        {
            return new DirectoryInfo(path).LinkTarget;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private IEnumerable<ByteString> Below(string folder)
    {
        var prefix = Path.TrimEndingDirectorySeparator(folder) + Path.DirectorySeparatorChar;
        return _paths.GetViewBetween(prefix, prefix + char.MaxValue)
            .Select(path => ByteString.FromText(path[prefix.Length..].Replace(Path.DirectorySeparatorChar, '/')));
    }
}
