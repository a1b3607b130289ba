using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;

namespace GitClone.Core.Fetching.Receiving;

/// <summary>
/// Receives objects and keeps them out of the object store until <see cref="Migrate"/>. Meanwhile they can be read
/// through <see cref="Objects"/>, but git does not see them. A whole pack that needs no other is migrated as it is.
/// Everything else is among the <see cref="Fragments"/>.
/// </summary>
internal sealed class Quarantine : IFetchTarget, IDisposable
{
    private readonly QuarantineFolder _folder;
    private readonly GitConfig _settings;
    private readonly Operation _operation;
    private readonly List<IndexedPack> _wholePacks = [];
    private FsckObjects? _fsck;
    private bool _storeIsEmpty;
    private bool _hasSalvaged;
    private bool _hasLooseObjects;

    public Quarantine(
        Repository repository, GitConfig settings, ObjectFilter? filter, QuarantineFolder folder, Operation operation)
    {
        (_settings, Filter, _folder, _operation) = (settings, filter, folder, operation);
        _fsck = FsckObjects.From(settings, operation);
        GitDirectory = repository.GitDirectory;
        folder.UndoUnfinishedInstalls(Path.Join(repository.ObjectsDirectory, "pack"), repository.Format);
        Objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation)
        {
            SpillFolder = folder.Location,
        };
        Boundary = new ShallowBoundary(repository.CommonDirectory, Objects);
        Fragments = new Fragments(Objects);
        ReusedPacks = new ReusedPacks(repository.Format);
        _storeIsEmpty = Objects.IsEmpty;
    }

    public string GitDirectory { get; }

    /// <summary>The object store together with the quarantine.</summary>
    public ObjectStore Objects { get; }

    public ShallowBoundary Boundary { get; }

    /// <summary>
    /// The filter of a partial clone. What it leaves out is promised by the remote, and may be absent.
    /// </summary>
    public ObjectFilter? Filter { get; }

    public string DownloadDirectory => _folder.Downloads;

    /// <summary>Sees the objects of the next pack only.</summary>
    public IPackListener? Listener { get; set; }

    /// <summary>Called when the server reports the shallow boundary, before its pack is read.</summary>
    public Action<ShallowUpdate>? OnShallowUpdate { get; set; }

    /// <summary>The packfile URIs that the server named for the current request.</summary>
    public List<(string Checksum, string Url)> ExpectedPacks { get; } = [];

    public Fragments Fragments { get; private set; }

    public ReusedPacks ReusedPacks { get; }

    public bool HasFragments => !Fragments.IsEmpty;

    /// <summary>transfer.fsckObjects is on.</summary>
    public bool ChecksObjects => _fsck is not null;

    /// <summary>
    /// Until the next migration, whole packs count as fragments too, since they hold more than is needed.
    /// </summary>
    public bool KeepsOnlyNeeded { get; set; }

    /// <summary>The whole objects received so far, and how many of them were new.</summary>
    public (long All, long New) Received { get; private set; }

    public bool LastPackWasThin { get; private set; }

    public long BytesReused { get; private set; }

    public void UpdateShallow(IReadOnlyList<ObjectId> shallow, IReadOnlyList<ObjectId> unshallow) =>
        OnShallowUpdate?.Invoke(new ShallowUpdate(shallow, unshallow));

    public void ExpectPack(string checksum, string url) => ExpectedPacks.Add((checksum, url));

    public void CountReused(long bytes) => BytesReused += bytes;

    public void ReceivePack(Stream pack) => Receive(pack, _folder.NextPackPath());

    public void AdoptPack(string path) => AdoptDownloadedPack(path);

    public IndexedPack AdoptDownloadedPack(string path) => Receive(null, _folder.MoveIn(path));

    public void AdoptLoose(in ObjectId id, string path)
    {
        lock (_wholePacks)
        {
            AddLooseObjects();
        }

        Objects.AdoptLoose(id, path, _folder.LooseObjects);
        _folder.NoteReceivedObjects();
    }

    /// <summary>Adds a pack of which only the needed objects are kept.</summary>
    public IndexedPack AddSeed(Stream pack) => Receive(pack, _folder.NextPackPath(), isSeed: true);

    /// <summary>Adds another repository, of which only the needed objects are kept.</summary>
    public void AddSeed(string objectsDirectory, IEnumerable<ObjectId> tips) =>
        Fragments.Add(objectsDirectory, tips, isVerified: _ => false);

    /// <summary>
    /// The received packs, if the indexer has proven that they name no object outside themselves. A tip in them is then
    /// complete without a walk. Otherwise null.
    /// </summary>
    /// <param name="exceptBlobs">Blobs may be absent.</param>
    public List<IndexedPack>? ClosedPacks(bool exceptBlobs = false)
    {
        List<IndexedPack> packs = [.. _wholePacks, .. Fragments.Packs];
        var isClosed = _storeIsEmpty && !Fragments.HasFolders && packs.TrueForAll(pack => pack.IsClosed(link =>
            (exceptBlobs && link.Kind == ObjectKind.Blob) || IsPromised(link) ||
            link.Matches(IndexedPack.KindIn(packs, link.Id))));
        return isClosed ? packs : null;
    }

    /// <summary>Whether the repository has the object, or gets it with a pack that is migrated as it is.</summary>
    public bool IsKept(ObjectId id) =>
        ReusedPacks.Contains(id) || Objects.IsStored(id) || IndexedPack.KindIn(_wholePacks, id) != ObjectKind.None;

    /// <summary>Notices objects that were put straight into the store, by a remote helper or a local copy.</summary>
    public void Refresh()
    {
        Objects.Refresh();
        _storeIsEmpty = Objects.IsEmpty;
    }

    /// <summary>A number that grows while a remote that does its own downloading makes progress.</summary>
    public long MeasureProgress() => Received.New + _folder.DownloadedBytes() +
        QuarantineFolder.BytesUnder(_folder.LooseObjects) + QuarantineFolder.BytesUnder(Objects.Location);

    public long DownloadedBytes() => _folder.DownloadedBytes();

    /// <summary>Verifies what earlier runs left in quarantine, and takes every object of it that is whole.</summary>
    /// <param name="dropsDamagedLooseObjects">The object store's own loose objects are verified too.</param>
    public void Salvage(bool dropsDamagedLooseObjects)
    {
        if (_hasSalvaged)
        {
            return;
        }

        _hasSalvaged = true;
        if (dropsDamagedLooseObjects)
        {
            Objects.DropDamagedLooseObjects(Objects.Location);
        }

        if (Directory.Exists(_folder.LooseObjects))
        {
            Objects.DropDamagedLooseObjects(_folder.LooseObjects);
            AddLooseObjects();
        }

        Array.ForEach(_folder.Packs(), SalvagePack);
    }

    /// <summary>Takes every whole object of a damaged pack, which itself stays where it is.</summary>
    public void SalvageCopyOf(string pack)
    {
        var path = _folder.NextPackPath();
        if (!NativeFiles.TryHardLink(pack, path))
        {
            FileCopy.Run(new FileInfo(pack), path, FileCopy.Writable, _operation.Cancellation);
        }

        SalvagePack(path);
    }

    /// <summary>
    /// Runs the last checks, moves the whole packs and the needed objects of the fragments into the object store, and
    /// empties the quarantine. The caller has proven that their history is complete.
    /// </summary>
    public List<InstalledPack> Migrate(IEnumerable<(ObjectId Id, ObjectKind Kind)> needed, bool savesBoundary = true)
    {
        var packs = _wholePacks.ConvertAll(pack => (pack.Path, Checksum: pack.Checksum!.Value));
        var keepsNothing = _storeIsEmpty && _wholePacks.Count + ReusedPacks.All.Count == 0;
        needed = keepsNothing ? needed : needed.Where(found => !IsKept(found.Id));
        if (HasFragments && needed.Any())
        {
            var path = _folder.NextPackPath();
            packs.Add((path, Fragments.Merge(needed, path, Options(flushToDisk: true), _operation)));
        }

        packs.ForEach(pack => OwnFiles.Mark(pack.Path));
        foreach (var (source, index) in ReusedPacks.All)
        {
            var path = _folder.NextPackPath();
            PackFolder.LinkOrCopy(source, path, _operation.Cancellation);
            packs.Add((path, new ObjectId(index.PackChecksum)));
            BytesReused += new FileInfo(path).Length;
        }

        List<InstalledPack> installed = [];
        _fsck?.Finish(Objects, isPartial: Filter is not null);
        if (savesBoundary)
        {
            Boundary.Save(Install);
        }
        else
        {
            Install();
        }

        return installed;

        void Install()
        {
            // Windows cannot replace a file that is open.
            ReusedPacks.Clear();
            Objects.ClearQuarantine();
            installed = packs.ConvertAll(pack => new InstalledPack(
                PackFolder.Install(pack.Path, pack.Checksum, Objects.PackDirectory, isPromisor: Filter is not null),
                pack.Checksum));
            Discard();
        }
    }

    /// <summary>Deletes all that is in quarantine.</summary>
    public void Discard()
    {
        ReusedPacks.Clear();
        Objects.ClearQuarantine();
        _folder.Clear();
        _wholePacks.Clear();
        Fragments = new Fragments(Objects);
        _storeIsEmpty &= Objects.IsEmpty;
        (KeepsOnlyNeeded, _hasLooseObjects) = (false, false);
        _fsck = _fsck is null ? null : FsckObjects.From(_settings, _operation);
    }

    public void Dispose()
    {
        ReusedPacks.Clear();
        Objects.Dispose();
    }

    private IndexingOptions Options(bool flushToDisk) => new(Objects.Format)
    {
        Bases = Objects,
        Shallow = Boundary.Commits,
        Check = _fsck is null ? null : _fsck.Check,
        FlushToDisk = flushToDisk,
    };

    private void SalvagePack(string path)
    {
        NativeFiles.DeleteFile(PackFile.IndexPath(path));
        var pack = PackIndexer.Salvage(path, new IndexingOptions(Objects.Format) { Bases = Objects }, _operation);
        var isUseful = CountNew(pack) > 0;
        BytesReused += isUseful ? pack.UsefulBytes : 0;
        AddFragment(pack, isUseful);
    }

    private IndexedPack Receive(Stream? source, string path, bool isSeed = false)
    {
        var mayStayWhole = !isSeed && !HasFragments && !KeepsOnlyNeeded;
        var options = Options(flushToDisk: mayStayWhole) with { Listener = Listener, FollowsCut = HasFragments };
        Listener = null;
        var pack = Index(source, path, options);
        var fresh = CountNew(pack);
        Received = (Received.All + pack.Count, Received.New + fresh);
        LastPackWasThin = !pack.IsSelfContained;
        if (fresh > 0)
        {
            _folder.NoteReceivedObjects();
        }

        if (mayStayWhole && pack.IsSelfContained && fresh > 0 &&
            pack.IsClosed(link => IsPromised(link) || Objects.Contains(link.Id)))
        {
            Objects.AddQuarantinedPack(pack.Path);
            _wholePacks.Add(pack);
            return pack;
        }

        BytesReused += pack.Break is null || fresh == 0 ? 0 : pack.UsefulBytes;
        AddFragment(pack, isUseful: fresh > 0);
        return pack.Break is null ? pack : throw pack.Break;
    }

    private IndexedPack Index(Stream? source, string path, IndexingOptions options)
    {
        try
        {
            return PackIndexer.Index(source, path, options, _operation);
        }
        catch (CloneException)
        {
            QuarantineFolder.DeletePack(path);
            throw;
        }
        catch (IOException)
        {
            // The disk may be full. What was written so far can be salvaged.
            _folder.NoteReceivedObjects();
            throw;
        }
    }

    private bool IsPromised(Link link) => Filter?.MayOmit(link.Kind, int.MaxValue) == true;

    private int CountNew(IndexedPack pack) =>
        Objects.IsEmpty ? pack.Count : pack.Objects().Count(found => !Objects.Contains(found.Id));

    private void AddLooseObjects()
    {
        if (!_hasLooseObjects)
        {
            _hasLooseObjects = true;
            AddSeed(Directory.CreateDirectory(_folder.LooseObjects).FullName, []);
        }
    }

    // A pack with nothing new is deleted. Every run unpacks its bundles again, so such copies would fill the disk.
    private void AddFragment(IndexedPack pack, bool isUseful)
    {
        if (isUseful)
        {
            Fragments.Add(pack);
        }
        else
        {
            QuarantineFolder.DeletePack(pack.Path);
        }
    }
}
