using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Writing;

/// <summary>The index that a checkout leaves.</summary>
internal static class FirstIndex
{
    public static void Write(Ledger ledger, CheckoutOptions options, Operation operation)
    {
        using var indexLock = new IndexLock(options.GitDirectory, ErrorId.DestinationBusy);
        if (File.Exists(Path.Join(options.GitDirectory, "index")) && WithStagedChanges(options) is { } existing)
        {
            indexLock.Replace(file => existing.WriteSuccessor(file, Refresh(existing, ledger), null));
        }
        else
        {
            indexLock.Replace(file => WriteListing(file, ledger, options, operation));
        }
    }

    /// <summary>The index of an earlier run, if the user has staged something in it since.</summary>
    private static IndexFile? WithStagedChanges(CheckoutOptions options)
    {
        try
        {
            return new IndexFile(options.GitDirectory, options.Commit.Format) is { IsOneTree: false } index
                ? index
                : null;
        }
        catch (CloneException unreadable) when (unreadable.Id == ErrorId.UpdateBlocked)
        {
            return null;
        }
    }

    private static List<IndexEntry> Refresh(IndexFile existing, Ledger ledger)
    {
        var listing = ledger.Listing;
        var placed = Enumerable.Range(0, listing.Count)
            .Where(entry => ledger[entry] == EntryState.InPlace && listing.HasBlob(entry))
            .ToDictionary(listing.PathOf);
        return existing.Entries.ConvertAll(staged => staged with
        {
            Status = placed.TryGetValue(staged.Path, out var entry) && listing.IdOf(entry) == staged.Id
                ? ledger.StatusOf(entry)
                : default,
        });
    }

    private static void WriteListing(Stream file, Ledger ledger, CheckoutOptions options, Operation operation)
    {
        var listing = ledger.Listing;
        var skipsAny = false;
        for (var entry = 0; entry < listing.Count && !skipsAny; entry++)
        {
            skipsAny = ledger[entry] == EntryState.Skipped;
        }

        var compresses = IndexWriter.PrefersCompressedPaths(options.Config, operation.Host);
        var version = IndexWriter.ChooseVersion(compresses, skipsAny);
        using var index = new IndexWriter(file, options.Commit.Format, version, (int)listing.Root.LeafCount);
        var buffer = new byte[listing.LongestPath];
        for (var entry = 0; entry < listing.Count; entry++)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            if (listing.ModeOf(entry) is not EntryMode.Tree and var mode)
            {
                var marks = ledger[entry] == EntryState.Skipped ? IndexMarks.SkipWorkTree : IndexMarks.None;
                index.Add(listing.PathOf(entry, buffer), mode, listing.IdOf(entry), ledger.StatusOf(entry), marks);
            }
        }

        CacheTree.AddTo(index, listing.Root);
        index.Finish();
    }
}
