using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.History;

/// <summary>The connectivity check: walks from tips to find which objects are missing and which are complete.</summary>
internal sealed class ConnectivityWalk(
    IObjectSource source,
    IReadOnlySet<ObjectId> shallow,
    ObjectFilter? filter,
    CommitWalk? complete,
    Operation operation)
{
    private readonly WalkTable _objects = new(filter);
    private readonly List<int> _missing = [];
    private int _unlistedCount;

    /// <summary>The objects that the wanted tips reach and that are absent.</summary>
    public IReadOnlyList<WalkedObject> Missing =>
        new LazyList<WalkedObject>(_missing.Count, at => _objects[_missing[at]]);

    /// <summary>An object that is present names one that is absent, as after a cut transfer.</summary>
    public bool HasIncompleteObjects { get; private set; }

    /// <summary>It comes from <see cref="TakeBlobs"/>, and so lists no commit and no tree.</summary>
    public bool KnowsOnlyBlobs { get; private set; }

    public IEnumerable<WalkedObject> Present => _objects.All().Where(found => found.IsPresent);

    /// <summary>What a repository must keep of the walked objects.</summary>
    public IEnumerable<(ObjectId Id, ObjectKind Kind)> Needed => Wanted.Select(found => (found.Id, found.Kind));

    public IEnumerable<WalkedObject> Wanted => Present.Where(found => found.IsWanted);

    public int WantedPresentCount => _unlistedCount + Wanted.Count();

    public bool IsComplete(in ObjectId id) =>
        _objects.NumberOf(id) is >= 0 and var number && _objects[number].Level == Completeness.Everything;

    /// <summary>Whether a server that applies the filter would have left the object out.</summary>
    public bool IsFilteredOut(in WalkedObject found, IObjectReader reader) =>
        found.Kind is ObjectKind.Tree or ObjectKind.Blob && _objects.MayBeOmitted(found) &&
        (filter!.Omits(found.Kind, found.Depth, 0) ||
            (reader.TryReadHeader(found.Id, out _, out var size) && filter.Omits(found.Kind, found.Depth, size)));

    public ObjectId? ReferrerOf(in WalkedObject found) => found.HasReferrer ? _objects[found.Referrer].Id : null;

    public bool HasSeen(in ObjectId id) => _objects.NumberOf(id) >= 0;

    public bool Reaches(in ObjectId id) =>
        _objects.NumberOf(id) is >= 0 and var number && _objects[number].IsWanted;

    /// <summary>
    /// The objects that are complete to the level while the one that names them is not.
    /// </summary>
    /// <param name="throughCommits">False if the tree of a complete commit must be listed too.</param>
    public IEnumerable<WalkedObject> CompleteRoots(Completeness level, bool throughCommits) => Present.Where(found =>
        found.Level >= level &&
        (!found.HasReferrer || _objects[found.Referrer].Level < level ||
            (!throughCommits && _objects[found.Referrer].Kind == ObjectKind.Commit)));

    /// <param name="areWanted">False for tips that are only walked to find haves. Those must come last.</param>
    public ConnectivityWalk Walk(IEnumerable<ObjectId> tips, bool areWanted = true)
    {
        var first = _objects.Count;
        var history = new HistoryWalker(_objects, source, shallow, complete, operation);
        history.Walk(tips, areWanted);
        if (history.Roots.Count > 0)
        {
            TreeWalkers.Walk(history.Roots, _objects, source, NearestCompleteTree(history.Roots), operation);
        }

        history.PassLevelsOn();
        return ListMissingFrom(first);
    }

    /// <summary>Takes the blobs that the indexer has seen named, for packs that lack no commit and no tree.</summary>
    public ConnectivityWalk TakeBlobs(List<IndexedPack> packs)
    {
        KnowsOnlyBlobs = true;
        _unlistedCount = packs.Sum(pack => pack.Objects().Count(found => found.Kind != ObjectKind.Blob));
        foreach (var link in packs.SelectMany(pack => pack.Links!))
        {
            if (link.Kind == ObjectKind.Blob && !HasSeen(link.Id))
            {
                var blob = new WalkedObject(link.Id, link.Kind, link.NameHash, 0, WalkedObject.NoReferrer);
                _objects.Add(blob with { IsWanted = true, IsPresent = source.Contains(blob.Id) });
            }
        }

        return ListMissingFrom(0);
    }

    public ConnectivityWalk EnsureComplete()
    {
        if (Missing.Count > 0)
        {
            var what = Missing[0].Kind == ObjectKind.None ? "object" : Missing[0].Kind.Noun();
            throw CloneException.Corrupt($"The history is incomplete: the {what} {Missing[0].Id} is missing.");
        }

        return this;
    }

    /// <summary>If only blobs were missing, notes those that have arrived since. That needs no new walk.</summary>
    public bool TryRecheckMissingBlobs()
    {
        if (!_missing.TrueForAll(number => _objects[number].Kind == ObjectKind.Blob))
        {
            return false;
        }

        foreach (var number in _missing.Where(number => source.Contains(_objects[number].Id)))
        {
            _objects[number] = _objects[number] with { IsPresent = true, Level = Completeness.Everything };
        }

        _missing.RemoveAll(number => _objects[number].IsPresent);
        return true;
    }

    private ObjectId? NearestCompleteTree(List<WalkedObject> roots)
    {
        var first = complete is not { IsEmpty: false } ? -1 : roots.FindIndex(root =>
            root.HasReferrer && _objects[root.Referrer].Kind == ObjectKind.Commit && source.Contains(root.Id));
        return first < 0 ? null : complete!.TreeNearest(_objects[roots[first].Referrer].Id);
    }

    private ConnectivityWalk ListMissingFrom(int first)
    {
        for (var number = first; number < _objects.Count; number++)
        {
            ref var found = ref _objects[number];
            HasIncompleteObjects |= found is { IsMissing: true, HasReferrer: true };
            if (found is { IsMissing: true, IsWanted: true })
            {
                _missing.Add(number);
            }
        }

        return this;
    }
}
