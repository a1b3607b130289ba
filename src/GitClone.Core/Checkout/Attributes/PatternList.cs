namespace GitClone.Core.Checkout.Attributes;

/// <summary>Patterns of which the last that matches decides; where none matches a path, its folder decides.</summary>
internal sealed class PatternList(IEnumerable<string> lines, bool ignoreCase)
{
    private readonly PathPattern[] _patterns =
        [.. lines.Select(line => new PathPattern(ByteString.FromText(line).Span, ignoreCase)).Reverse()];

    public bool IsEmpty => _patterns.Length == 0;

    public bool Selects(ReadOnlySpan<byte> subject, bool isFolder = false)
    {
        for (var path = subject; !path.IsEmpty; path = path[..Math.Max(0, path.LastIndexOf((byte)'/'))])
        {
            var name = path[(path.LastIndexOf((byte)'/') + 1)..];
            foreach (var pattern in _patterns)
            {
                if (pattern.Matches(path, name, isFolder || path.Length < subject.Length))
                {
                    return !pattern.IsNegated;
                }
            }
        }

        return false;
    }
}
