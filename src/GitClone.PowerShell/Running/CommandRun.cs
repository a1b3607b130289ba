using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Bulk;
using GitClone.Core.Urls;
using GitClone.PowerShell.Commands;
using GitClone.PowerShell.Input;
using GitClone.PowerShell.Output;

namespace GitClone.PowerShell.Running;

/// <summary>
/// One command from its first item to its end. Work runs on other threads, but PowerShell takes output only from the
/// pipeline's, so that thread passes their events on whenever it has an item in hand or has to wait.
/// </summary>
internal sealed class CommandRun(ConnectingCommand command, CancellationToken stop) : IDisposable
{
    private readonly BulkScheduler _scheduler = new(command.Width, stop);
    private readonly ProgressBars _bars = new(command, command.IsList);
    private readonly HashSet<string> _warned = [];
    private CloneSession? _session;

    public PathResolver Paths { get; } = new(command.SessionState);

    public Destinations Destinations => field ??= new Destinations();

    /// <summary>Opened by the first item that needs it, so that a bad parameter is an error of that item.</summary>
    public CloneSession Session => _session ??= command.Width >= 1
        ? new CloneSession(HostProbe.Capture(command.Host, Paths.Location), ConnectionBinder.Bind(command, Paths))
        : throw CloneException.InvalidArgument("-ThrottleLimit must be 1 or more.");

    public void Feed(Action<CommandRun> submit) => ClearingBarsOnStop(() =>
    {
        PassOnEvents();
        submit(this);
        _bars.RefreshIfOverdue(_scheduler.Running);
    });

    /// <summary>Prepares one item. Its failure is one error record, and the list goes on.</summary>
    public void Attempt(string? url, Action<CloneTarget> prepare)
    {
        ThrowIfStopped();
        var target = new CloneTarget();
        try
        {
            prepare(target);
        }
        catch (Exception failure) when (!EndsPipeline(failure))
        {
            if (target.Url is null && url is { Length: > 0 })
            {
                Announce(url);
                target.Url = Mask(ServerText.Clean(GitUrl.HidePassword(url)));
            }

            Fail(target, failure);
        }
    }

    /// <summary>Waits for room, which holds the input back, and then starts the work.</summary>
    public void Start(CloneTarget target, Func<ICloneObserver, CancellationToken, object> work)
    {
        var job = new BulkJob(Mask(target.Url ?? ""), target.Path, work);
        WaitUntil(() => _scheduler.HasRoomFor(job));
        _scheduler.Start(job);
    }

    public void WarnOnce(string message)
    {
        if (_warned.Add(message))
        {
            command.WriteWarning(message);
        }
    }

    public void Finish() => ClearingBarsOnStop(() =>
    {
        _bars.InputHasEnded = true;
        WaitUntil(() => _scheduler.Running.Count == 0);
        _bars.CompleteAll();
    });

    public void Dispose()
    {
        _scheduler.Dispose();
        _session?.Dispose();
    }

    /// <summary>PowerShell's own exceptions: Ctrl+C, -ErrorAction Stop, or a stop further down the pipeline.</summary>
    private static bool EndsPipeline(Exception failure) =>
        failure is IContainsErrorRecord or FlowControlException or HaltCommandException;

    /// <summary>An item that is refused still counts as the first, or the next one would get its secrets.</summary>
    private void Announce(string url)
    {
        try
        {
            Session.Resolve(url);
        }
        catch (Exception failure) when (failure is CloneException or IOException or UnauthorizedAccessException)
        {
            // The item's own failure is reported already.
        }
    }

    private void ClearingBarsOnStop(Action step)
    {
        try
        {
            step();
        }
        catch
        {
            _bars.Abandon();
            throw;
        }
    }

    private void WaitUntil(Func<bool> condition)
    {
        PassOnEvents();
        while (!condition())
        {
            PassOn(_scheduler.Take(_bars.Refresh(_scheduler.Running)));
        }
    }

    private void PassOnEvents()
    {
        while (_scheduler.Take(TimeSpan.Zero) is { } news)
        {
            PassOn(news);
        }
    }

    private void PassOn(BulkEvent? news)
    {
        ThrowIfStopped();
        switch (news)
        {
            case JobWarned(var job, var message):
                command.WriteWarning(Mask($"{job.Url}: {message}"));
                break;
            case JobRemarked(var job, var message):
                command.WriteVerbose(Mask($"{job.Url}: {message}"));
                break;
            case JobSucceeded(var job, var result):
                _bars.Complete(job);
                _bars.Succeeded++;
                command.WriteObject(result);
                break;
            case JobFailed(var job, var failure):
                _bars.Complete(job);
                Fail(new CloneTarget { Url = job.Url, Path = job.Path }, failure);
                break;
        }
    }

    private void Fail(CloneTarget target, Exception failure)
    {
        _bars.Failed++;
        if (failure is not CloneException)
        {
            command.WriteVerbose(Mask(failure.ToString()));
        }

        command.WriteError(ErrorRecords.From(failure, target, Mask));
    }

    private void ThrowIfStopped()
    {
        if (stop.IsCancellationRequested)
        {
            throw new PipelineStoppedException();
        }
    }

    private string Mask(string text) => _session?.Mask(text) ?? text;
}
