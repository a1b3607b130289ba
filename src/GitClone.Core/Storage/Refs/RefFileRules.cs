using System.Text;
using System.Text.Unicode;
using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Storage.Refs;

/// <summary>Which ref names a file system can hold as files. All others go into packed-refs.</summary>
internal sealed record RefFileRules(bool HasWindowsNames, bool IgnoresCase)
{
    /// <summary>Leaves room for '.lock'.</summary>
    private const int LongestPart = 250;
    private const int LongestName = 700;

    public static RefFileRules For(GitConfig config) =>
        new(OperatingSystem.IsWindows(), config.GetBool("core.ignorecase") ?? false);

    public bool CanBeFile(ByteString name)
    {
        bool Fits(string part) =>
            Encoding.UTF8.GetByteCount(part) <= LongestPart && (!HasWindowsNames || WindowsNames.IsLegal(part));

        return name.Length <= LongestName && Utf8.IsValid(name.Span) &&
            Array.TrueForAll(name.ToString().Split('/'), Fits);
    }

    /// <summary>
    /// The names whose file or folder would be mistaken for another's, because they differ only in case.
    /// </summary>
    public HashSet<string> Ambiguous(params ReadOnlySpan<List<RefEntry>> lists)
    {
        var ambiguous = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var spellings = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var list in IgnoresCase ? lists : [])
        {
            foreach (var entry in list)
            {
                foreach (var path in WithFolders(entry.Name))
                {
                    if (!spellings.TryAdd(path, path) && spellings[path] != path)
                    {
                        ambiguous.Add(path);
                    }
                }
            }
        }

        return ambiguous;
    }

    /// <summary>Such as 'a' beside 'a/b', which happens when a remote renames a branch and nothing is pruned.</summary>
    public static HashSet<string> BothFileAndFolder(List<RefEntry> refs, IReadOnlyList<ByteString> deleted)
    {
        var gone = SortedRefs.Deletions(deleted);
        var files = new HashSet<string>();
        var folders = new HashSet<string>();
        foreach (var entry in refs.FindAll(entry => SortedRefs.Find(gone, entry.Name) is null))
        {
            var paths = WithFolders(entry.Name);
            files.Add(paths[0]);
            folders.UnionWith(paths.GetRange(1, paths.Count - 1));
        }

        files.IntersectWith(folders);
        return files;
    }

    /// <summary>The name, then each folder above it.</summary>
    public static List<string> WithFolders(ByteString name)
    {
        var paths = new List<string>();
        for (var path = name.ToString(); path.Length > 0; path = path[..Math.Max(0, path.LastIndexOf('/'))])
        {
            paths.Add(path);
        }

        return paths;
    }
}
