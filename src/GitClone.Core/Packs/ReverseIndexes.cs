using GitClone.Core.Objects;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs;

/// <summary>Finds entries by offset. Each pack's index is sorted by offset when that is first needed.</summary>
internal sealed class ReverseIndexes
{
    private readonly Dictionary<PackFile, (long[] Offsets, int[] Positions)> _sorted = [];
    private int _last = -1;

    /// <summary>The id of a stored delta's base.</summary>
    public ObjectId BaseOf(in PackLocation location, in EntryHeader header)
    {
        if (header.Type == EntryType.RefDelta)
        {
            return header.BaseId;
        }

        var (offsets, positions) = Of(location.Pack);
        var found = Array.BinarySearch(offsets, location.Offset - header.BaseDistance);
        return found >= 0 ? location.Pack.Index.IdAt(positions[found]) : throw Delta.Malformed();
    }

    /// <summary>
    /// The offset of the next entry that the index lists, and this one's CRC. Null for the last entry, and where the
    /// index has no CRCs.
    /// </summary>
    public (long Next, uint Crc)? ExtentOf(in PackLocation location)
    {
        var (offsets, positions) = Of(location.Pack);
        // Entries are mostly asked for in their order.
        var found = _last = _last + 1 < offsets.Length && offsets[_last + 1] == location.Offset
            ? _last + 1
            : Math.Max(-1, Array.BinarySearch(offsets, location.Offset));
        return found >= 0 && found + 1 < offsets.Length && location.Pack.Index.CrcAt(positions[found]) is { } crc
            ? (offsets[found + 1], crc)
            : null;
    }

    private (long[] Offsets, int[] Positions) Of(PackFile pack)
    {
        if (!_sorted.TryGetValue(pack, out var sorted))
        {
            var positions = Enumerable.Range(0, pack.Index.Count).ToArray();
            _sorted[pack] = sorted = (Array.ConvertAll(positions, pack.Index.OffsetAt), positions);
            Array.Sort(sorted.Offsets, positions);
        }

        return sorted;
    }
}
