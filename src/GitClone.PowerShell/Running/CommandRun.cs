using System.Runtime.ExceptionServices;
using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Bulk;
using GitClone.Core.Inspecting;
using GitClone.Core.Urls;
using GitClone.PowerShell.Commands;
using GitClone.PowerShell.Input;
using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Output;

namespace GitClone.PowerShell.Running;

/// <summary>
/// One command, from its first item to its end. Clones run on other threads, but PowerShell takes output only from
/// the pipeline's thread. So that thread writes their events whenever it gets an item or has to wait.
/// </summary>
internal sealed class CommandRun(ModuleCommand command, CancellationToken stop) : IDisposable
{
    private readonly BulkScheduler _scheduler = new(command.MaxRunning, stop)
    {
        IsTracing = new Preferences(command).ShowsDebug,
    };

    private readonly ProgressBars _bars = new(command, command.IsList);
    private readonly Dictionary<BulkJob, Action<BulkEvent>> _onJobEnd = [];
    private readonly HashSet<string> _reported = [];
    private readonly NamedFolders _named = new();
    private readonly List<CloneTarget> _earlyFailures = [];
    private readonly Queue<Action> _heldBack = new();
    private readonly InputOrder _inputOrder = new();
    private CloneSession? _session;
    private InspectionSession? _inspection;

    public PathResolver Paths { get; } = new(command.SessionState);

    public Destinations Destinations => field ??= new Destinations();

    /// <summary>Opened by the first item that needs it, so that a bad connection parameter is a normal error.</summary>
    public CloneSession Session => _session ??= Open(
        host => new CloneSession(host, ConnectionBinder.Bind((ConnectingCommand)command, Paths)));

    public InspectionSession Inspection => _inspection ??= Open(host => new InspectionSession(host));

    public CancellationToken Stop => stop;

    public void ProcessInput(Action<CommandRun> submit) => ClearingBarsOnStop(() =>
    {
        WriteWaitingEvents();
        submit(this);
        _bars.RefreshIfOverdue(_scheduler.Running);
    });

    /// <summary>Prepares one item. If that fails, it writes one error, and the list goes on.</summary>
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
                RegisterOrigin(url);
                target.Url = ToDisplayUrl(url);
            }

            SpareFromClean(target.Path);
            SpareFromClean(target.NamedFolder);
            WriteFailure(target, failure);
        }
    }

    /// <summary>
    /// Notes a folder that an item names, so that no other item's -Clean deletes it. A list without -Clean notes them
    /// too, since its errors may be tried again with it.
    /// </summary>
    public void SpareFromClean(string? path)
    {
        var cleans = command.IsBound(nameof(CloneOptions.Clean)) || command.IsBound(nameof(CloneOptions.CleanExclude));
        if ((cleans || command.IsList) && path is { Length: > 0 } && !path.Contains('\0'))
        {
            _named.Add(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path, Paths.Location)));
        }
    }

    /// <summary>For an error that is piped back in: spares what the rest of its list named inside its folder.</summary>
    public void SpareAsBefore(ListItem item) => Array.ForEach(item.EarlierSpared, SpareFromClean);

    /// <param name="adviceIfNotFound">Added to the error if there is no such repository.</param>
    public void StartIfConfirmed(ClonePlan plan, CloneTarget target, string? adviceIfNotFound = null)
    {
        var session = Session;
        foreach (var folder in plan.LocalFolders)
        {
            SpareFromClean(folder);
        }

        if (!Confirmation.ShouldProcess(command, session, plan))
        {
            return;
        }

        // A later item may name a folder in this one, so -Clean waits for the whole list. The order is kept.
        if (_heldBack.Count > 0 || (plan.Options.Clean && command.IsList && Path.Exists(plan.GitDirectory)))
        {
            _heldBack.Enqueue(() => Start(target, Work));
        }
        else
        {
            Start(target, Work);
        }

        object Work(ICloneObserver observer, CancellationToken cancellation)
        {
            try
            {
                return Results.From(session.Run(plan with { Spared = _named }, observer, cancellation));
            }
            catch (CloneException failure)
                when (failure.Id == ErrorId.RepositoryNotFound && adviceIfNotFound is not null)
            {
                throw new CloneException(failure.Id, $"{failure.Message} {adviceIfNotFound}");
            }
        }
    }

    /// <summary>Starts work whose result is output. Waiting for a free slot holds back the input.</summary>
    public void Start(CloneTarget target, Func<ICloneObserver, CancellationToken, object> work)
    {
        target.Url = Mask(target.Url ?? "");
        StartJob(new BulkJob(target.Url, target.Path, work), last =>
        {
            if (last is JobSucceeded(_, var result))
            {
                _bars.Succeeded++;
                command.WriteObject(Results.ToOutput(result));
            }
            else
            {
                WriteFailure(target, ((JobFailed)last).Failure);
            }
        });
    }

    /// <summary>Starts work whose result is written only after those of all earlier items.</summary>
    public void StartInOrder<T>(CloneTarget target, Func<ICloneObserver, CancellationToken, T> work, Action<T> write)
        where T : class
    {
        var finish = _inputOrder.Reserve();
        StartJob(new BulkJob(target.Path!, target.Path, work), last => finish(() =>
        {
            if (last is JobSucceeded(_, var result))
            {
                _bars.Succeeded++;
                write((T)result);
            }
            else
            {
                WriteFailure(target, ((JobFailed)last).Failure);
            }
        }));
    }

    /// <summary>Runs work that the current item depends on, and writes the other jobs' events meanwhile.</summary>
    public T? RunAndWait<T>(string url, Func<ICloneObserver, CancellationToken, T?> work)
        where T : class
    {
        BulkEvent? end = null;
        var job = new BulkJob(ToDisplayUrl(url), null, (observer, token) => work(observer, token) ?? new object());
        StartJob(job, last => end = last);
        WaitUntil(() => end is not null);
        if (end is JobFailed(_, var failure))
        {
            ExceptionDispatchInfo.Throw(failure);
        }

        return ((JobSucceeded)end!).Result as T;
    }

    public void WarnOnce(string message)
    {
        if (_reported.Add(message))
        {
            command.WriteWarning(Mask(message));
        }
    }

    public string Mask(string text) => _session?.Mask(text) ?? text;

    public void Finish() => ClearingBarsOnStop(() =>
    {
        // These errors were written before the rest of the list was known.
        _earlyFailures.ForEach(AddSparedFolders);
        while (_heldBack.TryDequeue(out var start))
        {
            start();
        }

        _bars.InputHasEnded = true;
        WaitUntil(() => _scheduler.Running.Count == 0);
        _bars.CompleteAll();
    });

    public void Dispose()
    {
        _scheduler.Dispose();
        if (stop.IsCancellationRequested && _session is not null)
        {
            StopNotice.Write(command, _session, [.. _onJobEnd.Keys.Select(job => job.Path).OfType<string>()]);
        }

        _session?.Dispose();
        _inspection?.Dispose();
    }

    /// <summary>PowerShell's own exceptions: Ctrl+C, -ErrorAction Stop, or a stop further down the pipeline.</summary>
    private static bool EndsPipeline(Exception failure) =>
        failure is IContainsErrorRecord or FlowControlException or HaltCommandException;

    private T Open<T>(Func<HostEnvironment, T> open)
    {
        try
        {
            return command.MaxRunning >= 1
                ? open(HostEnvironmentReader.Read(command.Host, Paths.Location))
                : throw CloneException.InvalidArgument("-ThrottleLimit must be 1 or more.");
        }
        catch (CloneException failure)
        {
            throw new CommandFaultException(failure);
        }
    }

    /// <summary>
    /// The command's secrets go to the origin of the first HTTP(S) item. An item that is refused must still count as
    /// that first one, or the next item's server would get them.
    /// </summary>
    private void RegisterOrigin(string url)
    {
        try
        {
            Session.Resolve(url);
        }
        catch (Exception failure)
            when (failure is CloneException or CommandFaultException or IOException or UnauthorizedAccessException)
        {
            // The item's own failure is the one to report.
        }
    }

    private string ToDisplayUrl(string url) => Mask(ServerText.Clean(GitUrl.HidePassword(url)));

    private void StartJob(BulkJob job, Action<BulkEvent> onEnd)
    {
        WaitUntil(() => _scheduler.HasRoomFor(job));
        _onJobEnd[job] = onEnd;
        _scheduler.Start(job);
    }

    private void ClearingBarsOnStop(Action step)
    {
        try
        {
            step();
        }
        catch
        {
            _bars.TryCompleteAll();
            throw;
        }
    }

    private void WaitUntil(Func<bool> condition)
    {
        WriteWaitingEvents();
        while (!condition())
        {
            WriteEvent(_scheduler.Take(_bars.Refresh(_scheduler.Running)));
        }
    }

    private void WriteWaitingEvents()
    {
        while (_scheduler.Take(TimeSpan.Zero) is { } next)
        {
            WriteEvent(next);
        }
    }

    private void WriteEvent(BulkEvent? next)
    {
        ThrowIfStopped();
        switch (next)
        {
            case JobWarned(var job, var message, var remedy):
                var advised = command.Remedies.AddTo(message, remedy, job.Path);
                command.WriteWarning(Mask($"{command.Remedies.NameOf(job.Url, job.Path)}: {advised}"));
                break;
            case JobExplained(var job, var message):
                command.WriteVerbose(Mask($"{job.Url}: {message}"));
                break;
            case JobTraced(var job, var message):
                command.WriteDebug(Mask($"{job.Url}: {message}"));
                break;
            case JobSucceeded or JobFailed when _onJobEnd.Remove(next.Job, out var onEnd):
                _bars.Complete(next.Job);
                onEnd(next);
                break;
        }
    }

    private void WriteFailure(CloneTarget target, Exception failure)
    {
        _bars.Failed++;
        if (failure is CommandFaultException)
        {
            failure = failure.InnerException!;
            if (!_reported.Add(failure.Message))
            {
                return;
            }

            // The one error stands for many items. If it named the first, piping it back would retry only that one.
            target = command.IsList ? new CloneTarget() : target;
        }

        if (failure is not CloneException)
        {
            command.WriteVerbose(Mask(failure.ToString()));
        }

        var error = ErrorRecords.From(failure, target, command.Remedies, Mask);
        AddSparedFolders(target);
        if (!_bars.InputHasEnded)
        {
            _earlyFailures.Add(target);
        }

        command.WriteError(error);
    }

    /// <summary>A retry does not see the items that succeeded, so the error has those inside its folder.</summary>
    private void AddSparedFolders(CloneTarget target)
    {
        if (target.CommandOptions is not { } options || (target.Path ?? target.NamedFolder) is not { } path
            || path.Contains('\0'))
        {
            return;
        }

        var folder = Path.GetFullPath(path, Paths.Location);
        string[] spared =
        [
            .. _named.Inside(folder).Select(inner => inner.ToText()).Where(inner => inner.Split('/')[0] != ".git")
                .Select(inner => Mask(Path.GetFullPath(inner, folder))),
        ];
        if (spared.Length > 0)
        {
            target.CommandOptions = FailedItem.WithSpared(options, spared);
        }
    }

    private void ThrowIfStopped()
    {
        if (stop.IsCancellationRequested)
        {
            throw new PipelineStoppedException();
        }
    }
}
