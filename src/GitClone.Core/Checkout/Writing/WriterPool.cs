namespace GitClone.Core.Checkout.Writing;

/// <summary>Writers for threads that are not ours, and a way to know that none of them still writes.</summary>
internal sealed class WriterPool(Func<EntryWriter> create) : IDisposable
{
    private readonly Stack<EntryWriter> _idle = new();
    private int _rented;
    private bool _isClosed;

    /// <summary>Null once closed.</summary>
    public EntryWriter? TryRent()
    {
        lock (_idle)
        {
            var writer = _isClosed ? null : _idle.Count > 0 ? _idle.Pop() : create();
            _rented += writer is null ? 0 : 1;
            return writer;
        }
    }

    public void Return(EntryWriter writer)
    {
        lock (_idle)
        {
            _idle.Push(writer);
            if (--_rented == 0 && _isClosed)
            {
                Monitor.PulseAll(_idle);
            }
        }
    }

    public void Close()
    {
        lock (_idle)
        {
            _isClosed = true;
        }
    }

    /// <summary>Waits for the writers that are out.</summary>
    public void Dispose()
    {
        lock (_idle)
        {
            _isClosed = true;
            while (_rented > 0)
            {
                Monitor.Wait(_idle);
            }

            while (_idle.TryPop(out var writer))
            {
                writer.Dispose();
            }
        }
    }
}
