namespace GitClone.Core.Configuration;

/// <summary>git's glob patterns, for includeIf, attributes and pathspecs. No pattern takes exponential time.</summary>
public static class Wildmatch
{
    /// <param name="pathname">Wildcards stop at '/', and '**' between slashes crosses them.</param>
    public static bool IsMatch(
        ReadOnlySpan<byte> pattern, ReadOnlySpan<byte> text, bool pathname, bool ignoreCase = false) =>
        throw new NotImplementedException();
}
