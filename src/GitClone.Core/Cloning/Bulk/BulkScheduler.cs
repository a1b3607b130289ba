namespace GitClone.Core.Cloning.Bulk;

/// <summary>
/// Runs the jobs of a list, each on a thread of its own, and queues their events for the thread that starts them.
/// A job counts against the limit until its last event is taken, so results do not pile up behind a slow reader.
/// </summary>
internal sealed class BulkScheduler(int limit, CancellationToken cancellation) : IDisposable
{
    private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private readonly WorkerPool _threads = new(limit);
    private readonly Queue<BulkEvent> _events = new();
    private readonly List<BulkJob> _running = [];

    public IReadOnlyList<BulkJob> Running => _running;

    /// <summary>Whether jobs report each request and packet, for -Debug.</summary>
    public bool IsTracing { get; init; }

    /// <summary>A job whose folder is inside or around that of a running job waits until that one has ended.</summary>
    public bool HasRoomFor(BulkJob job) =>
        _running.Count < limit && !_running.Exists(other => Destinations.Overlap(other.Path, job.Path));

    public void Start(BulkJob job)
    {
        _threads.Post(() => Publish(Run(job)));
        _running.Add(job);
    }

    /// <summary>The next event, or null when none comes in time.</summary>
    public BulkEvent? Take(TimeSpan timeout)
    {
        BulkEvent? next;
        lock (_events)
        {
            if (_events.Count == 0)
            {
                Monitor.Wait(_events, timeout);
            }

            _events.TryDequeue(out next);
        }

        if (next is JobSucceeded or JobFailed)
        {
            _running.Remove(next.Job);
        }

        return next;
    }

    /// <summary>Cancels what still runs, and returns when every thread has ended.</summary>
    public void Dispose()
    {
        _stop.Cancel();
        _threads.Dispose();
        _stop.Dispose();
    }

    private BulkEvent Run(BulkJob job)
    {
        try
        {
            _stop.Token.ThrowIfCancellationRequested();
            return new JobSucceeded(job, job.Run(new Observer(this, job), _stop.Token));
        }
        catch (Exception failure)
        {
            return new JobFailed(job, failure);
        }
    }

    private void Publish(BulkEvent next)
    {
        lock (_events)
        {
            _events.Enqueue(next);
            Monitor.Pulse(_events);
        }
    }

    private sealed class Observer(BulkScheduler scheduler, BulkJob job) : ICloneObserver
    {
        public bool IsTracing => scheduler.IsTracing;

        public void Progress(in ProgressReport report) => job.Progress = report;

        public void Warning(string message, Remedy remedy) => scheduler.Publish(new JobWarned(job, message, remedy));

        public void Verbose(string message) => scheduler.Publish(new JobExplained(job, message));

        public void Trace(string message) => scheduler.Publish(new JobTraced(job, message));
    }
}
