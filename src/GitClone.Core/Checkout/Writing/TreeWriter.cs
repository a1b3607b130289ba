using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Checkout.Streaming;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

/// <summary>Makes the pending entries in the staging area, or compares them with what is at their paths.</summary>
internal sealed class TreeWriter
{
    private const int MaxBatchSize = 256;

    private readonly CheckoutOptions _options;
    private readonly Operation _operation;
    private readonly EntryStates _states;
    private readonly TreeListing _listing;
    private readonly WriteContext _context;
    private int _fileCount;

    public TreeWriter(WriteJob job, CheckoutOptions options, Operation operation)
    {
        (_options, _operation, _states, _listing) = (options, operation, job.States, job.States.Listing);
        var attributes = new AttributeTree(_listing, options, operation.Host);
        var makesLinks = options.Config.GetBool("core.symlinks") ?? true;
        _context = new WriteContext(job, attributes, new ConversionPolicy(options.Config), makesLinks);
    }

    /// <summary>
    /// Writes all but the files that need a filter program. Links come last, so that nothing is written through one.
    /// </summary>
    public void WriteUnfiltered(IObjectSource objects, StreamingCheckout? streaming = null)
    {
        var pending = PrepareBlobs(objects);
        using var writer = NewWriter();
        _fileCount = pending.Length;
        streaming?.Adopt(_states, writer.Accepts);
        WriteBlobs(objects, Array.FindAll(pending, entry => _states[entry] == EntryState.Pending));
        if (_context.LfsPointers.Count > 0)
        {
            new LfsFiles(_context, _options, _operation).Write(objects);
        }

        for (var entry = 0; entry < _listing.Count; entry++)
        {
            if (_states[entry] == EntryState.Pending && _listing.ModeOf(entry) == EntryMode.Submodule)
            {
                writer.RunOrFail(entry, writer.Output.WriteEmptyFolder);
            }
        }

        WriteLinks(writer);
    }

    /// <summary>Writes the files that need a filter program. False where there are none.</summary>
    public bool WriteFiltered(IObjectSource objects)
    {
        if (_context.Filtered.Count == 0)
        {
            return false;
        }

        using var programs = new FilterPrograms(_options, _operation);
        using var reader = objects.OpenReader();
        using var writer = NewWriter();
        var done = _fileCount - _context.Filtered.Count;
        foreach (var entry in _context.Filtered.Select(file => file.Entry).Order())
        {
            writer.RunOrFail(entry, () => writer.WriteFiltered(entry, reader, programs, _options.Commit));
            Report(++done);
        }

        return true;
    }

    private EntryWriter NewWriter() => new(_context, _operation);

    private void Report(long done) =>
        _operation.Observer.Progress(new ProgressReport(ClonePhase.CheckingOut, done, _fileCount));

    /// <summary>Fetches the missing blobs of the pending entries, loads their attributes, and returns them.</summary>
    private int[] PrepareBlobs(IObjectSource objects)
    {
        var pending = new List<int>();
        for (var entry = 0; entry < _listing.Count; entry++)
        {
            if (_states[entry] == EntryState.Pending && _listing.HasBlob(entry))
            {
                pending.Add(entry);
                _context.Attributes.Require(entry);
            }
        }

        if (_options.FetchMissing is not null)
        {
            var needed = pending.Select(_listing.IdOf).Concat(_context.Attributes.RequiredBlobs());
            MissingObjects.Fetch(needed, objects, _options.FetchMissing);
        }

        using var reader = objects.OpenReader();
        _context.Attributes.Load(reader, _operation.Cancellation);
        return [.. pending];
    }

    // Each thread takes blobs that are neighbours in the pack, since those share delta bases and mostly a folder.
    private void WriteBlobs(IObjectSource objects, int[] pending)
    {
        if (pending.Length > MaxBatchSize)
        {
            var entries = pending;
            var order = SortedKeys.Sort(Array.ConvertAll(entries, entry => objects.PositionOf(_listing.IdOf(entry))));
            pending = Array.ConvertAll(order, at => entries[at]);
        }

        var batch = Math.Clamp(pending.Length / (_operation.Workers.Size * 8), 1, MaxBatchSize);
        var taken = 0;
        var done = _fileCount - pending.Length;
        Report(done);
        _operation.Workers.Spread(pending.Length, Work, _operation.Cancellation);

        void Work(CancellationToken stop)
        {
            using var reader = objects.OpenReader();
            using var writer = new EntryWriter(_context, _operation with { Cancellation = stop });
            for (int start; (start = Interlocked.Add(ref taken, batch) - batch) < pending.Length;)
            {
                var entries = pending.AsSpan(start, Math.Min(batch, pending.Length - start));
                var blob = default(Blob);
                foreach (var entry in entries)
                {
                    stop.ThrowIfCancellationRequested();
                    var id = _listing.IdOf(entry);
                    blob = blob.Id == id && !id.IsZero ? blob : Blob.Open(reader, id);
                    _states[entry] = EntryState.Claimed;
                    writer.Write(entry, blob);
                }

                Report(Interlocked.Add(ref done, entries.Length));
            }
        }
    }

    private void WriteLinks(EntryWriter writer)
    {
        foreach (var (entry, _) in _context.Links.FindAll(link => _states.StatusOf(link.Entry).Kind == FileKind.Absent))
        {
            writer.RunOrFail(entry, () => _context.Job.Staging.MakeParents(_states, entry, writer.Output.Path));
        }

        foreach (var (entry, target) in _context.Links.FindAll(link => _states[link.Entry] == EntryState.Claimed))
        {
            _operation.Cancellation.ThrowIfCancellationRequested();
            if (target.Length == 0)
            {
                _states.Fail(entry, "The link's target is empty or too long.");
            }
            else
            {
                writer.RunOrFail(entry, () => writer.Output.WriteLink(target));
            }
        }
    }
}
