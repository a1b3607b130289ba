using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Fetching.Resuming;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Fetching;

/// <param name="Needed">The objects in quarantine that must be kept. Others may be among them.</param>
/// <param name="Tags">The followed tags that may be written, provided that their objects are there.</param>
internal sealed record FetchedHistory(IEnumerable<(ObjectId Id, ObjectKind Kind)> Needed, IReadOnlyList<RefEntry> Tags);

/// <summary>
/// Brings what one spec needs into quarantine, and proves that nothing is missing. It sends git's own request until
/// the quarantine holds fragments of a history, from a cut transfer or a seed. Then a <see cref="ResumedFetch"/> asks.
/// </summary>
/// <param name="completeTips">Tips whose history is complete in the object store.</param>
internal sealed class HistoryFetch(
    FetchSpec spec,
    RemoteConnection remote,
    Quarantine quarantine,
    IReadOnlyCollection<ObjectId> completeTips,
    CachedFetch? cache,
    Operation operation) : IDisposable
{
    private const int MaxPlainHaves = 15_000;

    private readonly ObjectStore _objects = quarantine.Objects;
    private readonly ShallowBoundary _boundary = quarantine.Boundary;
    private readonly ShallowNegotiation _shallow = new(spec, remote, quarantine);
    private readonly CommitGraph _storedGraph = new(quarantine.Objects, quarantine.Boundary.Stored);
    private FetchSpec _spec = spec;
    private List<IndexedPack>? _proven;
    private bool _hasSelectedBlobs;

    // A clone takes the tags that come with its pack. After a cut, or in a later fetch, they must be asked for.
    private bool _asksForTags = !spec.IsClone;

    /// <summary>The followed tags, if the object store has all that the spec needs. Otherwise null.</summary>
    public IReadOnlyList<RefEntry>? TryCompleteLocally()
    {
        if (_objects.HasQuarantine || !_spec.Tips.All(_objects.IsStored) || (_spec.IsClone && _spec.Tips.Count > 0))
        {
            return null;
        }

        var complete = CompleteHistory([]);
        if (_spec is { KeptBoundary: null, Limit.IsSet: true } && !_shallow.TryCutLocally(operation.Cancellation))
        {
            return null;
        }

        var tags = TagsInHistory();
        if (!tags.TrueForAll(tag => _objects.IsStored(tag.Id)) ||
            NewWalk(complete).Walk(_spec.Tips).Walk(tags.Select(tag => tag.Id)).Missing.Count > 0)
        {
            _boundary.Revert();
            return null;
        }

        _boundary.Save();
        return tags;
    }

    public FetchedHistory Run()
    {
        remote.EnsureSupports(_spec.Limit);
        var sender = new RequestSender(remote, quarantine);
        var complete = CompleteHistory(_spec is PromisedSpec or LostSpec ? [] : Start(sender));
        var haves = new Haves(quarantine, complete);
        var walk = FetchTips(sender, haves, complete);
        if (walk is null && (!_asksForTags || _spec.FollowedTags.Count == 0))
        {
            return new FetchedHistory(_proven!.SelectMany(pack => pack.Objects()), _spec.FollowedTags);
        }

        walk ??= Walk(complete);
        var tags = _spec.IsClone
            ? _spec.FollowedTags.Where(tag => ComesWithClone(tag, walk)).ToList()
            : TagsInHistory();
        if (tags.Count > 0)
        {
            List<ObjectId> ids = [.. tags.Select(tag => tag.Id)];
            _spec = _spec with { Tips = [.. _spec.Tips.Union(ids)], Limit = default };
            walk = NewResumedFetch(sender, haves, complete).Complete(walk.Walk(ids));
        }

        return new FetchedHistory(cache?.IsAttached == true ? WithoutFilteredOut(walk) : walk.Needed, tags);
    }

    public void Dispose() => _storedGraph.Dispose();

    // With a cache, what its history lacks is fetched first. Only then is it known which of its packs the tips reach.
    // Returns the tips of those.
    private List<ObjectId> Start(RequestSender sender)
    {
        var stored = CompleteHistory([]);
        _shallow.Start(stored);
        if (cache?.CompleteTips is not [_, ..] cachedTips || !remote.Supports(RemoteFeatures.Negotiation))
        {
            return [];
        }

        _shallow.Learn(sender, stored, usesCache: cache.IsAttached);
        var cached = CompleteHistory(cachedTips);
        var resumed = NewResumedFetch(sender, new Haves(quarantine, cached), cached);
        resumed.FetchSelectedBlobs(resumed.Complete(Walk(cached)));
        _hasSelectedBlobs = true;
        return cache.TakeIncrements(_spec);
    }

    // The cache may have objects that the filter leaves out, and git's clone would not have those.
    private IEnumerable<(ObjectId Id, ObjectKind Kind)> WithoutFilteredOut(ConnectivityWalk walk)
    {
        var applies = _spec.Filter is not null && (_spec is PromisedSpec || remote.Supports(RemoteFeatures.Filter));
        var tips = applies ? _spec.Tips.ToHashSet() : [];
        using var reader = _objects.OpenReader();
        foreach (var found in walk.Wanted)
        {
            if (!applies || tips.Contains(found.Id) || !walk.IsFilteredOut(found, reader))
            {
                yield return (found.Id, found.Kind);
            }
        }
    }

    // Returns null where the packs themselves proved that nothing is missing, so that no walk was needed.
    private ConnectivityWalk? FetchTips(RequestSender sender, Haves haves, CommitWalk complete)
    {
        var negotiates = remote.Supports(RemoteFeatures.Negotiation);
        var startsEmpty = _objects.IsEmpty;
        while (!negotiates || !(quarantine.HasFragments || _spec is LostSpec))
        {
            var walk = _spec.Tips.Count == 0 || (negotiates && !_objects.IsEmpty) ? Walk(complete) : null;
            if (walk is { Missing.Count: 0 } && (!_spec.Limit.IsSet || _spec.Tips.Count == 0))
            {
                return walk;
            }

            if (sender.TrySend(PlainRequest(walk, haves), update => _shallow.Accept(update, complete)))
            {
                return TryProve() ? null : Walk(complete).EnsureComplete();
            }
        }

        // A server without filters sends everything, and may refuse later what a resumed clone would leave out.
        if (!remote.Supports(RemoteFeatures.Filter) && complete.IsEmpty && _spec is not PromisedSpec)
        {
            _spec = _spec with { Filter = null };
        }

        _asksForTags = true;
        _shallow.Learn(sender, complete, usesCache: cache?.IsAttached == true);

        // The packs hold nothing but what the tips need only if they all answered this spec's requests.
        Func<ConnectivityWalk?>? findBlobs = startsEmpty && _spec.Filter is null ? FindMissingBlobs : null;
        var resumed = NewResumedFetch(sender, haves, complete, findBlobs);
        var completed = resumed.Complete(findBlobs?.Invoke() ?? Walk(complete));
        if (completed.KnowsOnlyBlobs)
        {
            return TryProve() ? null : Walk(complete).EnsureComplete();
        }

        return _hasSelectedBlobs ? completed : resumed.FetchSelectedBlobs(completed);
    }

    private ConnectivityWalk? FindMissingBlobs() =>
        HasTips() && quarantine.ClosedPacks(exceptBlobs: true) is { } packs ? NewWalk(null).TakeBlobs(packs) : null;

    private bool TryProve() => (_proven = HasTips() ? quarantine.ClosedPacks() : null) is not null;

    private bool HasTips() => _spec.Tips.All(tip => _objects.Contains(tip));

    private FetchRequest PlainRequest(ConnectivityWalk? walk, Haves haves)
    {
        var namesHistory = walk is not null && _spec is not PromisedSpec;
        var commits = namesHistory ? haves.Commits(walk!, Completeness.Everything) : [];
        return new FetchRequest(_spec.Tips)
        {
            Haves = [.. commits.Distinct().Take(MaxPlainHaves)],
            Shallow = namesHistory ? haves.Shallow : [],
            Limit = _spec.Limit,
            Filter = remote.Supports(RemoteFeatures.Filter) ? _spec.Filter : null,
            IncludeTags = _spec.FollowedTags.Count > 0,
        };
    }

    // Like git clone, this takes every tag whose target is in the repository, a reference repository included.
    private bool ComesWithClone(RefEntry tag, ConnectivityWalk walk)
    {
        var target = tag.Peeled ?? tag.Id;
        return (_asksForTags || _objects.Contains(tag.Id)) &&
            (quarantine.IsKept(target) || (walk.Reaches(target) && _objects.Contains(target)));
    }

    // A stored commit that no ref reaches may lack its parents, so being present is not enough for a tag's target.
    private List<RefEntry> TagsInHistory()
    {
        using var graph = new CommitGraph(_objects, _boundary.Commits);
        var reader = graph.Reader;
        var history = new CommitWalk(graph, _spec.KeptBoundary is null ? _spec.Tips : [.. _spec.Tips, .. completeTips]);
        ConnectivityWalk? everything = null;
        return [.. _spec.FollowedTags.Where(tag => IsInHistory(reader.Peel(tag.Peeled ?? tag.Id, out var kind), kind))];

        bool IsInHistory(ObjectId target, ObjectKind kind) => kind switch
        {
            ObjectKind.None => false,
            ObjectKind.Commit => history.Contains(target),
            _ => _spec.KeptBoundary is not null || (everything ??= NewWalk(null).Walk(_spec.Tips)).Reaches(target),
        };
    }

    private CommitWalk CompleteHistory(List<ObjectId> moreTips) =>
        new(_storedGraph, [.. completeTips, .. moreTips]) { IsAdvertised = remote.Advertises };

    private ConnectivityWalk NewWalk(CommitWalk? complete) =>
        new(_objects, _boundary.Commits, _spec.Filter, complete, operation);

    // The walk stops at history that was complete before, so the parents of unshallowed commits are tips of their own.
    // What no tip reaches is walked only to find haves.
    private ConnectivityWalk Walk(CommitWalk complete)
    {
        var walk = NewWalk(complete).Walk(_spec.Tips).Walk(_spec is PromisedSpec ? [] : _boundary.UnshallowedParents());
        return _spec is PromisedSpec || walk.Missing.Count == 0
            ? walk
            : walk.Walk(quarantine.Fragments.Commits, areWanted: false);
    }

    private ResumedFetch NewResumedFetch(
        RequestSender sender, Haves haves, CommitWalk complete, Func<ConnectivityWalk?>? findBlobs = null) =>
        new(_spec, sender, haves, () => Walk(complete), tips => NewWalk(complete).Walk(tips), operation)
        {
            FindMissingBlobs = findBlobs,
        };
}
