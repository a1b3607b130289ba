using System.IO.Compression;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs;

/// <summary>
/// Makes a self-contained pack from stored objects. Entries are copied as they are, deltas too when their base comes
/// along; only the others are compressed anew.
/// </summary>
internal sealed class PackWriter : IDisposable
{
    private const long Unwritten = 0;
    private const long WaitingForBase = -1;

    private readonly PackedObjects _objects;
    private readonly Dictionary<ObjectId, long> _offsets = [];
    private readonly Dictionary<PackFile, (long[] Offsets, int[] Positions)> _reverseIndexes = [];
    private readonly BufferPool _pool = new();
    private readonly EntryReader _entries;
    private readonly IObjectReader _reader;
    private readonly ChecksummedFile _output;

    private PackWriter(PackedObjects objects, string path)
    {
        _objects = objects;
        _output = new ChecksummedFile(path, objects.Format);
        _entries = new EntryReader(objects.Format, _pool, objects.Cancellation);
        _reader = objects.OpenReader();
    }

    public static void Write(PackedObjects objects, IReadOnlyCollection<ObjectId> ids, string path, Operation operation)
    {
        using var writer = new PackWriter(objects, path);
        var ordered = ids.Where(id => writer._offsets.TryAdd(id, Unwritten)).ToArray();
        Array.Sort(Array.ConvertAll(ordered, id => objects.PositionOf(id)), ordered);
        writer._output.Write(PackFile.Signature);
        writer._output.WriteWord(2);
        writer._output.WriteWord((uint)ordered.Length);
        var waiting = new Stack<ObjectId>();
        for (var done = 0; done < ordered.Length; done++)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            operation.Observer.Progress(new(ClonePhase.Copying, done, ordered.Length, writer._output.Position));
            for (waiting.Push(ordered[done]); waiting.TryPop(out var id);)
            {
                if (writer._offsets[id] <= Unwritten && writer.WriteOrNameBase(id) is { } first)
                {
                    waiting.Push(id);
                    waiting.Push(first);
                }
            }
        }

        writer._output.Finish(flushToDisk: false);
    }

    public void Dispose()
    {
        _output.Dispose();
        _reader.Dispose();
        _entries.Dispose();
        _pool.Dispose();
    }

    private ObjectId? WriteOrNameBase(in ObjectId id)
    {
        var start = _output.Position;
        if (!_objects.TryLocate(id, out var location))
        {
            Compress(id);
        }
        else if (_entries.ReadHeader(location.Pack.Handle, location.Offset) is var header && !header.IsDelta)
        {
            Copy(location, header, header.Type, 0);
        }
        else
        {
            _offsets[id] = WaitingForBase;
            var baseId = BaseOf(location, header);
            switch (_offsets.GetValueOrDefault(baseId, WaitingForBase))
            {
                case Unwritten:
                    return baseId;
                case WaitingForBase:
                    Compress(id);
                    break;
                case var baseOffset:
                    Copy(location, header, EntryType.OffsetDelta, start - baseOffset);
                    break;
            }
        }

        _offsets[id] = start;
        return null;
    }

    private ObjectId BaseOf(in PackLocation location, in EntryHeader header)
    {
        if (header.Type == EntryType.RefDelta)
        {
            return header.BaseId;
        }

        var index = location.Pack.Index;
        if (!_reverseIndexes.TryGetValue(location.Pack, out var reverse))
        {
            var positions = Enumerable.Range(0, index.Count).ToArray();
            reverse = (Array.ConvertAll(positions, index.OffsetAt), positions);
            Array.Sort(reverse.Offsets, positions);
            _reverseIndexes[location.Pack] = reverse;
        }

        var found = Array.BinarySearch(reverse.Offsets, location.Offset - header.BaseDistance);
        return found >= 0 ? index.IdAt(reverse.Positions[found]) : throw Delta.Malformed();
    }

    // A salvaged pack has gaps, so only inflating an entry tells where it ends.
    private void Copy(in PackLocation location, in EntryHeader header, EntryType type, long baseDistance)
    {
        var data = location.Offset + header.Length;
        var end = _entries.Stream(location.Pack.Handle, data, header.Size, static _ => { });
        WriteHeader(type, header.Size, baseDistance);
        _entries.CopyRaw(location.Pack.Handle, data, end, _output.Write);
    }

    private void Compress(in ObjectId id)
    {
        if (!_reader.TryReadHeader(id, out var kind, out var size))
        {
            throw CloneException.Corrupt($"The object {id} is missing.");
        }

        WriteHeader((EntryType)kind, size, 0);
        if (size == 0)
        {
            // ZLibStream writes nothing at all for no input.
            _output.Write([0x78, 0x9C, 0x03, 0x00, 0x00, 0x00, 0x00, 0x01]);
            return;
        }

        using var compressed = new MemoryStream();
        using (var deflater = new ZLibStream(compressed, CompressionLevel.Optimal, leaveOpen: true))
        {
            _reader.TryStream(id, piece =>
            {
                deflater.Write(piece);
                Drain(compressed);
            });
        }

        Drain(compressed);
    }

    private void Drain(MemoryStream compressed)
    {
        _output.Write(compressed.GetBuffer().AsSpan(0, (int)compressed.Length));
        compressed.SetLength(0);
    }

    private void WriteHeader(EntryType type, long size, long baseDistance)
    {
        Span<byte> header = stackalloc byte[EntryHeader.LongestLength];
        _output.Write(header[..EntryHeader.Write(header, type, size, baseDistance)]);
    }
}
