using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Caching;

namespace GitClone.Core.Fetching.Seeding;

/// <summary>
/// The cache's part in one fetch. Its objects join the quarantine like a seed's, so the remote is asked only
/// for the rest, and the repository keeps only what it needs. What was downloaded is then added to the cache.
/// </summary>
internal sealed class CachedFetch : IDisposable
{
    // A clone that would get more packs than this gets the small ones as one, and that replaces them in the cache.
    private const int MaxIncrements = 6;

    // Hashing an object takes about this many times as long as adding its bytes to a checksum.
    private const int HashingCost = 10;

    private readonly CacheEntry _entry;
    private readonly CachedPacks _packs;
    private readonly Quarantine _quarantine;
    private readonly Operation _operation;
    private Fragments? _attachedTo;
    private List<string> _attachedPacks = [];
    private bool _isSuspect;
    private int _takenIncrements;

    private CachedFetch(CacheEntry entry, Quarantine quarantine, Operation operation)
    {
        (_entry, _quarantine, _operation) = (entry, quarantine, operation);
        _packs = new CachedPacks(entry, quarantine.Objects.Format, operation);
    }

    /// <summary>The quarantine holds the cache's objects now.</summary>
    public bool IsAttached => _attachedTo == _quarantine.Fragments;

    /// <summary>Tips whose whole history is among the attached objects.</summary>
    public List<ObjectId> CompleteTips =>
        IsAttached ? [.. _packs.Manifest.Increments.SelectMany(increment => increment.Tips)] : [];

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

    /// <summary>Attaches the objects until the next migration. Throws CorruptData if an index can't be read.</summary>
    public void Attach()
    {
        // Only the server knows which blobs a sparse filter keeps.
        if (IsAttached || _isSuspect || _quarantine.Filter?.SparseBlob is not null || _packs.Paths().Count == 0)
        {
            return;
        }

        (_attachedTo, _attachedPacks, _takenIncrements) = (_quarantine.Fragments, _packs.Paths(), 0);
        try
        {
            _attachedTo.Add(_packs.ObjectsDirectory, _packs.Manifest.OtherTips, VerifyIfCheaper);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CloneException.Corrupt(error.Message);
        }
    }

    /// <summary>
    /// Has the quarantine keep the increments, from the oldest up, that hold nothing but what the spec needs. Their
    /// history then needs no walk and their packs no rewriting. Returns their tips.
    /// </summary>
    public List<ObjectId> TakeIncrements(FetchSpec spec)
    {
        var mayTake = IsWholeHistory(spec) && !_quarantine.ChecksObjects && !_quarantine.KeepsOnlyNeeded;
        var increments = mayTake ? WithoutSmallOnes(WantedIncrements(spec)) : [];
        var paths = increments.SelectMany(increment => increment.Packs).Select(_packs.PathOf).ToList();
        EnsureSound(paths);
        _takenIncrements = increments.Count;
        _quarantine.ReusedPacks.Keep(paths);
        return [.. increments.SelectMany(increment => increment.Tips)];
    }

    /// <summary>Whether the repository is to hold all that the spec's tips reach, and nothing else.</summary>
    public bool IsWholeHistory(FetchSpec spec) => spec is { IsClone: true, Limit.IsSet: false } &&
        _quarantine is { Filter: null, Boundary.Commits.Count: 0, Objects.HasStoredObjects: false };

    /// <summary>Adds what a migration has installed.</summary>
    public void Store(List<InstalledPack> installed, IReadOnlyCollection<ObjectId> tips, bool isWholeHistory)
    {
        var keptIncrements = _takenIncrements;
        var taken = _packs.Manifest.Increments.Take(keptIncrements)
            .SelectMany(increment => increment.Packs).ToHashSet();
        var added = installed.FindAll(pack => !taken.Contains(pack.Checksum));
        _takenIncrements = 0;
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
                writer.AddIncrement(keptIncrements, added, tips);
            }
            else if (added.Count > 0)
            {
                writer.AddObjects(added, tips);
            }
        }
    }

    /// <summary>
    /// Prepares another attempt after a fetch with cached objects has met corrupt data. If no checksum shows damage,
    /// the next attempt does without the cache, and so shows whose fault it was.
    /// </summary>
    public void Recover()
    {
        _quarantine.Discard();
        (_isSuspect, _takenIncrements) = (true, 0);
        _entry.TryUpdate(() => _isSuspect = !_packs.DropDamaged());
    }

    /// <summary>Whether an attached pack is gone, or can't be read to its end.</summary>
    public bool HasUnreadablePack() => _attachedPacks.Exists(path => !File.Exists(path) || !_packs.IsSound(path));

    public void Dispose() => _entry.Dispose();

    private List<CacheIncrement> WantedIncrements(FetchSpec spec)
    {
        var tips = spec.Tips.ToHashSet();
        var tags = spec.FollowedTags.Select(tag => tag.Id).ToHashSet();
        using var graph = new CommitGraph(_quarantine.Objects, _quarantine.Boundary.Commits);
        var history = new CommitWalk(graph, spec.Tips);
        return [.. _packs.Manifest.Increments.TakeWhile(increment => increment.Tips.TrueForAll(IsWanted))];

        bool IsWanted(ObjectId tip)
        {
            if (tips.Contains(tip))
            {
                return true;
            }

            var target = tags.Contains(tip) ? graph.Reader.Peel(tip, out _) : tip;
            return graph.Has(target) && history.Contains(target, graph.Time(target));
        }
    }

    private List<CacheIncrement> WithoutSmallOnes(List<CacheIncrement> increments)
    {
        if (increments.Count <= MaxIncrements)
        {
            return increments;
        }

        var sizes = increments.ConvertAll(
            increment => increment.Packs.Sum(pack => new FileInfo(_packs.PathOf(pack)).Length));
        var count = MaxIncrements - 1;
        while (count > 0 && sizes[count - 1] < 2 * sizes.Skip(count).Sum())
        {
            count--;
        }

        return increments[..count];
    }

    // A few objects are hashed again, so that a small update does not read the whole cache.
    private bool VerifyIfCheaper(int objectCount)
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
