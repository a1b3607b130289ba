using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>What hashing a stored pack has shown, to be compared with the index beside it.</summary>
internal sealed class ScannedPack
{
    private readonly EntryTable _table;
    private readonly EntryLookup _lookup;

    public ScannedPack(IndexingJob job, ObjectId? checksum)
    {
        (_table, _lookup, Checksum) = (job.Table, new EntryLookup(job.Table), checksum);
        Links = job.Links.TakeAll(link => KindOf(link.Id) != link.Kind);
    }

    /// <summary>Null where the pack was read around damage.</summary>
    public ObjectId? Checksum { get; }

    public int Count => _table.Count;

    /// <summary>The objects that the pack names and does not hold as that kind.</summary>
    public List<Link> Links { get; }

    /// <summary>Whether that object is whole, and starts at the offset.</summary>
    /// <param name="crc">Null where the index has none, or is not to be compared.</param>
    public bool Holds(in ObjectId id, long offset, uint? crc)
    {
        // A pack may hold an object twice, and the lookup knows only the first.
        var number = _lookup.NumberOf(id);
        if (number >= 0 && _table[number].Offset != offset)
        {
            number = _table.FindByOffset(offset);
        }

        return number >= 0 && _table[number].IsResolved && _table[number].Id == id &&
            (crc is null || _table[number].Crc == crc);
    }

    private ObjectKind KindOf(in ObjectId id) =>
        _lookup.NumberOf(id) is >= 0 and var number ? _table[number].Kind : ObjectKind.None;
}
