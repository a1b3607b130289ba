using GitClone.Core.Protocol;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning;

/// <summary>
/// The engine's front door, one for each command. Its clones may run on many threads at once, and share config,
/// connections, credentials, memory and workers. Methods throw CloneException or OperationCanceledException.
/// </summary>
public sealed class CloneSession : IDisposable
{
    public CloneSession(HostEnvironment host, ConnectionOptions connection) => throw new NotImplementedException();

    /// <summary>Reads a URL. Call it, or a planning method, in input order.</summary>
    public RemoteAddress Resolve(string url) => throw new NotImplementedException();

    /// <summary>Checks the options and decides all that needs no server. It writes nothing.</summary>
    public ClonePlan Plan(CloneOptions options) => throw new NotImplementedException();

    /// <summary>The plan of the interrupted clone in this work directory or git directory.</summary>
    public ClonePlan PlanResume(string path) => throw new NotImplementedException();

    /// <summary>Blocks until the clone has ended and none of its threads still writes.</summary>
    public CloneOutcome Run(ClonePlan plan, ICloneObserver observer, CancellationToken cancellation) =>
        throw new NotImplementedException();

    public Advertisement Probe(RemoteAddress address, ICloneObserver observer, CancellationToken cancellation) =>
        throw new NotImplementedException();

    /// <summary>The text without any secret that this session has seen.</summary>
    public string Mask(string text) => throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
