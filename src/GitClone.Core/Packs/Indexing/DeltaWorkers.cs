using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace GitClone.Core.Packs.Indexing;

/// <summary>Gets one pack's batches resolved on the shared workers, and holds the scanner back when they lag.</summary>
internal sealed class DeltaWorkers(IndexingJob job) : IDisposable
{
    /// <summary>Enough to keep the hasher's lanes full, and little enough to stay in the processor's cache.</summary>
    public const int ArenaLength = 2 << 20;

    private const int MinNodesPerWorker = 128;

    private readonly CancellationTokenSource _stop =
        CancellationTokenSource.CreateLinkedTokenSource(job.Operation.Cancellation);

    private readonly object _gate = new();
    private readonly Stack<DeltaResolver> _idle = new();
    private readonly List<DeltaResolver> _all = [];
    private readonly BufferPool _arenas = new();
    private DeltaBatch? _finished;
    private int _unfinished;
    private volatile Exception? _failure;

    public bool IsIdle => Volatile.Read(ref _unfinished) == 0;

    public NativeBuffer RentArena(int atLeast)
    {
        lock (_gate)
        {
            return _arenas.Rent(Math.Max(atLeast, ArenaLength));
        }
    }

    public DeltaBatch NewBatch(int firstEntry) =>
        new DeltaBatch(job.Table, firstEntry).Reusing(Interlocked.Exchange(ref _finished, null));

    /// <summary>Resolves the batch in the background, or on the caller's thread if no worker can start.</summary>
    public void Start(DeltaBatch batch)
    {
        Prepare(batch);
        WaitUntil(job.Operation.Workers.Size + 1);
        job.Operation.Memory.Reserve(batch.ArenaUsed, job.Operation.Cancellation);
        lock (_gate)
        {
            _unfinished++;
        }

        var workers = 1;
        if (!job.Operation.Workers.TryPost(Work))
        {
            Work();
        }

        // The worker that calls this is still counted, so the count cannot reach zero here.
        void AddWorker()
        {
            Interlocked.Increment(ref workers);
            if (!job.Operation.Workers.TryPost(Work))
            {
                Interlocked.Decrement(ref workers);
            }
        }

        void Work()
        {
            try
            {
                Resolve(batch, AddWorker, _stop.Token);
            }
            catch (Exception error)
            {
                _failure ??= error;
                _stop.Cancel();
            }

            if (Interlocked.Decrement(ref workers) == 0)
            {
                Release(batch);
            }
        }
    }

    /// <summary>Resolves the batch with the caller's help, and waits for all earlier ones.</summary>
    public void Finish(DeltaBatch batch)
    {
        Prepare(batch);
        var width = 1 + (batch.Count / MinNodesPerWorker);
        job.Operation.Workers.Spread(width, token => Resolve(batch, null, token), job.Operation.Cancellation);
        WaitUntil(0);
        ReturnArena(batch);
    }

    public void ThrowIfFailed()
    {
        job.Operation.Cancellation.ThrowIfCancellationRequested();
        if (_failure is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    public void Dispose()
    {
        _stop.Cancel();
        Await(0);
        _all.ForEach(resolver => resolver.Dispose());
        _arenas.Dispose();
        _stop.Dispose();
    }

    private void Prepare(DeltaBatch batch)
    {
        batch.Seal();
        if (batch.HasBlobs && job.Options.Listener is { AwaitsTrees: true })
        {
            Resolve(batch, null, job.Operation.Cancellation);
        }

        batch.ReleaseBlobs();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Resolve(DeltaBatch batch, Action? addWorker, CancellationToken cancellation)
    {
        if (!batch.HasRootsLeft)
        {
            return;
        }

        DeltaResolver? resolver;
        lock (_gate)
        {
            if (!_idle.TryPop(out resolver))
            {
                _all.Add(resolver = new DeltaResolver(job));
            }
        }

        resolver.Run(batch, addWorker, cancellation);
        lock (_gate)
        {
            _idle.Push(resolver);
        }
    }

    private void Release(DeltaBatch batch)
    {
        job.Operation.Memory.Release(batch.ArenaUsed);

        // A batch of deferred deltas has a longer arena, and tables that are too large to keep.
        if (batch.Arena?.Length == ArenaLength)
        {
            Volatile.Write(ref _finished, batch);
        }

        lock (_gate)
        {
            ReturnArena(batch);
            _unfinished--;
            Monitor.PulseAll(_gate);
        }
    }

    private void ReturnArena(DeltaBatch batch)
    {
        if (batch.Arena is not null)
        {
            _arenas.Release(batch.Arena);
        }
    }

    private void WaitUntil(int maxUnfinished)
    {
        Await(maxUnfinished);
        ThrowIfFailed();
    }

    private void Await(int maxUnfinished)
    {
        lock (_gate)
        {
            while (_unfinished > maxUnfinished)
            {
                Monitor.Wait(_gate);
            }
        }
    }
}
