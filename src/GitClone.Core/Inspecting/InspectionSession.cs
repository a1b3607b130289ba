using GitClone.Core.Cloning;
using GitClone.Core.Configuration;

namespace GitClone.Core.Inspecting;

/// <summary>
/// The entry point of the commands that only read. Their clones may be read on many threads at once, and share config,
/// memory and workers. Unlike a <see cref="CloneSession"/>, it has no transport.
/// </summary>
internal sealed class InspectionSession(HostEnvironment host) : IDisposable
{
    private readonly ConfigLoader _configs = new(host);
    private readonly WorkerPool _workers = new(Math.Min(Environment.ProcessorCount, CloneSession.MaxWorkers));
    private readonly MemoryBudget _memory = new(CloneSession.MemoryForWorkInFlight);

    /// <param name="gitDirectory">From <see cref="CloneFolders.GitDirectoryOf"/>.</param>
    public CloneState ReadState(
        string folder, string gitDirectory, ICloneObserver observer, CancellationToken cancellation) =>
        new StateReader(_configs, Begin(observer, cancellation)).Read(folder, gitDirectory);

    /// <inheritdoc cref="ReadState"/>
    public CloneCheck Check(
        string folder, string gitDirectory, ICloneObserver observer, CancellationToken cancellation) =>
        new CloneCheck(_configs, Begin(observer, cancellation)).Run(folder, gitDirectory);

    public void Dispose() => _workers.Dispose();

    private Operation Begin(ICloneObserver observer, CancellationToken cancellation) =>
        new(host, _workers, _memory, observer, cancellation);
}
