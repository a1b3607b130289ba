using System.Buffers.Text;

namespace GitClone.Core.Objects;

/// <summary>The links of a commit, read in place: a tree line, then any number of parent lines.</summary>
internal readonly ref struct CommitHeader
{
    private readonly ReadOnlySpan<byte> _afterTree;
    private readonly ObjectFormat _format;

    public CommitHeader(ReadOnlySpan<byte> commit, ObjectFormat format)
    {
        _format = format;
        Tree = HeaderLine.ReadId(commit, "tree "u8, format);
        _afterTree = commit[HeaderLine.Length("tree "u8, format)..];
        while (ParentLine(ParentCount).StartsWith("parent "u8))
        {
            _ = Parent(ParentCount++);
        }
    }

    public ObjectId Tree { get; }

    public int ParentCount { get; }

    /// <summary>The committer's time in seconds since 1970, or 0 where the line is malformed.</summary>
    public long Time
    {
        get
        {
            var start = _afterTree.IndexOf("\ncommitter "u8);
            var line = start < 0 ? default : _afterTree[(start + 1)..];
            line = line[..Math.Max(0, line.IndexOf((byte)'\n'))];
            var stamp = line[(line.LastIndexOf((byte)'>') + 1)..].TrimStart((byte)' ');
            return Utf8Parser.TryParse(stamp, out long seconds, out _) ? seconds : 0;
        }
    }

    public ObjectId Parent(int index) => HeaderLine.ReadId(ParentLine(index), "parent "u8, _format);

    public ObjectId[] Parents()
    {
        var parents = new ObjectId[ParentCount];
        for (var number = 0; number < parents.Length; number++)
        {
            parents[number] = Parent(number);
        }

        return parents;
    }

    private ReadOnlySpan<byte> ParentLine(int index) => _afterTree[(index * HeaderLine.Length("parent "u8, _format))..];
}
