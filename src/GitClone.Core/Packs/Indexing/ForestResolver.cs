using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// One worker's pass over delta trees, depth first. Objects wait in the hasher's lanes while their deltas are already
/// being built, so even a single chain fills all lanes.
/// </summary>
internal sealed class ForestResolver : IHashSink, IDisposable
{
    private const int Lanes = 16;
    private const int BytesWorthHelp = 8 << 20;
    private const int ReportInterval = 512;

    private readonly IndexingJob _job;
    private readonly BufferPool _pool = new();
    private readonly EntryReader _entries;
    private readonly LinkCollector _links;
    private readonly IBatchHasher _hasher;
    private readonly long _laneBudget;
    private readonly Built[] _hashing = new Built[Lanes + 1];
    private readonly Stack<int> _freeTickets = new();
    private Built[] _pending = new Built[64];
    private int _pendingCount;
    private long _bytesInLanes;
    private int _unreported;
    private DeltaForest _forest = null!;

    public ForestResolver(IndexingJob job)
    {
        _job = job;
        _entries = new EntryReader(job.Options.Format, _pool, job.Operation.Cancellation);
        _links = new LinkCollector(job.Links, job.Options.Format, job.Options.Shallow);
        _hasher = ObjectHashing.CreateBatch(job.Options.Format, this);
        _laneBudget = Math.Clamp(job.Operation.Memory.Limit / 2 / job.Operation.Workers.Size, 4 << 20, 32 << 20);
        for (var ticket = 0; ticket < _hashing.Length; ticket++)
        {
            _freeTickets.Push(ticket);
        }
    }

    /// <summary>Takes trees until none is left. It calls for help once if they turn out to be much work.</summary>
    public void Run(DeltaForest forest, Action? askForHelp, CancellationToken cancellation)
    {
        _forest = forest;
        long built = 0;
        do
        {
            while (TryTakeNext(out var next))
            {
                cancellation.ThrowIfCancellationRequested();
                built += Resolve(next, cancellation);
                if (built > BytesWorthHelp && askForHelp is not null && forest.HasRootsLeft)
                {
                    askForHelp();
                    askForHelp = null;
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
        Named(built, id);
        _freeTickets.Push(ticket);
    }

    public void Dispose()
    {
        _hasher.Dispose();
        _entries.Dispose();
        _pool.Dispose();
    }

    // For a delta, the content is still that of its base.
    private bool TryTakeNext(out Built next)
    {
        next = _pendingCount > 0 ? _pending[_pendingCount - 1] : default;
        return _pendingCount > 0 ? _pendingCount-- > 0 : _forest.TryTakeRoot(out next.Node);
    }

    private int Resolve(Built built, CancellationToken cancellation)
    {
        ref var node = ref _forest[built.Node];
        var isBranch = built.Kind == ObjectKind.None && node.Parent != DeltaNode.None;
        if ((isBranch && !TryRebuild(node.Parent, ref built)) || !TryBuild(node, ref built))
        {
            return 0;
        }

        Schedule(node.FirstChild, built);
        if (!node.NeedsHash)
        {
            Release(built);
            return built.Content.Length;
        }

        // The lanes finish in another order, which would part a tree from its relatives.
        if (built.Kind == ObjectKind.Tree && !_job.IsSalvage)
        {
            _links.CollectTree(built.Content.Span);
        }

        Hash(built, cancellation);
        return built.Content.Length;
    }

    // A branch lies only so deep, which bounds the recursion.
    private bool TryRebuild(int number, ref Built built) =>
        (_forest[number].Parent == DeltaNode.None || TryRebuild(_forest[number].Parent, ref built)) &&
        TryBuild(_forest[number], ref built);

    // Replaces the base, or nothing, with the node's object. False for a damaged delta in a salvage.
    private bool TryBuild(in DeltaNode node, ref Built built)
    {
        var stored = Load(node);
        if (built.Kind == ObjectKind.None)
        {
            built = stored with { Node = built.Node };
            return true;
        }

        var result = Delta.Apply(built.Content.Span, stored.Content.Span, _pool);
        Release(stored);
        Release(built);
        if (result is null)
        {
            return _job.IsSalvage ? false : throw Delta.Malformed();
        }

        (built.Owner, built.Content) = (result, result.Memory);
        return true;
    }

    private Built Load(in DeltaNode node)
    {
        ref var entry = ref _job.Table[node.Entry];
        var stored = new Built { Kind = (ObjectKind)entry.Type };
        if (node.ArenaOffset != DeltaNode.None)
        {
            stored.Content = _forest.Arena!.Memory.Slice(node.ArenaOffset, (int)entry.Size);
            return stored;
        }

        stored.Owner = entry.IsExternal
            ? LoadExternal(entry)
            : _entries.Inflate(_job.File, entry.Offset + entry.HeaderLength, entry.Size);
        stored.Content = stored.Owner.Memory;
        return stored;
    }

    private NativeBuffer LoadExternal(in PackEntry entry)
    {
        using var reader = _job.Options.Bases!.OpenReader();
        return _pool.Copy(reader.Read(entry.Id, entry.Kind));
    }

    private void Schedule(int firstChild, in Built parent)
    {
        for (var child = firstChild; child != DeltaNode.None; child = _forest[child].NextSibling)
        {
            if (_pendingCount == _pending.Length)
            {
                Array.Resize(ref _pending, 2 * _pendingCount);
            }

            _pending[_pendingCount++] = parent with { Node = child };
            parent.Owner?.Users += 1;
        }
    }

    private void Hash(in Built built, CancellationToken cancellation)
    {
        var length = built.Content.Length;
        if (length > _laneBudget / 3)
        {
            using var hasher = ObjectHashing.StartStream(_job.Options.Format, built.Kind, length);
            for (var rest = built.Content.Span; !rest.IsEmpty; rest = rest[Math.Min(rest.Length, BytesWorthHelp)..])
            {
                cancellation.ThrowIfCancellationRequested();
                hasher.Append(rest[..Math.Min(rest.Length, BytesWorthHelp)]);
            }

            Named(built, hasher.Finish());
            return;
        }

        if (_bytesInLanes + length > _laneBudget)
        {
            _hasher.Flush();
        }

        var ticket = _freeTickets.Pop();
        _hashing[ticket] = built;
        _bytesInLanes += length;
        _hasher.Add(built.Kind, built.Content, ticket);
    }

    private void Named(in Built built, in ObjectId id)
    {
        var number = _forest[built.Node].Entry;
        _job.Table[number].Id = id;
        _job.Table[number].Kind = built.Kind;
        _job.Options.Listener?.Arrived(id, built.Kind, built.Content.Span);
        if (built.Kind != ObjectKind.Blob && !_job.IsSalvage)
        {
            _links.CollectHeader(id, built.Kind, built.Content.Span);
            _job.Options.Check?.Invoke(id, built.Kind, built.Content.Span);
        }

        // How ref deltas branch is not known beforehand. Where bases pile up, a later forest takes over.
        if (_pendingCount == 0 || _pool.BytesInUse < 2 * _laneBudget)
        {
            var first = _forest.TakeAwaiting(id);
            for (var child = first; child != DeltaNode.None; child = _forest[child].NextSibling)
            {
                _job.Table[_forest[child].Entry].Base = number;
            }

            Schedule(first, built);
        }

        Release(built);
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

    private void Release(in Built built)
    {
        if (built.Owner is not null)
        {
            _pool.Release(built.Owner);
        }
    }

    private struct Built
    {
        public int Node;
        public ObjectKind Kind;
        public ReadOnlyMemory<byte> Content;

        /// <summary>Null where the content lies in the arena.</summary>
        public NativeBuffer? Owner;
    }
}
