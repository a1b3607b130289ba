using System.Runtime.CompilerServices;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Compression;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// Finds a pack's entries as they arrive. Only inflating one tells where it ends, so the inflated bytes are kept in an
/// arena and handed to the workers a batch at a time. A delta whose base is in an earlier batch is deferred: the base
/// must be built again, which is best done for many deltas at once, or while the workers have nothing else to do.
/// </summary>
internal sealed class EntryScanner(PackInput input, IndexingJob job, DeltaWorkers workers)
{
    private const int MaxSizeInArena = 4 << 20;
    private const int MaxEntriesInBatch = 32 << 10;
    private const int DeferredArenaLength = 8 << 20;
    private const int MaxDeferredEntries = 256 << 10;

    // git's longest chain by default. A checkout that waits for a tree is worth building that much again.
    private const int MaxRebuiltForCheckout = 50;

    private readonly Inflater _inflater = new();
    private readonly EntryTable _table = job.Table;
    private DeltaBatch _batch = new(job.Table, 0);
    private DeltaBatch _deferred = new(job.Table, 0);
    private int _deferredEntries;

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
        result = header.Size <= MaxSizeInArena
            ? InflateIntoArena((int)header.Size, out arenaOffset)
            : InflateLarge(ref entry);
        return result == InflateResult.Done ? Record(ref entry, arenaOffset) : result;
    }

    public void Finish()
    {
        if (_deferred.Count > 0)
        {
            workers.Start(_batch);
        }

        workers.Finish(_deferred.Count > 0 ? _deferred : _batch);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private InflateResult InflateIntoArena(int size, out int arenaOffset)
    {
        if (!_batch.HasRoom(size) || _batch.Count > MaxEntriesInBatch)
        {
            workers.Start(_batch);
            _batch = workers.NewBatch(_table.Count);
        }

        _batch.Arena ??= workers.RentArena(size);
        arenaOffset = _batch.ArenaUsed;
        return _inflater.Inflate(input, _batch.Arena.Span.Slice(arenaOffset, size));
    }

    // A large blob is hashed as it arrives. Any other large entry is only checked here, and read again by a worker.
    private InflateResult InflateLarge(ref PackEntry entry)
    {
        if (entry.Type != EntryType.Blob)
        {
            return entry.Size <= Limits.ObjectInMemory
                ? _inflater.Inflate(input, entry.Size, _ => workers.ThrowIfFailed())
                : job.IsSalvage ? InflateResult.Corrupt
                : throw BufferPool.TooLarge();
        }

        using var hasher = job.Options.StartStream(job.Options.Format, ObjectKind.Blob, entry.Size);
        var result = _inflater.Inflate(input, entry.Size, piece =>
        {
            workers.ThrowIfFailed();
            hasher.Append(piece);
        });
        if (result == InflateResult.Done)
        {
            (entry.Id, entry.Kind) = (hasher.Finish(), ObjectKind.Blob);
            job.AddResolved(1);
        }

        return result;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private InflateResult Record(ref PackEntry entry, int arenaOffset)
    {
        if (entry.Type == EntryType.OffsetDelta && entry.Base == PackEntry.NoBase)
        {
            return job.IsSalvage ? InflateResult.Done : InflateResult.Corrupt;
        }

        entry.Crc = input.TakeCrc();
        entry.DependsOnRefDelta =
            entry.Type == EntryType.RefDelta || (entry.Base >= 0 && _table[entry.Base].DependsOnRefDelta);
        var number = _table.Add(entry);
        if (entry.IsResolved || entry.DependsOnRefDelta)
        {
            return InflateResult.Done;
        }

        var size = arenaOffset == DeltaNode.None ? 0 : (int)entry.Size;
        if (_batch.TryAdd(number, arenaOffset, IsAwaitedTree(number) ? MaxRebuiltForCheckout : 0))
        {
            _batch.ArenaUsed += size;
        }
        else
        {
            Defer(number, arenaOffset, size);
        }

        return InflateResult.Done;
    }

    private bool IsAwaitedTree(int number)
    {
        if (job.Options.Listener is not { AwaitsTrees: true })
        {
            return false;
        }

        for (var steps = 0; steps < MaxRebuiltForCheckout && _table[number].Base >= 0; steps++)
        {
            number = _table[number].Base;
        }

        return _table[number].Type == EntryType.Tree;
    }

    private void Defer(int number, int arenaOffset, int size)
    {
        // Each batch builds its bases again. With two cores and a fast source, no core has the time for that.
        var isWorthStarting = _deferred.ArenaUsed >= DeltaWorkers.ArenaLength && workers.IsIdle &&
            (job.Operation.Workers.Size > 2 || input.IsSlow);
        if (isWorthStarting || !_deferred.HasRoom(size) || _deferredEntries > MaxDeferredEntries)
        {
            workers.Start(_deferred);
            (_deferred, _deferredEntries) = (new DeltaBatch(_table, number), 0);
        }

        _deferred.Arena ??= workers.RentArena(DeferredArenaLength);
        if (arenaOffset != DeltaNode.None)
        {
            _batch.Arena!.Span.Slice(arenaOffset, size).CopyTo(_deferred.Arena.Span[_deferred.ArenaUsed..]);
        }

        _deferred.TryAdd(number, arenaOffset == DeltaNode.None ? arenaOffset : _deferred.ArenaUsed, int.MaxValue);
        _deferred.ArenaUsed += size;
        _deferredEntries++;
    }
}
