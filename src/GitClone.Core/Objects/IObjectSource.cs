namespace GitClone.Core.Objects;

/// <summary>Objects by id. Any thread may use it; each reads through a reader of its own.</summary>
internal interface IObjectSource
{
    ObjectFormat Format { get; }

    bool Contains(in ObjectId id);

    /// <summary>A key that sorts objects in the order in which they are cheapest to read; -1 when absent.</summary>
    long PositionOf(in ObjectId id);

    IObjectReader OpenReader();
}

/// <summary>Buffers and a cache of delta bases, for one thread.</summary>
internal interface IObjectReader : IDisposable
{
    /// <summary>The content stays valid until the next call on this reader.</summary>
    bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content);

    bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size);

    /// <summary>-1 when absent. Unlike an object's kind, its size is known without following its deltas.</summary>
    long SizeOf(in ObjectId id) => TryReadHeader(id, out _, out var size) ? size : -1;

    /// <summary>Hands over the content in pieces, so that a large blob needs little memory.</summary>
    bool TryStream(in ObjectId id, ContentSink sink);
}

internal delegate void ContentSink(ReadOnlySpan<byte> piece);

internal static class ObjectReading
{
    /// <summary>The content of an object that must be there and be of that kind.</summary>
    public static ReadOnlySpan<byte> Read(this IObjectReader reader, scoped in ObjectId id, ObjectKind expected)
    {
        if (!reader.TryRead(id, out var kind, out var content))
        {
            throw CloneException.Corrupt($"The {expected.Noun()} {id} is missing.");
        }

        return kind == expected ? content : throw WrongKind(id, kind, expected);
    }

    /// <summary>Follows tags to what they finally name. The kind is None where an object is absent.</summary>
    public static ObjectId Peel(this IObjectReader reader, ObjectId id, out ObjectKind kind)
    {
        while (reader.TryReadHeader(id, out kind, out _) && kind == ObjectKind.Tag)
        {
            id = TagHeader.Parse(reader.Read(id, ObjectKind.Tag), id.Format).Target;
        }

        return id;
    }

    public static CloneException WrongKind(in ObjectId id, ObjectKind found, ObjectKind expected) =>
        CloneException.Corrupt($"The object {id} is a {found.Noun()} where a {expected.Noun()} is needed.");
}
