using GitClone.Core.Objects;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs;

/// <summary>Finds entries by offset. Each pack's index is sorted by offset when that is first needed.</summary>
internal sealed class ReverseIndexes
{
    private readonly Dictionary<PackFile, ReverseIndex> _indexes = [];
    private ReverseIndex? _last;

    /// <summary>The id of a stored delta's base.</summary>
    public ObjectId BaseOf(in PackLocation location, in EntryHeader header)
    {
        if (header.Type == EntryType.RefDelta)
        {
            return header.BaseId;
        }

        var index = Of(location.Pack);
        var found = index.Offsets.FindNear(index.Cursor, location.Offset - header.BaseDistance);
        return found >= 0 ? location.Pack.Index.IdAt(index.Positions[found]) : throw Delta.Malformed();
    }

    /// <summary>
    /// The offset of the next entry that the index lists, and this one's CRC. Null for the last entry, and where the
    /// index has no CRCs.
    /// </summary>
    public (long Next, uint Crc)? ExtentOf(in PackLocation location)
    {
        var index = Of(location.Pack);
        var found = index.Offsets.FindNear(index.Cursor, location.Offset);
        index.Cursor = Math.Max(0, found);
        var hasNext = found >= 0 && found + 1 < index.Offsets.Length;
        return hasNext && location.Pack.Index.CrcAt(index.Positions[found]) is { } crc
            ? (index.Offsets[found + 1], crc)
            : null;
    }

    private ReverseIndex Of(PackFile pack)
    {
        if (_last?.Pack != pack && !_indexes.TryGetValue(pack, out _last))
        {
            var offsets = new long[pack.Index.Count];
            for (var position = 0; position < offsets.Length; position++)
            {
                offsets[position] = pack.Index.OffsetAt(position);
            }

            _indexes[pack] = _last = new ReverseIndex(pack, offsets, SortedKeys.Sort(offsets));
        }

        return _last!;
    }

    private sealed record ReverseIndex(PackFile Pack, long[] Offsets, int[] Positions)
    {
        /// <summary>Where a search starts, since entries are mostly asked for in their order.</summary>
        public int Cursor { get; set; }
    }
}
