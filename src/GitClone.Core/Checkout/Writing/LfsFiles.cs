using GitClone.Core.Checkout.Trees;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// Writes the files whose blobs are LFS pointers: with their content, or where that is not wanted, as they are.
/// </summary>
internal sealed class LfsFiles(WriteContext context, CheckoutOptions options, Operation operation)
{
    private readonly Ledger _ledger = context.Site.Ledger;
    private readonly LfsCache _cache = new(options.SharedDirectory, options.Config, operation.Cancellation);

    public void Write(IObjectSource objects)
    {
        var settings = LoadSettings(objects);
        var ignoreCase = options.Config.GetBool("core.ignorecase") ?? false;
        var include = new PatternList(settings.Include, ignoreCase);
        var exclude = new PatternList(settings.Exclude, ignoreCase);
        var skipsAll = options.Lfs is null || settings.SkipsSmudge;
        var wanted = new List<LfsFile>();
        using var writer = new EntryWriter(context, operation);
        foreach (var (entry, text) in context.LfsPointers.OrderBy(file => file.Entry))
        {
            var file = new LfsFile(entry, text, LfsPointer.TryParse(text)!);
            var path = _ledger.Listing.PathOf(entry).Span;
            if (_ledger.StatusOf(entry).Kind != FileKind.Absent)
            {
                writer.Attempt(entry, () => Compare(file, writer));
            }
            else if (skipsAll || exclude.Selects(path) || !(include.IsEmpty || include.Selects(path)))
            {
                writer.WritePointer(entry, text);
            }
            else if (file.Pointer.HasExtensions)
            {
                _ledger.Fail(entry, "Its LFS pointer names an extension, which only the git-lfs program can run.");
            }
            else
            {
                wanted.Add(file);
            }
        }

        if (wanted.Count > 0)
        {
            Fetch(wanted, settings, writer);
            CopyFromCache(wanted.FindAll(file => _ledger[file.Entry] == EntryState.Claimed));
        }
    }

    private LfsSettings LoadSettings(IObjectSource objects)
    {
        var root = _ledger.Listing.Root;
        if (options.FetchMissing is not null && root.Find(".lfsconfig"u8, isFolder: false) is >= 0 and var at &&
            root.Items[at].Mode != EntryMode.Submodule)
        {
            MissingObjects.Fetch([root.IdOf(root.Items[at])], objects, options.FetchMissing);
        }

        using var reader = objects.OpenReader();
        return LfsSettings.Load(options.Config, reader, root.Id, operation);
    }

    private void Compare(LfsFile file, EntryWriter writer)
    {
        using var existing = writer.Output.TryOpenExisting();
        if (existing is not null && _cache.IsContentOf(file.Pointer, existing))
        {
            writer.Output.Judge(isSame: true);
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
                var path = ServerText.Clean(_ledger.Listing.PathOf(file.Entry).Span);
                operation.Observer.Warning($"'{path}' stays a pointer. {reason}");
                writer.WritePointer(file.Entry, file.Text);
            }
            else
            {
                _ledger.Fail(file.Entry, reason);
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
                writer.Attempt(file.Entry, () => Copy(file.Pointer, writer.Output));
                operation.Observer.Progress(new ProgressReport(ClonePhase.CheckingOut, next + 1, files.Count));
            }
        }
    }

    private void Copy(LfsPointer pointer, EntryOutput output)
    {
        if (output.Begin())
        {
            _cache.CopyTo(pointer, output.Sink);
            output.End(WriteSite.SafelyPast());
        }
    }

    private sealed record LfsFile(int Entry, byte[] Text, LfsPointer Pointer);
}
