namespace GitClone.Core.Packs.Indexing;

/// <summary>What the scanner and the workers of one pack share.</summary>
/// <param name="isSalvage">Damage is no error: the damaged entries and their deltas are left out.</param>
internal sealed class IndexingJob(
    string path, IReadableFile file, IndexingOptions options, bool isSalvage, Operation operation)
{
    private int _resolved;

    public IReadableFile File { get; } = file;

    /// <summary>Large objects are built beside the pack, because the system's temporary folder may be memory.</summary>
    public string? SpillFolder { get; } = options.IsReadOnly ? null : Path.GetDirectoryName(path);

    public IndexingOptions Options { get; } = options;

    public bool IsSalvage { get; } = isSalvage;

    public bool CollectsLinks => !IsSalvage && Options.ChecksLinks;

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
