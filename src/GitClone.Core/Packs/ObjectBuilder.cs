using GitClone.Core.Objects;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs;

/// <summary>
/// Loads entries and applies deltas on one thread. What is larger than <paramref name="maxInMemory"/> goes to a
/// temporary file, unless the caller needs it in memory. The caller releases each result to <see cref="Pool"/>.
/// </summary>
/// <param name="spillFolder">Null for the system's folder of temporary files.</param>
internal sealed class ObjectBuilder(
    ObjectFormat format, long maxInMemory, string? spillFolder, CancellationToken cancellation) : IDisposable
{
    private EntryReader? _entries;

    public BufferPool Pool { get; } = new();

    public EntryReader Entries => _entries ??= new EntryReader(format, Pool, cancellation);

    public bool IsLarge(long size) => size > maxInMemory;

    /// <param name="offset">Where the entry's zlib stream starts.</param>
    public ObjectData Inflate(IReadableFile pack, long offset, long size, bool maySpill)
    {
        if (!maySpill || !IsLarge(size))
        {
            return new ObjectData(Entries.Inflate(pack, offset, size));
        }

        var file = Pool.RentFile(spillFolder, cancellation);
        Entries.Stream(pack, offset, size, file.Append);
        return new ObjectData(file);
    }

    /// <summary>Copies an object from another reader. Only a blob goes to a file. Null where it is absent.</summary>
    public ObjectData? Copy(IObjectReader reader, in ObjectId id, out ObjectKind kind)
    {
        if (IsLarge(reader.SizeOf(id)) && reader.TryReadHeader(id, out kind, out _) && kind == ObjectKind.Blob)
        {
            var file = Pool.RentFile(spillFolder, cancellation);
            return reader.TryStream(id, file.Append) ? new ObjectData(file) : null;
        }

        return reader.TryRead(id, out kind, out var content) ? new ObjectData(Pool.Copy(content)) : null;
    }

    /// <summary>Null where the delta is malformed or not for this base.</summary>
    public ObjectData? Apply(in ObjectData source, in ObjectData delta, bool maySpill)
    {
        var size = Delta.ResultSize(delta);
        if (maySpill && IsLarge(size))
        {
            var spilled = new ObjectData(Pool.RentFile(spillFolder, cancellation));
            if (Delta.TryStream(source, delta, spilled.File!.Append))
            {
                return spilled;
            }

            Pool.Release(spilled);
            return null;
        }

        var result = source.File is null && delta.File is null
            ? Delta.Apply(source.Memory.Span, delta.Memory.Span, Pool)
            : ApplyFromFile(source, delta, size);
        return result is null ? null : new ObjectData(result);
    }

    public void Dispose()
    {
        _entries?.Dispose();
        Pool.Dispose();
    }

    private NativeBuffer? ApplyFromFile(in ObjectData source, in ObjectData delta, long size)
    {
        // The first piece comes only once the size has been checked against the instructions.
        NativeBuffer? result = null;
        var filled = 0;
        var isSound = Delta.TryStream(source, delta, piece =>
        {
            piece.CopyTo((result ??= Pool.Rent(size)).Span[filled..]);
            filled += piece.Length;
        });
        return isSound ? result ?? Pool.Rent(0) : null;
    }
}
