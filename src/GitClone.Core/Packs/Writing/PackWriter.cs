using System.IO.Hashing;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Writing;

/// <summary>
/// Makes a self-contained pack from stored objects. Entries are copied as they are, deltas too when their base comes
/// along; only the others are compressed anew.
/// </summary>
internal sealed class PackWriter : IDisposable
{
    private const long Unwritten = 0;
    private const long WaitingForBase = -1;
    private const int ReportInterval = 256;
    private const int LookAhead = 256;
    private const int SearchesPerTurn = 4096;

    private readonly PackedObjects _objects;
    private readonly ObjectTable<WrittenEntry> _table = new();
    private readonly ReverseIndexes _reverse = new();
    private readonly Crc32 _crc = new();
    private readonly ContentSink _addToCrc;
    private readonly ContentSink _write;
    private readonly NewDeltas? _newDeltas;
    private readonly BufferPool _pool = new();
    private readonly EntryReader _entries;
    private readonly IObjectReader _reader;
    private readonly ChecksummedFile _output;
    private readonly EntryDeflater _deflater;

    // The entries' numbers in the order of their sources, and how far writing and looking ahead have come in it.
    private int[] _order = [];
    private long[] _positions = [];
    private PackFile[] _packs = [];
    private int _turn;
    private int _lookedAhead;

    private PackWriter(PackedObjects objects, string path, NewDeltas? newDeltas, Operation operation)
    {
        _newDeltas = newDeltas;
        _objects = objects;
        (_addToCrc, _write) = (_crc.Append, Write);
        _output = new ChecksummedFile(path, objects.Format);
        _entries = new EntryReader(objects.Format, _pool, objects.Cancellation);
        _reader = objects.OpenReader();
        _deflater = new EntryDeflater(objects, operation);
    }

    /// <param name="newDeltas">Deltas to write in place of what is stored. Their bases are among the ids.</param>
    public static WrittenPack Write(
        PackedObjects objects,
        IEnumerable<ObjectId> ids,
        string path,
        Operation operation,
        NewDeltas? newDeltas = null)
    {
        while (true)
        {
            var packs = objects.Packs;
            try
            {
                using var writer = new PackWriter(objects, path, newDeltas, operation);
                return new WrittenPack(path, writer.WriteAll(ids, operation), writer._table);
            }
            catch (PackRemovedException) when (objects.Rescan(packs))
            {
                // git has repacked the source, so the pack is written again from the new packs.
            }
        }
    }

    public void Dispose()
    {
        _output.Dispose();
        _deflater.Dispose();
        _reader.Dispose();
        _entries.Dispose();
        _pool.Dispose();
    }

    private ObjectId WriteAll(IEnumerable<ObjectId> ids, Operation operation)
    {
        foreach (var id in ids.Where(id => _table.NumberOf(id) < 0))
        {
            _table.Add(new WrittenEntry(id));
        }

        _packs = _objects.Packs;
        _positions = FindPositions(operation);
        var order = _order = SortedKeys.Sort(_positions);
        _output.Write(PackFile.Signature);
        _output.WriteWord(2);
        _output.WriteWord((uint)order.Length);
        var waiting = new Stack<int>();
        for (; _turn < order.Length; _turn++)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            if (_turn % ReportInterval == 0)
            {
                operation.Observer.Progress(new(ClonePhase.Copying, _turn, order.Length, _output.Position));
            }

            for (waiting.Push(order[_turn]); waiting.TryPop(out var number);)
            {
                ref var entry = ref _table[number];
                if (entry.Offset > Unwritten)
                {
                    continue;
                }

                var known = number == order[_turn] ? _objects.LocationAt(_positions[_turn], _packs) : null;
                if (WriteOrReturnBase(ref entry, known) is { } first)
                {
                    waiting.Push(number);
                    waiting.Push(first);
                }
            }
        }

        return _output.Finish(flushToDisk: false);
    }

    // Each search misses the processor's cache, so several run at once.
    private long[] FindPositions(Operation operation)
    {
        var positions = new long[_table.Count];
        var taken = 0;
        operation.Workers.Spread(1 + (positions.Length / SearchesPerTurn), Search, operation.Cancellation);
        return positions;

        void Search(CancellationToken stop)
        {
            while (Interlocked.Add(ref taken, SearchesPerTurn) is var end && end - SearchesPerTurn < positions.Length)
            {
                stop.ThrowIfCancellationRequested();
                for (var number = end - SearchesPerTurn; number < Math.Min(end, positions.Length); number++)
                {
                    positions[number] = _objects.PositionOf(_table[number].Id);
                }
            }
        }
    }

    /// <summary>Writes the object, unless it is a delta whose base must be written first.</summary>
    private int? WriteOrReturnBase(ref WrittenEntry entry, PackLocation? known)
    {
        var location = known.GetValueOrDefault();
        var isPacked = known is not null || _objects.TryLocate(entry.Id, out location);
        var header = isPacked ? _entries.ReadHeader(location.Pack, location.Offset) : default;
        var newDelta = _newDeltas?.Find(entry.Id);
        var baseNumber = newDelta is null ? StoredBaseOf(location, header) : _table.NumberOf(newDelta.BaseId);

        // A base that is itself waiting is part of a cycle, and so is no more use than one that is left out.
        entry.Offset = WaitingForBase;
        var baseOffset = baseNumber < 0 ? WaitingForBase : _table[baseNumber].Offset;
        if (baseOffset == Unwritten)
        {
            return baseNumber;
        }

        entry.Offset = _output.Position;
        if (baseOffset > 0 && newDelta is not null)
        {
            WriteDelta(newDelta, entry.Offset - baseOffset);
        }
        else if (baseOffset > 0)
        {
            Copy(location, header, EntryType.OffsetDelta, entry.Offset - baseOffset);
        }
        else if (isPacked && !header.IsDelta)
        {
            Copy(location, header, header.Type, 0);
        }
        else
        {
            Compress(entry.Id);
        }

        entry.Crc = TakeCrc();
        return null;
    }

    /// <summary>The number of a stored delta's base. -1 where that is left out, and for a whole object.</summary>
    private int StoredBaseOf(in PackLocation location, in EntryHeader header)
    {
        // The base is mostly taken from the same pack and lies close by, which spares looking up its id.
        var turn = header.Type == EntryType.OffsetDelta && header.BaseDistance < location.Offset &&
            _objects.Packs == _packs
            ? _positions.FindNear(_turn, PackedObjects.PositionOf(location) - header.BaseDistance)
            : -1;
        return turn >= 0 ? _order[turn] : header.IsDelta ? _table.NumberOf(_reverse.BaseOf(location, header)) : -1;
    }

    private void WriteDelta(NewDelta delta, long baseDistance)
    {
        WriteHeader(EntryType.OffsetDelta, delta.Length, baseDistance);
        EntryDeflater.Deflate(sink => _newDeltas!.CopyTo(delta, sink), _write);
    }

    private void Copy(in PackLocation location, in EntryHeader header, EntryType type, long baseDistance)
    {
        var data = location.Offset + header.Length;
        var end = IndexedEnd(location) ?? _entries.Stream(location.Pack, data, header.Size, static _ => { });
        WriteHeader(type, header.Size, baseDistance);
        _entries.CopyRaw(location.Pack, data, end, _write);
    }

    // Salvaged packs have gaps, so the next offset is the entry's end only if the CRC agrees.
    private long? IndexedEnd(in PackLocation location)
    {
        if (_reverse.ExtentOf(location) is not var (next, crc))
        {
            return null;
        }

        _entries.CopyRaw(location.Pack, location.Offset, next, _addToCrc);
        return TakeCrc() == crc ? next : null;
    }

    private void Compress(ObjectId id)
    {
        var ready = _deflater.Take(id);
        if (ready is null && _turn >= _lookedAhead)
        {
            _deflater.Prepare([id, .. NextToCompress().Where(next => next != id)]);
            ready = _deflater.Take(id);
        }

        if (ready is not null)
        {
            WriteHeader((EntryType)ready.Kind, ready.Size, 0);
            Write(ready.Data);
            return;
        }

        if (!_reader.TryReadHeader(id, out var kind, out var size))
        {
            throw CloneException.Corrupt($"The object {id} is missing.");
        }

        WriteHeader((EntryType)kind, size, 0);
        EntryDeflater.Deflate(sink => _reader.TryStream(id, sink), _write);
    }

    // Loose objects, and deltas whose base is left out.
    private IEnumerable<ObjectId> NextToCompress()
    {
        _lookedAhead = Math.Min(_turn + LookAhead, _order.Length);
        for (var turn = _turn; turn < _lookedAhead; turn++)
        {
            var entry = _table[_order[turn]];
            if (entry.Offset == Unwritten && _newDeltas?.Find(entry.Id) is null &&
                (!_objects.TryLocate(entry.Id, out var location) ||
                    (_entries.ReadHeader(location.Pack, location.Offset) is { IsDelta: true } header &&
                        StoredBaseOf(location, header) < 0)))
            {
                yield return entry.Id;
            }
        }
    }

    private void WriteHeader(EntryType type, long size, long baseDistance)
    {
        Span<byte> header = stackalloc byte[EntryHeader.MaxLength];
        Write(header[..EntryHeader.Write(header, type, size, baseDistance)]);
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        _crc.Append(bytes);
        _output.Write(bytes);
    }

    private uint TakeCrc()
    {
        var crc = _crc.GetCurrentHashAsUInt32();
        _crc.Reset();
        return crc;
    }
}
