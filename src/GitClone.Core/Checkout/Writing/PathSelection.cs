using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

/// <summary>Settles, before any content is read, the entries that will not be written.</summary>
internal static class PathSelection
{
    public static void SkipOutside(SparseCone cone, Ledger ledger)
    {
        var listing = ledger.Listing;
        for (var entry = 0; entry < listing.Count;)
        {
            // git takes a submodule for a file here.
            var folder = listing.ModeOf(entry) == EntryMode.Tree ? listing.PathOf(entry).ToText() : null;
            if (folder is null || cone.HasFilesOf(folder))
            {
                entry++;
                continue;
            }

            var state = cone.HasWhole(folder) ? EntryState.Pending : EntryState.Skipped;
            for (var end = listing.After(entry); entry < end; entry++)
            {
                ledger[entry] = state;
            }
        }
    }

    public static void SkipOutside(SparsePatterns patterns, Ledger ledger, CancellationToken cancellation)
    {
        var listing = ledger.Listing;
        for (var entry = 0; entry < listing.Count; entry++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (listing.ModeOf(entry) is not EntryMode.Tree and var mode &&
                !patterns.Includes(listing.PathOf(entry), mode))
            {
                ledger[entry] = EntryState.Skipped;
            }
        }
    }

    public static void FailIllegalNames(PathRules rules, Ledger ledger)
    {
        for (var entry = 0; entry < ledger.Listing.Count && (rules.HasWindowsNames || rules.UnicodeOnly); entry++)
        {
            if (ledger[entry] == EntryState.Pending && rules.Objection(ledger.Listing.NameOf(entry)) is { } reason)
            {
                ledger.Fail(entry, reason);
            }
        }
    }

    /// <summary>
    /// Folders that the system takes for one are merged. Of other entries the last is written, as in git, except that
    /// nothing displaces a folder or a submodule, so no link can take the place where files will go.
    /// </summary>
    public static void ResolveCollisions(PathRules rules, Ledger ledger, CancellationToken cancellation)
    {
        if (!rules.IgnoresCase && !rules.IgnoresNormalization)
        {
            return;
        }

        var listing = ledger.Listing;
        var holders = new Dictionary<string, int>();
        var mergedInto = new Dictionary<int, int> { [-1] = -1 };
        for (var entry = 0; entry < listing.Count; entry++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (ledger[entry] != EntryState.Pending)
            {
                continue;
            }

            var key = $"{mergedInto[listing.ParentOf(entry).Entry]}/{rules.Fold(listing.NameOf(entry))}";
            var holder = holders.TryGetValue(key, out var rival) ? Contest(ledger, rival, entry) : entry;
            holders[key] = holder;
            if (listing.ModeOf(entry) == EntryMode.Tree)
            {
                mergedInto[entry] = holder;
            }
        }
    }

    /// <summary>Records what an earlier run, or the user, has put at the paths that are still to be written.</summary>
    public static void Survey(Folder workTree, Ledger ledger, CancellationToken cancellation)
    {
        var listing = ledger.Listing;
        var buffer = new byte[listing.LongestPath];
        using var cursor = new FolderCursor(workTree);
        for (var entry = 0; entry < listing.Count;)
        {
            cancellation.ThrowIfCancellationRequested();
            var found = ledger[entry] == EntryState.Pending ? cursor.Status(listing.PathOf(entry, buffer)) : default;
            ledger.StatusOf(entry) = listing.HasBlob(entry) ? found : default;
            entry = found.Kind == FileKind.Folder ? entry + 1 : listing.After(entry);
        }
    }

    private static int Contest(Ledger ledger, int earlier, int later)
    {
        if (ledger.Listing.ModeOf(earlier) == EntryMode.Tree && ledger.Listing.ModeOf(later) == EntryMode.Tree)
        {
            return earlier;
        }

        var laterWins = Rank(ledger.Listing, later) >= Rank(ledger.Listing, earlier);
        ledger.NoteCollision(earlier);
        ledger.NoteCollision(later);
        ledger.Settle(laterWins ? earlier : later, EntryState.Differs);
        return laterWins ? later : earlier;
    }

    private static int Rank(TreeListing listing, int entry) => listing.ModeOf(entry) switch
    {
        EntryMode.Tree => 2,
        EntryMode.Submodule => 1,
        _ => 0,
    };
}
