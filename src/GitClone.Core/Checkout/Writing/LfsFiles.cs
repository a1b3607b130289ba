using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// Writes the files whose blobs are LFS pointers: with their content, or where that is not wanted, as they are.
/// </summary>
internal sealed class LfsFiles(WriteContext context, CheckoutOptions options, Operation operation)
{
    private readonly EntryStates _states = context.Job.States;
    private readonly LfsCache _cache = new(options.SharedDirectory, options.Config, operation.Cancellation);

    public void Write(IObjectSource objects)
    {
        LfsHook.Install(options.SharedDirectory, options.WorkTree, options.Config, operation);
        var selection = new LfsSelection(options, _states.Listing.Root, objects, operation);
        var wanted = new List<LfsFile>();
        using var writer = new EntryWriter(context, operation);
        foreach (var (entry, text) in context.LfsPointers.OrderBy(file => file.Entry))
        {
            var file = new LfsFile(entry, text, LfsPointer.TryParse(text)!);
            var path = _states.Listing.PathOf(entry).Span;
            if (_states.StatusOf(entry).Kind != FileKind.Absent)
            {
                writer.RunOrFail(entry, () => Compare(file, writer));
            }
            else if (!selection.Wants(path))
            {
                writer.WritePointer(entry, text);
            }
            else if (file.Pointer.HasExtensions)
            {
                _states.Fail(entry, "Its LFS pointer names an extension, which only the git-lfs program can run.");
            }
            else
            {
                wanted.Add(file);
            }
        }

        if (wanted.Count > 0)
        {
            Fetch(wanted, selection.Settings, writer);
            CopyFromCache(wanted.FindAll(file => _states[file.Entry] == EntryState.Claimed));
        }
    }

    private void Compare(LfsFile file, EntryWriter writer)
    {
        using var existing = writer.Output.TryOpenExisting();
        if (existing is not null && _cache.IsContentOf(file.Pointer, existing))
        {
            writer.Output.SetCompared(isSame: true);
        }
        else
        {
            writer.WritePointer(file.Entry, file.Text);
        }
    }

    private void Fetch(List<LfsFile> files, LfsSettings settings, EntryWriter writer)
    {
        var failures = new LfsFetcher(options.Lfs!, settings, _cache, operation)
            .Fetch(files.Select(file => file.Pointer));
        foreach (var file in files.Where(file => failures.ContainsKey(file.Pointer.Oid)))
        {
            var reason = LfsMirror.Explain(file.Pointer, failures);
            if (settings.SkipsErrors)
            {
                var path = ServerText.Clean(_states.Listing.PathOf(file.Entry).Span);
                operation.Observer.Warning($"'{path}' stays a pointer. {reason}");
                writer.WritePointer(file.Entry, file.Text);
            }
            else
            {
                _states.Fail(file.Entry, reason);
            }
        }
    }

    private void CopyFromCache(List<LfsFile> files)
    {
        var taken = -1;
        operation.Workers.Spread(files.Count, Work, operation.Cancellation);

        void Work(CancellationToken stop)
        {
            using var writer = new EntryWriter(context, operation with { Cancellation = stop });
            for (int next; (next = Interlocked.Increment(ref taken)) < files.Count;)
            {
                var file = files[next];
                writer.RunOrFail(file.Entry, () => Copy(file.Pointer, writer.Output));
                operation.Observer.Progress(new ProgressReport(ClonePhase.CheckingOut, next + 1, files.Count));
            }
        }
    }

    private void Copy(LfsPointer pointer, EntryOutput output)
    {
        if (output.Begin())
        {
            _cache.CopyTo(pointer, output.Sink);
            output.End(WriteJob.NonRacyTime());
        }
    }

    private sealed record LfsFile(int Entry, byte[] Text, LfsPointer Pointer);
}
