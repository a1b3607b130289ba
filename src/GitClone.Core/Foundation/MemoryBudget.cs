namespace GitClone.Core.Foundation;

/// <summary>Bytes that all clones of one command may hold for work in flight.</summary>
internal sealed class MemoryBudget(long limit)
{
    private const int CancellationPollMilliseconds = 50;

    private const int ManyObjects = 150_000;

    private readonly object _gate = new();
    private long _held;

    public long Limit { get; } = limit;

    /// <summary>
    /// Frees the tables that the last step kept about its objects, if they were many. The runtime would leave them
    /// until the heap had doubled, while the next step adds native memory that it does not count.
    /// </summary>
    /// <returns>Whether they were many.</returns>
    public static bool ReclaimAfter(long objects)
    {
        if (objects >= ManyObjects)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }

        return objects >= ManyObjects;
    }

    /// <summary>Waits for room. A request beyond the limit is granted once nothing else is held.</summary>
    public void Reserve(long bytes, CancellationToken cancellation)
    {
        lock (_gate)
        {
            while (!TryReserve(bytes))
            {
                cancellation.ThrowIfCancellationRequested();
                Monitor.Wait(_gate, CancellationPollMilliseconds);
            }
        }
    }

    public bool TryReserve(long bytes)
    {
        lock (_gate)
        {
            var fits = _held == 0 || _held + bytes <= Limit;
            _held += fits ? bytes : 0;
            return fits;
        }
    }

    public void Release(long bytes)
    {
        lock (_gate)
        {
            _held -= bytes;
            Monitor.PulseAll(_gate);
        }
    }
}
