using GitClone.Core.Configuration;

namespace GitClone.Core.Protocol.Local;

/// <summary>The patterns of a sparse:oid filter, in the syntax of gitignore(5).</summary>
internal sealed class SparsePatterns
{
    private readonly List<Pattern> _patterns = [];

    public SparsePatterns(byte[] content)
    {
        foreach (var written in new ByteString(content).ToText().TrimStart('\uFEFF').Split('\n'))
        {
            var line = written.TrimEnd('\r');
            while (line is [.., not '\\', ' '] or " ")
            {
                line = line[..^1];
            }

            if (line is not ("" or ['#', ..]))
            {
                var glob = line[(line[0] == '!' ? 1 : 0)..].TrimEnd('/');
                _patterns.Add(new Pattern(
                    ByteString.FromText(glob.StartsWith('/') ? glob[1..] : glob),
                    Takes: line[0] != '!',
                    NeedsFolder: line[^1] == '/',
                    IsAnchored: glob.Contains('/')));
            }
        }
    }

    /// <summary>Whether the last pattern that matches takes the path; null leaves it to the folder above.</summary>
    public bool? Decide(ReadOnlySpan<byte> path, bool isFolder)
    {
        var name = path[(path.LastIndexOf((byte)'/') + 1)..];
        for (var at = _patterns.Count - 1; at >= 0; at--)
        {
            var pattern = _patterns[at];
            if ((isFolder || !pattern.NeedsFolder) &&
                Wildmatch.IsMatch(pattern.Glob.Span, pattern.IsAnchored ? path : name, pathname: true))
            {
                return pattern.Takes;
            }
        }

        return null;
    }

    private sealed record Pattern(ByteString Glob, bool Takes, bool NeedsFolder, bool IsAnchored);
}
