using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning;

/// <summary>The folders that the items of one command name, which -Clean spares.</summary>
internal sealed class NamedFolders
{
    private static readonly StringComparer Comparer = OperatingSystem.IsWindows() || OperatingSystem.IsMacOS()
        ? StringComparer.OrdinalIgnoreCase
        : StringComparer.Ordinal;

    private readonly SortedSet<string> _paths = new(Comparer);

    public void Add(string path)
    {
        // An item may reach a folder through a link that lies in another item's folder, or that leads there.
        var parent = NativeFiles.RealPath(Path.GetDirectoryName(path) ?? path);
        string[] forms = [path, Path.Join(parent, Path.GetFileName(path)), NativeFiles.RealPath(path)];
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

    private IEnumerable<ByteString> Below(string folder)
    {
        var prefix = Path.TrimEndingDirectorySeparator(folder) + Path.DirectorySeparatorChar;
        return _paths.GetViewBetween(prefix, prefix + char.MaxValue)
            .Select(path => ByteString.FromText(path[prefix.Length..].Replace(Path.DirectorySeparatorChar, '/')));
    }
}
