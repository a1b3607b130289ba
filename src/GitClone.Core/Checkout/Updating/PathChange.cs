using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>One path in the index, the old commit and the new commit. Each may lack it.</summary>
/// <param name="OldEntry">Its number in the old listing, or -1.</param>
internal sealed record PathChange(
    ByteString Path, IndexEntry? Staged, IndexEntry? Old, IndexEntry? New, int OldEntry, int NewEntry)
{
    /// <summary>The commits agree, or the index has the new one's version already.</summary>
    public bool IsKept { get; } = IndexEntry.AreAlike(Old, New) || IndexEntry.AreAlike(Staged, New);

    public bool HasStagedChange => !IndexEntry.AreAlike(Staged, Old);

    /// <summary>What the work tree has at the path.</summary>
    public FileStatus Found { get; set; }

    /// <summary>Only the index changes, as outside a sparse checkout.</summary>
    public bool IsOutside { get; set; }

    public bool HoldsOld { get; set; }

    /// <summary>An interrupted run has written it.</summary>
    public bool HoldsNew { get; set; }

    public bool FoundContent => Found.Kind is FileKind.File or FileKind.Link;

    public bool Writes => !IsKept && New is not null && !IsOutside && !HoldsNew;

    /// <summary>The old file has to go before anything can take its place.</summary>
    public bool Removes => !IsKept && HoldsOld && New?.Mode is null or EntryMode.Submodule;

    /// <summary>Every path of the three, in the order of the index.</summary>
    public static List<PathChange> Align(
        List<IndexEntry> index, TreeListing old, TreeListing next, CancellationToken cancellation)
    {
        var changes = new List<PathChange>();
        var (stagedAt, oldAt, newAt) = (0, -1, -1);
        var (before, after) = (Advance(old, ref oldAt), Advance(next, ref newAt));
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            var staged = stagedAt < index.Count ? index[stagedAt] : null;
            if (First(First(staged, before), after)?.Path is not { } path)
            {
                return changes;
            }

            var (inIndex, inOld, inNew) = (staged?.Path == path, before?.Path == path, after?.Path == path);
            changes.Add(new PathChange(
                path,
                inIndex ? staged : null,
                inOld ? before : null,
                inNew ? after : null,
                inOld ? oldAt : -1,
                inNew ? newAt : -1));
            stagedAt += inIndex ? 1 : 0;
            before = inOld ? Advance(old, ref oldAt) : before;
            after = inNew ? Advance(next, ref newAt) : after;
        }
    }

    private static IndexEntry? First(IndexEntry? left, IndexEntry? right) =>
        left is null || (right is not null && ByteString.Compare(right.Path, left.Path) < 0) ? right : left;

    private static IndexEntry? Advance(TreeListing listing, ref int entry)
    {
        do
        {
            entry++;
        }
        while (entry < listing.Count && listing.ModeOf(entry) == EntryMode.Tree);

        return entry < listing.Count
            ? new IndexEntry(
                listing.PathOf(entry), listing.ModeOf(entry), listing.IdOf(entry), default, IndexMarks.None)
            : null;
    }
}
