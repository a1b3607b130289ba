namespace GitClone.Core.Configuration;

/// <summary>A pattern as gitignore(5) describes it, which attributes and sparse checkouts use too.</summary>
internal sealed class PathPattern
{
    private readonly byte[] _glob;
    private readonly bool _ignoreCase;
    private readonly bool _onlyFolders;
    private readonly bool _anyLevel;
    private readonly int _literalStart;
    private readonly bool _isSuffix;

    public PathPattern(ReadOnlySpan<byte> text, bool ignoreCase)
    {
        IsNegated = text.StartsWith("!"u8);
        text = text[(IsNegated ? 1 : 0)..];
        _onlyFolders = text.EndsWith("/"u8);
        text = text[..^(_onlyFolders ? 1 : 0)];
        _anyLevel = !text.Contains((byte)'/');
        _glob = text[(text.StartsWith("/"u8) ? 1 : 0)..].ToArray();
        _ignoreCase = ignoreCase;
        _literalStart = _glob.AsSpan().IndexOfAny(Wildcards) is >= 0 and var first ? first : _glob.Length;
        _isSuffix = _anyLevel && _glob is [(byte)'*', ..] && _glob.AsSpan(1).IndexOfAny(Wildcards) < 0;
    }

    public bool IsNegated { get; }

    private static ReadOnlySpan<byte> Wildcards => "*?[\\"u8;

    /// <param name="path">Relative to the folder of the file that holds the pattern.</param>
    /// <param name="name">Its last part.</param>
    public bool Matches(ReadOnlySpan<byte> path, ReadOnlySpan<byte> name, bool isFolder)
    {
        var text = _anyLevel ? name : path;
        if (_onlyFolders && !isFolder)
        {
            return false;
        }

        if (!_ignoreCase && _isSuffix)
        {
            return text.EndsWith(_glob.AsSpan(1));
        }

        return (_ignoreCase || text.StartsWith(_glob.AsSpan(0, _literalStart))) &&
            Wildmatch.IsMatch(_glob, text, pathname: true, _ignoreCase);
    }
}
