using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>A blob's content: in memory, or if it is large, read from its source each time that it is needed.</summary>
internal readonly ref struct Blob
{
    private const int MaxInMemory = 4 << 20;

    private readonly ReadOnlySpan<byte> _content;
    private readonly Action<ContentSink>? _stream;

    public Blob(ObjectId id, ReadOnlySpan<byte> content)
    {
        Id = id;
        Size = content.Length;
        _content = content;
    }

    public Blob(ObjectId id, long size, Action<ContentSink> stream)
    {
        Id = id;
        Size = size;
        _stream = stream;
    }

    public ObjectId Id { get; }

    public long Size { get; }

    public ReadOnlySpan<byte> Whole => _stream is null ? _content : Collect(_stream, Size);

    /// <summary>Null where the content is in memory.</summary>
    public Action<ContentSink>? Stream => _stream;

    /// <summary>Valid until the next call on the reader.</summary>
    public static Blob Open(IObjectReader reader, ObjectId id) =>
        reader.SizeOf(id) > MaxInMemory && reader.TryReadHeader(id, out var kind, out var size) &&
        kind == ObjectKind.Blob
            ? Streamed(reader, id, size)
            : new Blob(id, reader.Read(id, ObjectKind.Blob));

    public bool MayContain(ReadOnlySpan<byte> bytes) => _stream is not null || _content.IndexOf(bytes) >= 0;

    public void CopyTo(ContentSink sink)
    {
        if (_stream is null)
        {
            sink(_content);
        }
        else
        {
            _stream(sink);
        }
    }

    private static Blob Streamed(IObjectReader reader, ObjectId id, long size) => new(id, size, sink =>
    {
        if (!reader.TryStream(id, sink))
        {
            throw CloneException.Corrupt($"The blob {id} is missing.");
        }
    });

    private static ReadOnlySpan<byte> Collect(Action<ContentSink> stream, long size)
    {
        using var content = size <= Array.MaxLength
            ? new MemoryStream((int)size)
            : throw Limits.Exceeded("The size of a file that must be held in memory", Array.MaxLength);
        stream(content.Write);
        return content.GetBuffer().AsSpan(0, (int)content.Length);
    }
}
