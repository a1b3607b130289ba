using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Storage;

namespace GitClone.Core.Fetching.Receiving;

/// <summary>
/// What is in quarantine and can't go into the object store as it is: cut packs, thin packs, seeds and the cache. The
/// objects that are needed of them become one new pack.
/// </summary>
internal sealed class Fragments(ObjectStore objects)
{
    private readonly List<IndexedPack> _packs = [];
    private readonly List<ObjectId> _folderTips = [];
    private readonly List<Func<int, bool>> _folders = [];

    public bool IsEmpty => _packs.Count + _folders.Count == 0;

    public bool HasFolders => _folders.Count > 0;

    /// <summary>The packs that this process has hashed, in the order of their arrival.</summary>
    public IReadOnlyList<IndexedPack> Packs => _packs;

    /// <summary>The tips of the other object folders, and the commits in the packs.</summary>
    public IEnumerable<ObjectId> Commits => _folderTips.Concat(OfKind(ObjectKind.Commit));

    public IEnumerable<ObjectId> Blobs => OfKind(ObjectKind.Blob);

    public void Add(IndexedPack pack)
    {
        objects.AddQuarantinedPack(pack.Path);
        _packs.Add(pack);
    }

    /// <param name="isVerified">
    /// Is told how many objects the new pack has. True if those from this folder need not be hashed again.
    /// </param>
    public void Add(string objectsDirectory, IEnumerable<ObjectId> tips, Func<int, bool> isVerified)
    {
        _folders.Add(isVerified);
        _folderTips.AddRange(tips);
        objects.AddQuarantinedDirectory(objectsDirectory);
    }

    /// <summary>Writes the pack and its index, and returns its checksum.</summary>
    public ObjectId Merge(
        IEnumerable<(ObjectId Id, ObjectKind Kind)> needed, string path, IndexingOptions options, Operation operation)
    {
        var written = objects.WritePack(needed.Select(EnsureKind), path, operation);

        // Where a pack has gaps, only a CRC shows where an entry ends, and a server could have forged that.
        if (options.Check is null && !_packs.Exists(pack => pack.HasGaps) &&
            _folders.TrueForAll(isVerified => isVerified(written.Count)))
        {
            written.TrustAndIndex();
        }
        else
        {
            written.VerifyAndIndex(options, operation);
        }

        return written.Checksum;
    }

    // A walk does not read blobs, so it can't tell that what a tree names as one is something else.
    private ObjectId EnsureKind((ObjectId Id, ObjectKind Kind) named)
    {
        var found = named.Kind == ObjectKind.Blob ? IndexedPack.KindIn(_packs, named.Id) : ObjectKind.None;
        return found is ObjectKind.None or ObjectKind.Blob
            ? named.Id
            : throw ObjectReading.WrongKind(named.Id, found, named.Kind);
    }

    private IEnumerable<ObjectId> OfKind(ObjectKind kind) =>
        _packs.SelectMany(pack => pack.Objects()).Where(found => found.Kind == kind).Select(found => found.Id);
}
