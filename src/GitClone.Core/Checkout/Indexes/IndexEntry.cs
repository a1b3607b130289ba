using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Indexes;

internal sealed record IndexEntry(ByteString Path, EntryMode Mode, ObjectId Id, FileStatus Status, IndexMarks Marks)
{
    public bool SkipsWorkTree => Marks.HasFlag(IndexMarks.SkipWorkTree);

    /// <summary>Whether both are absent, or stage the same content in the same mode.</summary>
    public static bool AreAlike(IndexEntry? left, IndexEntry? right) => left is null || right is null
        ? left is null && right is null
        : left.Mode == right.Mode && left.Id == right.Id && !(left.Marks | right.Marks).HasFlag(IndexMarks.IntentToAdd);
}
