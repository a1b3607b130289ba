using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Tells whether files of the work tree hold a commit's version, by the cheapest test that can.</summary>
internal sealed class LocalContent(WriteSite site, CheckoutOptions options, IObjectSource objects, Operation operation)
{
    private readonly bool _trustsMode = options.Config.GetBool("core.filemode") ?? true;
    private readonly bool _hasLinks = options.Config.GetBool("core.symlinks") ?? true;

    /// <summary>What git compares, more strictly; a false alarm only costs a reading of the file.</summary>
    public static bool IsUntouched(in FileStatus recorded, in FileStatus found) =>
        recorded.ModifiedSeconds == found.ModifiedSeconds &&
        recorded.ModifiedNanoseconds == found.ModifiedNanoseconds &&
        recorded.ChangedSeconds == found.ChangedSeconds && recorded.ChangedNanoseconds == found.ChangedNanoseconds &&
        recorded.Inode == found.Inode && (uint)recorded.Size == (uint)found.Size;

    /// <summary>Sets <see cref="PathChange.HoldsOld"/> where the file is as the index has it.</summary>
    public void FindOld(IEnumerable<PathChange> changes, IndexFile index, TreeListing old, ObjectId oldCommit)
    {
        var doubtful = new List<PathChange>();
        foreach (var change in changes.Where(change => HasKindOf(change.Staged, change.Found)))
        {
            // git sets the size to 0 where it knows the stat data to be misleading.
            var recorded = change.Staged!.Status;
            change.HoldsOld = (recorded.Size > 0 && recorded.ModifiedSeconds < index.WrittenSeconds &&
                IsUntouched(recorded, change.Found)) || HoldsStoredBytes(change);
            if (!change.HoldsOld && !change.HasStagedChange)
            {
                doubtful.Add(change);
            }
        }

        Compare(doubtful, old, oldCommit, change => change.OldEntry).ForEach(change => change.HoldsOld = true);
    }

    public void FindNew(IEnumerable<PathChange> changes)
    {
        var candidates = changes.Where(change => HasKindOf(change.New, change.Found)).ToList();
        Compare(candidates, site.Ledger.Listing, options.Commit, change => change.NewEntry)
            .ForEach(change => change.HoldsNew = true);
    }

    private bool HasKindOf(IndexEntry? entry, in FileStatus found) => entry?.Mode switch
    {
        EntryMode.Link => found.Kind == (_hasLinks ? FileKind.Link : FileKind.File),
        EntryMode.File or EntryMode.Executable =>
            found.Kind == FileKind.File && (!_trustsMode || found.IsExecutable == (entry.Mode == EntryMode.Executable)),
        _ => false,
    };

    private bool HoldsStoredBytes(PathChange change)
    {
        using var cursor = new FolderCursor(site.WorkTree);
        if (cursor.ParentOf(change.Path.Span, out var name) is not { } parent)
        {
            return false;
        }

        using var content = change.Found.Kind == FileKind.Link
            ? new MemoryStream(parent.ReadLink(name))
            : parent.OpenRead(name);
        var left = content.Length;
        using var hasher = ObjectHashing.StartStream(objects.Format, ObjectKind.Blob, left);
        var buffer = new byte[Math.Min(left, 64 * 1024)];
        for (int count; (count = content.Read(buffer, 0, (int)Math.Min(left, buffer.Length))) > 0; left -= count)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            hasher.Append(buffer.AsSpan(0, count));
        }

        return left == 0 && hasher.Finish() == change.Staged!.Id;
    }

    /// <summary>Those that equal what a checkout of the commit would write.</summary>
    private List<PathChange> Compare(
        List<PathChange> changes, TreeListing listing, ObjectId commit, Func<PathChange, int> entryOf)
    {
        if (changes.Count == 0)
        {
            return [];
        }

        var ledger = new Ledger(listing);
        for (var entry = 0; entry < listing.Count; entry++)
        {
            ledger[entry] = EntryState.Skipped;
        }

        changes.ForEach(change => ledger.Settle(entryOf(change), EntryState.Pending, change.Found));
        var writer = new TreeWriter(site with { Ledger = ledger }, options with { Commit = commit }, operation);
        writer.WriteUnfiltered(objects);
        writer.WriteFiltered(objects);
        return changes.FindAll(change => ledger[entryOf(change)] == EntryState.InPlace);
    }
}
