using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Fetching.Walking;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Caching;

namespace GitClone.Core.Fetching.Seeding;

/// <summary>
/// The cache's part in one fetch. Its objects are lent to the quarantine like a seed's, so the remote is asked only
/// for the rest, and the repository keeps only what it needs. What was downloaded is then added to the cache.
/// </summary>
internal sealed class CachedFetch : IDisposable
{
    // A clone that would get more packs than this gets the small ones as one, and that replaces them in the cache.
    private const int MaxLayers = 6;

    // Hashing an object takes about this many times as long as adding its bytes to a checksum.
    private const int HashingCost = 10;

    private readonly CacheEntry _entry;
    private readonly CachedPacks _packs;
    private readonly Quarantine _quarantine;
    private readonly Operation _operation;
    private Fragments? _lentTo;
    private List<string> _lentPacks = [];
    private bool _isSuspect;
    private int _takenLayers;

    private CachedFetch(CacheEntry entry, Quarantine quarantine, Operation operation)
    {
        (_entry, _quarantine, _operation) = (entry, quarantine, operation);
        _packs = new CachedPacks(entry, quarantine.Objects.Format, operation);
    }

    /// <summary>The quarantine holds the cache's objects now.</summary>
    public bool IsLent => _lentTo == _quarantine.Fragments;

    /// <summary>Tips whose whole history is among the lent objects.</summary>
    public List<ObjectId> CompleteTips => IsLent ? [.. _packs.Manifest.Layers.SelectMany(layer => layer.Tips)] : [];

    /// <summary>Waits for the repository's entry. Null, after a warning, where the cache can't be used.</summary>
    public static CachedFetch? Start(RepositoryCache? cache, Quarantine quarantine, Operation operation)
    {
        var fetch = cache?.Lock(operation) is { } entry ? new CachedFetch(entry, quarantine, operation) : null;
        if (fetch is null || cache!.Attempt("is not used", operation, fetch._packs.Open))
        {
            return fetch;
        }

        fetch.Dispose();
        return null;
    }

    /// <summary>Lends the objects until the next migration. Throws CorruptData if an index can't be read.</summary>
    public void Lend()
    {
        // Only the server knows which blobs a sparse filter keeps.
        if (IsLent || _isSuspect || _quarantine.Filter?.SparseBlob is not null || _packs.Paths().Count == 0)
        {
            return;
        }

        (_lentTo, _lentPacks, _takenLayers) = (_quarantine.Fragments, _packs.Paths(), 0);
        try
        {
            _lentTo.Add(_packs.ObjectsDirectory, _packs.Manifest.OtherTips, Vouches);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CloneException.Corrupt(error.Message);
        }
    }

    /// <summary>
    /// Has the quarantine keep the layers, from the oldest up, that hold nothing but what the spec needs. Their history
    /// then needs no walk and their packs no rewriting. Returns their tips.
    /// </summary>
    public List<ObjectId> TakeLayers(FetchSpec spec)
    {
        var mayTake = IsWholeHistory(spec) && !_quarantine.ChecksObjects && !_quarantine.KeepsOnlyNeeded;
        var layers = mayTake ? WithoutSmallOnes(WantedLayers(spec)) : [];
        var paths = layers.SelectMany(layer => layer.Packs).Select(_packs.PathOf).ToList();
        EnsureSound(paths);
        _takenLayers = layers.Count;
        _quarantine.LentPacks.Keep(paths);
        return [.. layers.SelectMany(layer => layer.Tips)];
    }

    /// <summary>Whether the repository is to hold all that the spec's tips reach, and nothing else.</summary>
    public bool IsWholeHistory(FetchSpec spec) => spec is { IsClone: true, Limit.IsSet: false } &&
        _quarantine is { Filter: null, Boundary.Commits.Count: 0, Objects.HasStoredObjects: false };

    /// <summary>Adds what a migration has installed.</summary>
    public void Store(List<InstalledPack> installed, IReadOnlyCollection<ObjectId> tips, bool isWholeHistory)
    {
        var keptLayers = _takenLayers;
        var taken = _packs.Manifest.Layers.Take(keptLayers).SelectMany(layer => layer.Packs).ToHashSet();
        var added = installed.FindAll(pack => !taken.Contains(pack.Checksum));
        _takenLayers = 0;
        _entry.TryUpdate(() =>
        {
            if (_isSuspect)
            {
                _entry.WarnOfDamage("its objects did not fit the remote's");
                _packs.Open();
                _packs.Drop(_packs.Paths());
                _isSuspect = false;
            }

            try
            {
                Add(new CacheWriter(_entry, _packs, _operation));
            }
            catch (CloneException) when (_packs.DropDamaged())
            {
                // Adding reads packs that the fetch did not need.
                Add(new CacheWriter(_entry, _packs, _operation));
            }
        });

        void Add(CacheWriter writer)
        {
            if (added.Count > 0 && isWholeHistory)
            {
                writer.AddLayer(keptLayers, added, tips);
            }
            else if (added.Count > 0)
            {
                writer.AddObjects(added, tips);
            }
        }
    }

    /// <summary>
    /// Prepares another attempt after a fetch with lent objects has met corrupt data. If no checksum shows damage, the
    /// next attempt does without the cache, and so shows whose fault it was.
    /// </summary>
    public void Recover()
    {
        _quarantine.Discard();
        (_isSuspect, _takenLayers) = (true, 0);
        _entry.TryUpdate(() => _isSuspect = !_packs.DropDamaged());
    }

    /// <summary>Whether a lent pack is gone, or can't be read to its end.</summary>
    public bool HasUnreadablePack() => _lentPacks.Exists(path => !File.Exists(path) || !_packs.IsSound(path));

    public void Dispose() => _entry.Dispose();

    private List<CacheLayer> WantedLayers(FetchSpec spec)
    {
        var objects = _quarantine.Objects;
        var tips = spec.Tips.ToHashSet();
        var tags = spec.FollowedTags.Select(tag => tag.Id).ToHashSet();
        using var reader = objects.OpenReader();
        using var history = new CommitWalk(objects, spec.Tips, _quarantine.Boundary.Commits);
        return [.. _packs.Manifest.Layers.TakeWhile(layer => layer.Tips.TrueForAll(IsWanted))];

        bool IsWanted(ObjectId tip)
        {
            if (tips.Contains(tip))
            {
                return true;
            }

            var target = tags.Contains(tip) ? reader.Peel(tip, out _) : tip;
            return reader.TryRead(target, out var kind, out var content) && kind == ObjectKind.Commit &&
                history.Contains(target, new CommitHeader(content, objects.Format).Time);
        }
    }

    private List<CacheLayer> WithoutSmallOnes(List<CacheLayer> layers)
    {
        if (layers.Count <= MaxLayers)
        {
            return layers;
        }

        var sizes = layers.ConvertAll(layer => layer.Packs.Sum(pack => new FileInfo(_packs.PathOf(pack)).Length));
        var count = MaxLayers - 1;
        while (count > 0 && sizes[count - 1] < 2 * sizes.Skip(count).Sum())
        {
            count--;
        }

        return layers[..count];
    }

    // A few objects are hashed again, so that a small update does not read the whole cache.
    private bool Vouches(int objectCount)
    {
        var isFew = (long)objectCount * HashingCost < _quarantine.Objects.CountIn(_packs.PackDirectory);
        EnsureSound(isFew ? [] : _packs.Paths());
        return !isFew;
    }

    private void EnsureSound(List<string> paths)
    {
        if (paths.Find(path => !_packs.IsSound(path)) is { } damaged)
        {
            throw CloneException.Corrupt($"The cached pack '{damaged}' does not match its checksum.");
        }
    }
}
