using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs.Compression;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// Finds a pack's entries as they arrive. Only inflating one tells where it ends, so the inflated bytes are kept in an
/// arena and handed to the workers a run at a time.
/// </summary>
internal sealed class EntryScanner(PackInput input, IndexingJob job, ResolverCrew crew)
{
    private const int LargestInArena = 4 << 20;
    private const int MostEntriesInRun = 32 << 10;

    private readonly Inflater _inflater = new();
    private readonly EntryTable _table = job.Table;
    private DeltaForest _forest = new(job.Table, 0);

    public InflateResult ScanEntry()
    {
        var offset = input.Position;
        input.TakeCrc();
        var result = EntryHeader.Read(input, job.Options.Format.IdLength(), out var header);
        if (result != InflateResult.Done)
        {
            return result;
        }

        var entry = new PackEntry
        {
            Offset = offset,
            Size = header.Size,
            Id = header.BaseId,
            Type = header.Type,
            HeaderLength = (byte)header.Length,
            Base = header.Type == EntryType.OffsetDelta
                ? _table.FindByOffset(offset - header.BaseDistance)
                : PackEntry.NoBase,
        };
        var arenaOffset = DeltaNode.None;
        result = header.Size <= LargestInArena ? Hold((int)header.Size, out arenaOffset) : Pass(ref entry);
        return result == InflateResult.Done ? Record(ref entry, arenaOffset) : result;
    }

    public void Finish() => crew.Finish(_forest);

    private InflateResult Hold(int size, out int arenaOffset)
    {
        if (_forest.Arena is { } arena && (size > arena.Length - _forest.ArenaUsed || _forest.Count > MostEntriesInRun))
        {
            crew.Start(_forest);
            _forest = new DeltaForest(_table, _table.Count);
        }

        _forest.Arena ??= crew.RentArena(size);
        arenaOffset = _forest.ArenaUsed;
        return _inflater.Inflate(input, _forest.Arena.Span.Slice(arenaOffset, size));
    }

    // A large blob is hashed as it goes by. Anything else that large is read again, now that its size is proven.
    private InflateResult Pass(ref PackEntry entry)
    {
        if (entry.Type != EntryType.Blob)
        {
            return entry.Size <= Limits.ObjectInMemory ? _inflater.Inflate(input, entry.Size, _ => crew.ThrowIfFailed())
                : job.IsSalvage ? InflateResult.Corrupt
                : throw BufferPool.TooLarge();
        }

        using var hasher = ObjectHashing.StartStream(job.Options.Format, ObjectKind.Blob, entry.Size);
        var result = _inflater.Inflate(input, entry.Size, piece =>
        {
            crew.ThrowIfFailed();
            hasher.Append(piece);
        });
        if (result == InflateResult.Done)
        {
            (entry.Id, entry.Kind) = (hasher.Finish(), ObjectKind.Blob);
            job.AddResolved(1);
        }

        return result;
    }

    private InflateResult Record(ref PackEntry entry, int arenaOffset)
    {
        if (entry.Type == EntryType.OffsetDelta && entry.Base == PackEntry.NoBase)
        {
            return job.IsSalvage ? InflateResult.Done : InflateResult.Corrupt;
        }

        entry.Crc = input.TakeCrc();
        var number = _table.Add(entry);
        if (!entry.IsResolved)
        {
            _forest.ArenaUsed += arenaOffset == DeltaNode.None ? 0 : (int)entry.Size;
            _forest.Offer(number, arenaOffset);
        }

        return InflateResult.Done;
    }
}
