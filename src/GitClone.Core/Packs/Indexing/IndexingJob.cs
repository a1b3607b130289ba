using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Packs.Indexing;

/// <summary>What the scanner and the workers of one pack share.</summary>
/// <param name="isSalvage">Damage costs the damaged entries and their deltas, and is no error.</param>
internal sealed class IndexingJob(SafeFileHandle file, IndexingOptions options, bool isSalvage, Operation operation)
{
    private int _resolved;

    public SafeFileHandle File { get; } = file;

    public IndexingOptions Options { get; } = options;

    public bool IsSalvage { get; } = isSalvage;

    public Operation Operation { get; } = operation;

    public EntryTable Table { get; } = new();

    public LinkSet Links { get; } = new(options.Format);

    /// <summary>The number of entries in the file, once the scanner has seen them all.</summary>
    public int Scanned { get; set; }

    public int Resolved => _resolved;

    public void AddResolved(int count)
    {
        var resolved = Interlocked.Add(ref _resolved, count);
        if (Scanned > 0)
        {
            Operation.Observer.Progress(new ProgressReport(ClonePhase.Resolving, resolved, Scanned));
        }
    }
}
