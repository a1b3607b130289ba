using System.Runtime.CompilerServices;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// One worker's pass over delta trees, depth first. Objects wait in the hasher's lanes while their deltas are already
/// being built, so even a single chain fills all lanes.
/// </summary>
internal sealed class DeltaResolver : IHashSink, IDisposable
{
    private const int Lanes = 16;
    private const int MinBytesForSecondWorker = 8 << 20;
    private const int MaxSpilledBases = 4;
    private const int ReportInterval = 512;

    private readonly IndexingJob _job;
    private readonly ObjectBuilder _builder;
    private readonly LinkCollector _links;
    private readonly IBatchHasher _hasher;
    private readonly long _laneBudget;
    private readonly Built[] _hashing = new Built[Lanes + 1];
    private readonly Stack<int> _freeTickets = new();
    private Built[] _pending = new Built[64];
    private int _pendingCount;
    private long _bytesInLanes;
    private int _unreported;
    private DeltaBatch _batch = null!;

    public DeltaResolver(IndexingJob job)
    {
        _job = job;
        _links = new LinkCollector(job.Links, job.Options.Format, job.Options.Shallow);
        _hasher = job.Options.CreateBatch(job.Options.Format, this);
        _laneBudget = Math.Clamp(job.Operation.Memory.Limit / 2 / job.Operation.Workers.Size, 4 << 20, 32 << 20);
        _builder = new ObjectBuilder(
            job.Options.Format, Math.Max(4 << 20, _laneBudget / 3), job.SpillFolder, job.Operation.Cancellation);
        _builder.Pool.MaxIdleBytes = Math.Max(_builder.Pool.MaxIdleBytes, _laneBudget * 7 / 8);
        for (var ticket = 0; ticket < _hashing.Length; ticket++)
        {
            _freeTickets.Push(ticket);
        }
    }

    /// <summary>Resolves trees until none is left. If they are much work, it asks once for another worker.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Run(DeltaBatch batch, Action? addWorker, CancellationToken cancellation)
    {
        _batch = batch;
        long built = 0;
        do
        {
            while (TryTakeNext(out var next))
            {
                cancellation.ThrowIfCancellationRequested();
                built += Resolve(next, cancellation);
                if (built > MinBytesForSecondWorker && addWorker is not null && batch.HasRootsLeft)
                {
                    addWorker();
                    addWorker = null;
                }
            }

            _hasher.Flush();
        }
        while (_pendingCount > 0);

        Report();
    }

    public void Hashed(int ticket, in ObjectId id)
    {
        ref var built = ref _hashing[ticket];
        _bytesInLanes -= built.Content.Length;
        Complete(built, id);
        _freeTickets.Push(ticket);
    }

    public void Dispose()
    {
        _hasher.Dispose();
        _builder.Dispose();
    }

    // For a delta, the content is still that of its base.
    private bool TryTakeNext(out Built next)
    {
        next = _pendingCount > 0 ? _pending[_pendingCount - 1] : default;
        return _pendingCount > 0 ? _pendingCount-- > 0 : _batch.TryTakeRoot(out next.Node);
    }

    /// <summary>Returns the size of the object that it built.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private long Resolve(Built built, CancellationToken cancellation)
    {
        ref var node = ref _batch[built.Node];
        var isBranch = built.Kind == ObjectKind.None && node.Parent != DeltaNode.None;
        if ((isBranch && !TryRebuild(node.Parent, ref built)) || !TryBuild(node, ref built))
        {
            return 0;
        }

        var length = built.Content.Length;
        Schedule(node.FirstChild, built);
        if (!node.NeedsHash)
        {
            _builder.Pool.Release(built.Content);
            return length;
        }

        // Similar trees follow each other here, which makes collecting cheap. The hasher finishes in another order.
        if (built.Kind == ObjectKind.Tree && _job.CollectsLinks)
        {
            _links.CollectTree(built.Content.Memory.Span);
        }

        Hash(built, cancellation);
        return length;
    }

    // A branch is split off only near the root, which bounds the recursion.
    private bool TryRebuild(int number, ref Built built) =>
        (_batch[number].Parent == DeltaNode.None || TryRebuild(_batch[number].Parent, ref built)) &&
        TryBuild(_batch[number], ref built);

    // Replaces the base, or nothing, with the node's object. False for a damaged delta in a salvage.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryBuild(in DeltaNode node, ref Built built)
    {
        var stored = Load(node);
        if (built.Kind == ObjectKind.None)
        {
            (built.Kind, built.Content) = ((ObjectKind)_job.Table[node.Entry].Type, stored);
            return true;
        }

        // Commits, trees and tags are parsed, so they must be in memory.
        var result = _builder.Apply(built.Content, stored, maySpill: built.Kind == ObjectKind.Blob);
        _builder.Pool.Release(stored);
        _builder.Pool.Release(built.Content);
        built.Content = result ?? default;
        return result is not null || (_job.IsSalvage ? false : throw Delta.Malformed());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ObjectData Load(in DeltaNode node)
    {
        ref var entry = ref _job.Table[node.Entry];
        if (node.ArenaOffset != DeltaNode.None)
        {
            return new ObjectData(_batch.Arena!.Memory.Slice(node.ArenaOffset, (int)entry.Size), null, null);
        }

        if (entry.IsExternal)
        {
            using var reader = _job.Options.Bases!.OpenReader();
            return _builder.Copy(reader, entry.Id, out _) ??
                throw CloneException.Corrupt($"The base {entry.Id} of a delta is missing.");
        }

        var maySpill = entry.Type is EntryType.Blob or EntryType.OffsetDelta or EntryType.RefDelta;
        return _builder.Inflate(_job.File, entry.Offset + entry.HeaderLength, entry.Size, maySpill);
    }

    private void Schedule(int firstChild, in Built parent)
    {
        for (var child = firstChild; child != DeltaNode.None; child = _batch[child].NextSibling)
        {
            if (_pendingCount == _pending.Length)
            {
                Array.Resize(ref _pending, 2 * _pendingCount);
            }

            _pending[_pendingCount++] = parent with { Node = child };
            parent.Content.AddUser();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Hash(in Built built, CancellationToken cancellation)
    {
        var length = built.Content.Length;
        if (length > _laneBudget / 3)
        {
            using var hasher = _job.Options.StartStream(_job.Options.Format, built.Kind, length);
            built.Content.CopyTo(piece =>
            {
                cancellation.ThrowIfCancellationRequested();
                hasher.Append(piece);
            });
            Complete(built, hasher.Finish());
            return;
        }

        if (_bytesInLanes + length > _laneBudget)
        {
            _hasher.Flush();
        }

        var ticket = _freeTickets.Pop();
        _hashing[ticket] = built;
        _bytesInLanes += length;
        _hasher.Add(built.Kind, built.Content.Memory, ticket);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Complete(in Built built, in ObjectId id)
    {
        var number = _batch[built.Node].Entry;
        _job.Table[number].Id = id;
        _job.Table[number].Kind = built.Kind;
        if (built.Content.File is null)
        {
            _job.Options.Listener?.Arrived(id, built.Kind, built.Content.Memory.Span);
        }

        if (built.Kind != ObjectKind.Blob && _job.CollectsLinks)
        {
            _links.CollectHeader(id, built.Kind, built.Content.Memory.Span);
            _job.Options.Check?.Invoke(id, built.Kind, built.Content.Memory.Span);
        }

        // How ref deltas branch is not known beforehand. If too many bases are held, a later batch resolves the rest.
        var pool = _builder.Pool;
        if (_pendingCount == 0 || (pool.BytesInUse < 2 * _laneBudget && pool.FilesInUse < MaxSpilledBases))
        {
            var first = _batch.TakeAwaiting(id);
            for (var child = first; child != DeltaNode.None; child = _batch[child].NextSibling)
            {
                _job.Table[_batch[child].Entry].Base = number;
            }

            Schedule(first, built);
        }

        pool.Release(built.Content);
        if (++_unreported == ReportInterval)
        {
            Report();
        }
    }

    private void Report()
    {
        _job.AddResolved(_unreported);
        _unreported = 0;
    }

    private struct Built
    {
        public int Node;
        public ObjectKind Kind;
        public ObjectData Content;
    }
}
