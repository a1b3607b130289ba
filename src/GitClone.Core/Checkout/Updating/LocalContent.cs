using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Tells whether files of the work tree hold a version that the repository has.</summary>
internal sealed class LocalContent(UpdateInputs inputs) : IDisposable
{
    private readonly bool _trustsMode = inputs.Options.Config.GetBool("core.filemode") ?? true;
    private readonly bool _hasLinks = inputs.Options.Config.GetBool("core.symlinks") ?? true;
    private readonly ContentCleaner _cleaner = new(inputs.Options, inputs.Operation);
    private readonly WorkTreeReader _files = new(inputs);
    private IObjectReader? _reader;

    /// <summary>Compares more strictly than git. A false alarm only costs reading the file.</summary>
    public static bool HasSameStatData(in FileStatus recorded, in FileStatus found) =>
        recorded.ModifiedSeconds == found.ModifiedSeconds &&
        recorded.ModifiedNanoseconds == found.ModifiedNanoseconds &&
        recorded.ChangedSeconds == found.ChangedSeconds && recorded.ChangedNanoseconds == found.ChangedNanoseconds &&
        recorded.Inode == found.Inode && (uint)recorded.Size == (uint)found.Size;

    /// <summary>Whether a checkout of the entry would make this kind of file, with this executable bit.</summary>
    public bool HasKindOf(IndexEntry? entry, in FileStatus found) => entry?.Mode switch
    {
        EntryMode.Link => found.Kind == (_hasLinks ? FileKind.Link : FileKind.File),
        EntryMode.File or EntryMode.Executable =>
            found.Kind == FileKind.File && (!_trustsMode || found.IsExecutable == (entry.Mode == EntryMode.Executable)),
        _ => false,
    };

    /// <summary>Whether the file is untouched since the index recorded it. Only a racy entry's file is read.</summary>
    public bool IsAsRecorded(PathChange change)
    {
        // A link may have been written under another core.symlinks.
        if (change is not { HasFile: true, Staged: { IsIntentToAdd: false } staged } ||
            !(staged.Mode == EntryMode.Link || HasKindOf(staged, change.Found)) ||
            !HasSameStatData(staged.Status, change.Found))
        {
            return false;
        }

        // git sets the size to 0 where it knows the stat data to be misleading.
        return (staged.Status.Size > 0 && !inputs.Index.IsRacy(staged)) || HoldsBlob(change, staged) ||
            CleansTo(change, staged);
    }

    /// <summary>
    /// Whether 'git status' lists the staged file as changed. Unlike an update, that also counts a file which is what a
    /// checkout wrote but which 'git add' would store differently.
    /// </summary>
    public bool DiffersFromIndex(IndexEntry staged, FileStatus found)
    {
        var hasKind = HasKindOf(staged, found) || (staged.Mode == EntryMode.Link && found.Kind == FileKind.Link);
        var isSizeKnown = staged.Status.Size > 0;
        if (!hasKind || staged.IsIntentToAdd || (isSizeKnown && (uint)staged.Status.Size != (uint)found.Size))
        {
            return true;
        }

        if (isSizeKnown && HasSameStatData(staged.Status, found) && !inputs.Index.IsRacy(staged))
        {
            return false;
        }

        var change = PathChange.Keeping(staged, found);
        if (!staged.IsRegularFile || CleanedId(change, staged) is not { } cleaned)
        {
            return !HoldsBlob(change, staged);
        }

        // Under text=auto, git leaves the line ends of a file alone if its blob has CRLF already.
        var mayStayAsItIs = _files.Conversions.Of(staged.Path)
            is { IsLfs: true } or { NormalizesDetectedText: true, Filter: null, Encoding: null };
        return cleaned != staged.Id && !(mayStayAsItIs && HoldsBlob(change, staged));
    }

    /// <summary>Whether the file is the entry's blob, byte for byte.</summary>
    public bool HoldsBlob(PathChange change, IndexEntry? entry) =>
        entry is { IsIntentToAdd: false } &&
        (entry.Mode == EntryMode.Link ? change.HasFile : HasKindOf(entry, change.Found)) &&
        (SizeOf(entry.Id) ?? change.Found.Size) == change.Found.Size &&
        _files.ContentOf(change.Path, change.Found).Hash(entry.Id.Format) == entry.Id;

    /// <summary>Whether 'git add' would convert the file to the entry's blob.</summary>
    public bool CleansTo(PathChange change, IndexEntry? entry) =>
        entry is { IsRegularFile: true, IsIntentToAdd: false } && HasKindOf(entry, change.Found) &&
        CleanedId(change, entry) == entry.Id;

    /// <summary>
    /// Those whose file is what a checkout of the commit would write. For an LFS file, its pointer counts too.
    /// </summary>
    public List<PathChange> EqualToCheckout(IEnumerable<PathChange> changes, ObjectId? commit)
    {
        var files = changes.Where(change => change.HasFile).ToList();
        if (files.Count == 0 || commit is not { } id)
        {
            return [];
        }

        var listing = inputs.Trees.ListPaths(id, files.Select(change => change.Path));
        var states = new EntryStates(listing, EntryState.Skipped);
        var compared = files.Select(change => (Change: change, Entry: listing.Find(change.Path.Span)))
            .Where(file => file.Entry >= 0 &&
                HasKindOf(new IndexEntry(default, listing.ModeOf(file.Entry), default), file.Change.Found))
            .ToList();
        compared.ForEach(file => states.Set(file.Entry, EntryState.Pending, file.Change.Found));

        // Every path is taken, so the writer only compares, and the staging folder is never made.
        using var staging = new StagingArea(inputs.Options);
        var job = new WriteJob(states, inputs.WorkTree, staging, ModifiedSeconds: null);
        var writer = new TreeWriter(job, inputs.Options with { Commit = id }, inputs.Operation);
        writer.WriteUnfiltered(inputs.Objects);
        writer.WriteFiltered(inputs.Objects);
        return [.. compared.Where(file => states[file.Entry] == EntryState.InPlace).Select(file => file.Change)];
    }

    /// <summary>Whether there is a NUL near the start of the file, so that 'text=auto' leaves it as it is.</summary>
    public bool StartsLikeBinary(PathChange change)
    {
        try
        {
            using var file = _files.Open(change.Path) ?? Stream.Null;
            Span<byte> start = stackalloc byte[4096];
            return start[..file.Read(start)].Contains((byte)0);
        }
        catch (IOException error) when (FileErrors.IsLockedByAnother(error))
        {
            // Such as an open database. Its stat data is unchanged, so it is no reason to stop.
            return true;
        }
    }

    /// <summary>Null where a partial clone lacks the blob.</summary>
    public long? SizeOf(ObjectId blob) =>
        (_reader ??= inputs.Objects.OpenReader()).TryReadHeader(blob, out _, out var size) ? size : null;

    public void Dispose()
    {
        _reader?.Dispose();
        _files.Dispose();
        _cleaner.Dispose();
    }

    /// <summary>Null where no conversion applies, or one fails.</summary>
    private ObjectId? CleanedId(PathChange change, IndexEntry entry)
    {
        var conversion = _files.Conversions.Of(change.Path);
        var file = _files.ContentOf(change.Path, change.Found);
        var cleaned = conversion.IsLfs ? RepeatableContent.Of(LfsContent.PointerTo(file))
            : conversion.StoresFileUnchanged ? null
            : _cleaner.Clean(file, conversion, change.Path);
        return cleaned?.Hash(entry.Id.Format);
    }
}
