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
        var hasWindowsNames = HasWindowsNames;
        return name.Length <= LongestName && System.Text.Unicode.Utf8.IsValid(name.Span) && Array.TrueForAll(
            name.ToString().Split('/'),
            part => System.Text.Encoding.UTF8.GetByteCount(part) <= LongestPart && (!hasWindowsNames || WindowsNames.IsLegal(part)));
    }

    /// <summary>The names whose file or folder would be mistaken for another's, because they differ only in case.</summary>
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

    /// <summary>'refs', 'refs/heads' and 'refs/heads/main' for the last.</summary>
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
