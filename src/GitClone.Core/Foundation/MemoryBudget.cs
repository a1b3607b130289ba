namespace GitClone.Core.Foundation;

/// <summary>Bytes that all clones of one command may hold for work in flight.</summary>
internal sealed class MemoryBudget(long limit)
{
    private const int CancellationPollMilliseconds = 50;

    private readonly object _gate = new();
    private long _held;

    public long Limit { get; } = limit;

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
