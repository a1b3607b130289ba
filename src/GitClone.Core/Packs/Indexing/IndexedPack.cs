using System.Buffers.Binary;
using System.Runtime.InteropServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>A pack file whose whole objects are verified and listed in an index beside it.</summary>
internal sealed class IndexedPack
{
    private readonly IndexingJob _job;
    private EntryLookup? _lookup;

    internal IndexedPack(string path, IndexingJob job)
    {
        Path = path;
        _job = job;
    }

    public string Path { get; }

    /// <summary>Null where the pack was cut short or salvaged.</summary>
    public required ObjectId? Checksum { get; init; }

    /// <summary>The broken connection that cut the pack short, if any.</summary>
    public required CloneException? Break { get; init; }

    /// <summary>The bytes of the entries that are whole.</summary>
    public required long UsefulBytes { get; init; }

    /// <summary>Something that the index does not list lies before an entry that it does.</summary>
    public required bool HasGaps { get; init; }

    /// <summary>
    /// The objects that the pack refers to and does not hold. If it was cut or follows a cut, also the blobs
    /// that it does hold. Null if links were not collected.
    /// </summary>
    public List<Link>? Links { get; private set; }

    public int Count => _job.Resolved;

    /// <summary>git can use it as it is: it is whole, and needs no base from elsewhere.</summary>
    public bool IsSelfContained => Checksum is not null && _job.Table.Count == _job.Scanned;

    /// <summary>None where none of the packs holds the object.</summary>
    public static ObjectKind KindIn(IReadOnlyList<IndexedPack> packs, in ObjectId id)
    {
        var kind = ObjectKind.None;
        for (var number = 0; number < packs.Count && kind == ObjectKind.None; number++)
        {
            kind = packs[number].KindOf(id);
        }

        return kind;
    }

    /// <summary>None where the pack does not hold the object.</summary>
    public ObjectKind KindOf(in ObjectId id) =>
        (_lookup ??= new EntryLookup(_job.Table)).NumberOf(id) is >= 0 and var number
            ? _job.Table[number].Kind
            : ObjectKind.None;

    /// <summary>Whether the pack holds every object that its objects refer to, apart from those allowed.</summary>
    public bool IsClosed(Predicate<Link> mayBeAbsent) =>
        Links?.TrueForAll(link => mayBeAbsent(link) || KindOf(link.Id) != ObjectKind.None) == true;

    public IEnumerable<(ObjectId Id, ObjectKind Kind)> Objects()
    {
        for (var number = 0; number < _job.Scanned; number++)
        {
            if (_job.Table[number].IsResolved)
            {
                yield return (_job.Table[number].Id, _job.Table[number].Kind);
            }
        }
    }

    internal void CheckLinks()
    {
        if (!_job.CollectsLinks)
        {
            return;
        }

        var keepsBlobs = Break is not null || _job.Options.FollowsCut;
        Links = _job.Links.TakeAll(
            link => !link.Matches(KindOf(link.Id)) || (keepsBlobs && link.Kind == ObjectKind.Blob));

        // The set's order is random, and the same cut should lead to the same requests.
        if (keepsBlobs)
        {
            CollectionsMarshal.AsSpan(Links.ConvertAll(link => KeyOf(link.Id))).Sort(CollectionsMarshal.AsSpan(Links));
        }
    }

    private static ulong KeyOf(ObjectId id) => BinaryPrimitives.ReadUInt64BigEndian(id.Bytes);
}
