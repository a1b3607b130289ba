using System.Diagnostics;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Smart;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning;

/// <summary>
/// The engine's entry point, one for each command. Its clones may run on many threads at once, and share config,
/// connections, credentials, memory and workers. Methods throw CloneException or OperationCanceledException.
/// </summary>
internal sealed class CloneSession : IDisposable
{
    public const long MemoryForWorkInFlight = 64 << 20;

    // More workers than this only wait for the one thread that scans a pack, and each holds buffers.
    public const int MaxWorkers = 16;

    private readonly HostEnvironment _host;
    private readonly CloneServices _services;
    private readonly WorkerPool _workers = new(Math.Min(Environment.ProcessorCount, MaxWorkers));
    private readonly MemoryBudget _memory = new(MemoryForWorkInFlight);

    public CloneSession(HostEnvironment host, ConnectionOptions connection)
    {
        _host = host;
        var configs = new ConfigLoader(host);
        _services = new(configs, new Planner(host, configs), new TransportSession(connection), new CapabilityCache());
    }

    private FolderPlans Folders => new(_services.Planner, _services.Configs, _host);

    /// <summary>The first HTTP(S) URL that the session resolves or plans gets the command's secrets.</summary>
    public RemoteAddress Resolve(string url)
    {
        var address = RemoteAddress.Resolve(url, _services.Configs.Load(), _host);
        _services.Transports.AddUserUrl(address.Effective);
        return address;
    }

    /// <summary>Checks the options and decides all that needs no server. It writes nothing.</summary>
    public ClonePlan Plan(CloneOptions options)
    {
        var userConfig = _services.Configs.Load();
        options = OperatingSystem.IsMacOS() ? PrecomposedArguments.Apply(options, userConfig) : options;
        return Announced(_services.Planner.Plan(options, RemoteAddress.Resolve(options.Url, userConfig, _host)));
    }

    /// <summary>The folder that <see cref="Plan"/> would choose, whatever is wrong with the other options.</summary>
    public string FolderOf(CloneOptions options) =>
        FolderChoice.Choose(options, RemoteAddress.Resolve(options.Url, _services.Configs.Load(), _host), _host);

    /// <summary>The plan of the interrupted clone in this work tree or git directory.</summary>
    /// <param name="skipsFinished">A finished clone is skipped instead of refused.</param>
    public ClonePlan PlanResume(string path, bool skipsFinished = false) =>
        Announced(Folders.ForResume(_host.FullPath(path), skipsFinished));

    /// <summary>The plan that updates or resets the clone at the options' path from its own remote.</summary>
    /// <returns>Null where the folder is no clone.</returns>
    public ClonePlan? PlanUpdate(CloneOptions options) =>
        Folders.ForUpdate(options with { Path = _host.FullPath(options.Path!) }) is { } plan ? Announced(plan) : null;

    /// <summary>What <see cref="Run"/> would do. It reads the folder, and touches no network.</summary>
    public RunPreview Preview(ClonePlan plan)
    {
        try
        {
            var operation = new Operation(_host, _workers, _memory, new SilentObserver(), CancellationToken.None);
            var clones = new ExistingClones(_services.Configs, _host, findRedirect: null);
            var destination = Destination.Inspect(plan, _services.Planner, clones, _services.Configs, operation);
            if (destination.State == FolderState.Empty)
            {
                FolderClaim.EnsureRoom(plan);
            }

            return RunPreview.Of(destination);
        }
        catch (CloneException)
        {
            return new RunPreview(PlannedAction.Refuse);
        }
    }

    /// <summary>Blocks until the run has ended and none of its threads still writes.</summary>
    public CloneOutcome Run(ClonePlan plan, ICloneObserver observer, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        CloneOutcome outcome;
        try
        {
            var operation = new Operation(_host, _workers, _memory, observer, cancellation);
            using var run = CloneRun.Prepare(plan, _services with { Saved = new() }, operation);
            outcome = run.Apply();
        }
        catch (OutOfMemoryException)
        {
            throw Failures.OutOfMemory();
        }

        return outcome with { Duration = Stopwatch.GetElapsedTime(started) };
    }

    public Advertisement Probe(RemoteAddress address, ICloneObserver observer, CancellationToken cancellation)
    {
        var settings = _services.Configs.Load();
        ProtocolPolicy.EnsureAllowed(address.Effective, fromUser: true, settings, _host);
        var operation = new Operation(_host, _workers, _memory, observer, cancellation);
        var request = new RemoteRequest(address.Effective, "origin", settings);
        var network = _services.Transports.For(settings, default, operation);
        using var remote = new RemoteConnection(request, network, _services.Transports.Options, operation);
        return remote.ListRefs([]);
    }

    /// <summary>Lists all refs of a plan's remote, under its -Config.</summary>
    public Advertisement Probe(ClonePlan plan, ICloneObserver observer, CancellationToken cancellation)
    {
        var operation = new Operation(_host, _workers, _memory, observer, cancellation);
        using var remote = _services.Connect(plan, plan.Settings, operation);
        return remote.ListRefs([]);
    }

    /// <summary>The text without any secret that this session has seen.</summary>
    public string Mask(string text) => _services.Transports.Mask(text);

    public void Dispose()
    {
        _workers.Dispose();
        _services.Transports.Dispose();
    }

    private ClonePlan Announced(ClonePlan plan)
    {
        _services.Transports.AddUserUrl(plan.Source);
        return plan;
    }

    private sealed class SilentObserver : ICloneObserver
    {
        public void Progress(in ProgressReport report)
        {
        }

        public void Warning(string message, Remedy remedy)
        {
        }

        public void Verbose(string message)
        {
        }
    }
}
