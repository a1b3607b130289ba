using System.Collections.Concurrent;
using System.IO.Compression;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Writing;

/// <summary>
/// Compresses the entries that a new pack can't copy. That is most of the work of completing a thin pack, so small
/// objects are compressed ahead of their turn, on all workers.
/// </summary>
internal sealed class EntryDeflater(IObjectSource objects, Operation operation) : IDisposable
{
    private const int MaxSize = 1 << 20;
    private const int MaxBytesAhead = 4 << 20;

    private readonly ConcurrentStack<IObjectReader> _readers = new();
    private readonly Dictionary<ObjectId, Entry> _ready = [];

    /// <summary>Streams what the producer makes through zlib.</summary>
    public static void Deflate(Action<ContentSink> produce, ContentSink sink)
    {
        using var compressed = new MemoryStream();
        var isEmpty = true;
        using (var deflater = new ZLibStream(compressed, CompressionLevel.Optimal, leaveOpen: true))
        {
            produce(piece =>
            {
                isEmpty &= piece.IsEmpty;
                deflater.Write(piece);
                Drain();
            });
        }

        if (isEmpty)
        {
            // ZLibStream writes nothing at all for no input.
            sink([0x78, 0x9C, 0x03, 0x00, 0x00, 0x00, 0x00, 0x01]);
            return;
        }

        Drain();

        void Drain()
        {
            sink(compressed.GetBuffer().AsSpan(0, (int)compressed.Length));
            compressed.SetLength(0);
        }
    }

    /// <summary>Compresses the objects from the first on, as far as memory allows, and forgets earlier ones.</summary>
    public void Prepare(List<ObjectId> ids)
    {
        var entries = new Entry?[ids.Count];
        var (taken, bytes) = (0, 0L);
        operation.Workers.Spread(ids.Count, Work, operation.Cancellation);
        _ready.Clear();
        for (var at = 0; at < entries.Length; at++)
        {
            if (entries[at] is { } entry)
            {
                _ready[ids[at]] = entry;
            }
        }

        void Work(CancellationToken stop)
        {
            var reader = _readers.TryPop(out var idle) ? idle : objects.OpenReader();
            try
            {
                while (Volatile.Read(ref bytes) < MaxBytesAhead && Interlocked.Increment(ref taken) - 1 is var at &&
                    at < entries.Length)
                {
                    stop.ThrowIfCancellationRequested();
                    Interlocked.Add(ref bytes, (entries[at] = Compress(reader, ids[at]))?.Data.Length ?? 0);
                }
            }
            finally
            {
                _readers.Push(reader);
            }
        }
    }

    /// <summary>Null for an object that was not prepared, or is large or absent.</summary>
    public Entry? Take(ObjectId id) => _ready.Remove(id, out var entry) ? entry : null;

    public void Dispose()
    {
        while (_readers.TryPop(out var reader))
        {
            reader.Dispose();
        }
    }

    private static Entry? Compress(IObjectReader reader, ObjectId id)
    {
        if (reader.SizeOf(id) is < 0 or > MaxSize)
        {
            return null;
        }

        using var data = new MemoryStream();
        var (kind, size) = (ObjectKind.None, 0);
        Deflate(
            sink =>
            {
                reader.TryRead(id, out kind, out var content);
                size = content.Length;
                sink(content);
            },
            data.Write);
        return kind == ObjectKind.None ? null : new Entry(kind, size, data.ToArray());
    }

    internal sealed record Entry(ObjectKind Kind, int Size, byte[] Data);
}
