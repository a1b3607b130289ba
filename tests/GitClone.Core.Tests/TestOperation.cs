using System.Collections.Concurrent;

namespace GitClone.Core.Tests;

/// <summary>An <see cref="Operation"/> in a scratch folder that records what the engine says.</summary>
internal sealed class TestOperation : ICloneObserver, IDisposable
{
    private readonly WorkerPool _workers = new(2);

    public TestOperation(params (string Name, string Value)[] variables)
    {
        var all = new Dictionary<string, string>(Git.Isolation)
        {
            ["HOME"] = Scratch.Root,
            ["PATH"] = Environment.GetEnvironmentVariable("PATH")!,
        };
        foreach (var (name, value) in variables)
        {
            all[name] = value;
        }

        var host = new HostEnvironment(all, Scratch.Root);
        Operation = new Operation(host, _workers, new MemoryBudget(64 << 20), this, CancellationToken.None);
    }

    public Scratch Scratch { get; } = new();

    public Operation Operation { get; }

    public ConcurrentQueue<string> Warnings { get; } = new();

    public ConcurrentQueue<string> Details { get; } = new();

    public bool IsTracing { get; set; }

    public ConcurrentQueue<string> Traces { get; } = new();

    public ProgressReport LastProgress { get; private set; }

    public void Progress(in ProgressReport report) => LastProgress = report;

    public void Warning(string message, Remedy remedy) =>
        Warnings.Enqueue(remedy == Remedy.None ? message : $"{message} ({remedy})");

    public void Verbose(string message) => Details.Enqueue(message);

    public void Trace(string message) => Traces.Enqueue(message);

    public void Dispose()
    {
        _workers.Dispose();
        Scratch.Dispose();
    }
}
