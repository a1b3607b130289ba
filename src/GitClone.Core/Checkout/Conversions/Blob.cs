using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>A blob's content: in memory, or if it is large, read from its source each time that it is needed.</summary>
internal readonly ref struct Blob
{
    private const int LargestHeld = 4 << 20;

    private readonly ReadOnlySpan<byte> _content;
    private readonly IObjectReader? _reader;

    public Blob(ObjectId id, ReadOnlySpan<byte> content)
    {
        Id = id;
        Size = content.Length;
        _content = content;
    }

    private Blob(ObjectId id, long size, IObjectReader reader)
    {
        Id = id;
        Size = size;
        _reader = reader;
    }

    public ObjectId Id { get; }

    public long Size { get; }

    public ReadOnlySpan<byte> Whole => _reader is null ? _content : _reader.Read(Id, ObjectKind.Blob);

    /// <summary>Valid until the next call on the reader.</summary>
    public static Blob Open(IObjectReader reader, ObjectId id) =>
        reader.TryReadHeader(id, out var kind, out var size) && kind == ObjectKind.Blob && size > LargestHeld
            ? new Blob(id, size, reader)
            : new Blob(id, reader.Read(id, ObjectKind.Blob));

    public bool MayContain(ReadOnlySpan<byte> bytes) => _reader is not null || _content.IndexOf(bytes) >= 0;

    public void CopyTo(ContentSink sink)
    {
        if (_reader is null)
        {
            sink(_content);
        }
        else if (!_reader.TryStream(Id, sink))
        {
            throw CloneException.Corrupt($"The blob {Id} is missing.");
        }
    }
}
