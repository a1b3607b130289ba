using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// Moves what is staged into the work tree, whole folders at a time, and merges where a real folder is there already.
/// </summary>
internal static class Publisher
{
    /// <param name="replace">Files and links in the way are known to be expendable. Otherwise they stay.</param>
    public static void Publish(WriteSite site, bool replace, CancellationToken cancellation)
    {
        var listing = site.Ledger.Listing;
        var buffer = new byte[listing.LongestPath];
        using var cursor = new FolderCursor(site.WorkTree);
        for (var entry = 0; entry < listing.Count;)
        {
            cancellation.ThrowIfCancellationRequested();
            var merges = false;
            try
            {
                merges = site.Ledger[entry] == EntryState.Staged &&
                    !TryPlace(site, entry, listing.PathOf(entry, buffer), cursor, replace && listing.HasBlob(entry));
            }
            catch (PathRefusedException refusal)
            {
                site.Ledger.Fail(entry, refusal.Message);
            }

            entry = merges ? entry + 1 : listing.After(entry);
        }
    }

    /// <summary>False for a folder whose entries must go one by one.</summary>
    private static bool TryPlace(WriteSite site, int entry, ReadOnlySpan<byte> path, FolderCursor cursor, bool replace)
    {
        var (ledger, listing, staging) = (site.Ledger, site.Ledger.Listing, site.Staging.Folder);
        var parent = cursor.ParentOf(path, out var name) ?? throw InTheWay();
        var isFolder = !listing.HasBlob(entry);

        // Where case is ignored, a folder has gone along with its twin.
        if ((isFolder && staging.Status(path).Kind == FileKind.Absent) || staging.TryMove(path, parent, name, replace))
        {
            for (int inner = entry, end = listing.After(entry); inner < end; inner++)
            {
                ledger[inner] = ledger[inner] == EntryState.Staged ? EntryState.InPlace : ledger[inner];
            }

            // Moving a file changes its ctime; moving its folder does not.
            ledger.StatusOf(entry) = isFolder ? default : AfterMove(ledger.StatusOf(entry), parent.Status(name));
            return true;
        }

        if (isFolder && parent.Status(name).Kind != FileKind.Folder)
        {
            throw InTheWay();
        }

        ledger.Settle(entry, isFolder ? EntryState.InPlace : EntryState.Differs);
        if (!isFolder)
        {
            staging.TryDeleteFile(path);
        }

        return listing.ModeOf(entry) != EntryMode.Tree;
    }

    // Only the ctime is taken, so that an edit in the moment between the two calls still shows.
    private static FileStatus AfterMove(FileStatus before, FileStatus after) =>
        before with { ChangedSeconds = after.ChangedSeconds, ChangedNanoseconds = after.ChangedNanoseconds };

    private static PathRefusedException InTheWay() =>
        new("A file or link is where its folder belongs. Move that away.");
}
