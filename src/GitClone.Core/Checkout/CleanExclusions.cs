using GitClone.Core.Configuration;

namespace GitClone.Core.Checkout;

/// <summary>The gitignore patterns for the untracked paths that a reset does not delete.</summary>
/// <param name="prefix">The work tree's path from the top of its superprojects, with a closing slash, or empty.</param>
internal sealed class CleanExclusions(IReadOnlyList<string> patterns, string prefix, bool ignoreCase)
{
    private readonly PatternList _patterns =
        PatternList.Parse(ByteString.FromText(string.Join('\n', patterns)).Span.ToArray(), ignoreCase);

    private readonly ByteString _prefix = ByteString.FromText(prefix);

    public static CleanExclusions None { get; } = new([], "", ignoreCase: false);

    public bool IsEmpty => _patterns.IsEmpty;

    /// <summary>As in gitignore, no negated pattern takes back a path whose folder is excluded.</summary>
    public bool Covers(ByteString path, bool isFolder)
    {
        for (var rest = (_prefix + path).Span; !rest.IsEmpty; rest = rest[..Math.Max(0, rest.LastIndexOf((byte)'/'))])
        {
            if (_patterns.Decide(rest, isFolder) == true)
            {
                return true;
            }

            isFolder = true;
        }

        return false;
    }

    /// <summary>For a path whose folder is known not to be covered.</summary>
    public bool Matches(ByteString path, bool isFolder) => _patterns.Decide((_prefix + path).Span, isFolder) == true;
}
