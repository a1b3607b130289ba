using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Fetching;

/// <summary>
/// The one way in which objects get into a repository. Clones, resumed clones, updates, pinned revisions and lazy
/// fetches all call <see cref="Fetch"/>. What arrives waits in quarantine until every check on it has passed.
/// </summary>
internal sealed class Fetcher : IRemoteCommits, IDisposable
{
    // A busy remote may move during every round. The fetch then ends with the last state that it completed.
    private const int MaxRounds = 4;

    private readonly Repository _repository;
    private readonly RemoteConnection _remote;
    private readonly Operation _operation;
    private readonly Quarantine _quarantine;
    private readonly long _objectsAtStart;
    private readonly IReadOnlySet<ObjectId> _shallowAtStart;

    // Tips whose history is known to be complete. Null until a fetch needs them.
    private List<ObjectId>? _completeTips;

    // Null until the current fetch finds that it needs objects.
    private CachedFetch? _cached;

    // The current fetch's spec, if listing the refs again has changed it.
    private FetchSpec? _moved;

    /// <param name="filter">The filter of a partial clone, which makes the fetched packs promisor packs.</param>
    public Fetcher(
        Repository repository,
        GitConfig settings,
        ObjectFilter? filter,
        QuarantineFolder folder,
        RemoteConnection remote,
        Operation operation)
    {
        (_repository, _remote, _operation) = (repository, remote, operation);
        _quarantine = new Quarantine(repository, settings, filter, folder, operation);
        (_objectsAtStart, _shallowAtStart) = (_quarantine.Objects.PackedCount, Shallow.ToHashSet());
    }

    /// <summary>Tips whose history is incomplete, so that they are never sent as haves.</summary>
    public IReadOnlySet<ObjectId> LostTips { get; set; } = new HashSet<ObjectId>();

    public IObjectSource Objects => _quarantine.Objects;

    /// <summary>The commits whose parents the repository does not have.</summary>
    public IReadOnlySet<ObjectId> Shallow => _quarantine.Boundary.Stored;

    /// <summary>
    /// The commits at which the fetches' limits end history that the repository had before. They are not in the shallow
    /// file yet, since the caller may still decide against the change.
    /// </summary>
    public IReadOnlySet<ObjectId> PendingShallow => _quarantine.Boundary.Pending;

    public bool HasMovedBoundary => !Shallow.SetEquals(_shallowAtStart);

    public ObjectFilter? Filter => _quarantine.Filter;

    public long BytesReused => _quarantine.BytesReused;

    public long ObjectsAdded => _quarantine.Objects.PackedCount - _objectsAtStart;

    /// <summary>
    /// If it fails, the object store is as it was, and what a later fetch can use stays in quarantine.
    /// </summary>
    public FetchOutcome Fetch(FetchSpec spec)
    {
        try
        {
            return FetchDespiteCache(spec);
        }
        catch (CloneException error) when (error.Id is ErrorId.CorruptData or ErrorId.UnsafeContent)
        {
            // Refused objects must not wait for the next run, which would find them and refuse them again.
            _quarantine.Discard();
            throw;
        }
        finally
        {
            _quarantine.Boundary.Revert();
            _cached?.Dispose();
            (_cached, _moved) = (null, null);
        }
    }

    // A commit that is sent as both want and have costs no object.
    bool IRemoteCommits.Has(ObjectId commit) => _remote.Supports(RemoteFeatures.Negotiation) &&
        Query(sender => sender.IsAnswered(new FetchRequest([commit]) { Haves = [commit] }));

    bool IRemoteCommits.Reaches(ObjectId tip, ObjectId commit) =>
        _remote.Supports(RemoteFeatures.Shallow | RemoteFeatures.Negotiation) &&
        Query(sender => new DepthQueries(sender, Objects).BoundaryPast(commit, tip) is not null);

    /// <summary>Stores all that can be read of a damaged pack. No history is complete by that.</summary>
    public void Salvage(string pack)
    {
        _quarantine.Salvage(dropsDamagedLooseObjects: false);
        _quarantine.SalvageCopyOf(pack);
        _quarantine.Migrate(_quarantine.Fragments.Packs.SelectMany(found => found.Objects()), savesBoundary: false);
    }

    /// <summary>Notices objects that were written to the store by other means, such as a stash.</summary>
    public void RefreshObjects() => _quarantine.Refresh();

    public void AddShallow(IEnumerable<ObjectId> commits) => _quarantine.Boundary.Replace([.. Shallow, .. commits]);

    public void Dispose() => _quarantine.Dispose();

    private static bool IsAboutObjects(CloneException error) =>
        error.Id is ErrorId.CorruptData or ErrorId.UnsafeContent or ErrorId.LimitExceeded;

    // Damage in the cache shows when its objects are read, and costs another attempt.
    private FetchOutcome FetchDespiteCache(FetchSpec spec)
    {
        while (true)
        {
            try
            {
                return spec switch
                {
                    PromisedSpec promised => FetchPromised(promised),
                    LostSpec lost => FetchLost(lost),
                    _ => FetchHistory(spec),
                };
            }
            catch (CloneException error) when (IsAboutObjects(error) && _cached?.IsAttached == true)
            {
                _cached.Recover();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException &&
                !FileErrors.IsDiskFull(error) && _cached?.IsAttached == true)
            {
                // The fault may as well be the destination's, and then what was received must stay.
                if (!_cached.HasUnreadablePack())
                {
                    throw;
                }

                _cached.Recover();
            }

            _quarantine.Boundary.Revert();
            spec = _moved ?? spec;
        }
    }

    // The cache comes first, because a thin pack that an earlier run left may have its bases there.
    private void FillQuarantine(FetchSpec spec)
    {
        _cached ??= CachedFetch.Start(_remote.Cache, _quarantine, _operation);
        _cached?.Attach();
        _quarantine.Salvage(dropsDamagedLooseObjects: spec.IsClone);
    }

    private T Query<T>(Func<RequestSender, T> ask)
    {
        var answer = ask(new RequestSender(_remote, _quarantine));
        _quarantine.Discard();
        return answer;
    }

    private FetchOutcome FetchHistory(FetchSpec spec)
    {
        var referenceTips = LocalRepositories.Attach(spec, _quarantine, _operation, out var isLinked);
        if (spec.Tips.Count + spec.FollowedTags.Count == 0)
        {
            return new FetchOutcome([]);
        }

        _completeTips ??= spec.IsClone ? [] : StoredTips();
        _completeTips.AddRange(referenceTips);
        _quarantine.Boundary.CompleteTips = _completeTips;
        ObjectId? revision = null;
        if (spec is AbbreviatedSpec abbreviated)
        {
            revision = Expand(abbreviated.Prefix, spec);
            spec = new RevisionSpec(revision.Value, abbreviated);
        }

        if (spec is { IsClone: true, Seeds.LocalSource: { } source })
        {
            LocalRepositories.Verify(source, isLinked, spec, _completeTips, _quarantine, _operation);
            _completeTips.AddRange(spec.Tips);
            return new FetchOutcome([.. spec.FollowedTags.Where(tag => Objects.Contains(tag.Id))], revision);
        }

        var bundles = new BundleUris(spec, _remote, _quarantine, _completeTips, _operation);
        spec = WithEffectiveLimit(spec);
        var tags = TryCompleteLocally(spec);
        if (tags is null)
        {
            FillQuarantine(spec);
            bundles.Unbundle();
            Seeds.Add(spec, _remote, _quarantine, _operation);
            foreach (var step in new ShallowFetch(_remote, _quarantine, _completeTips).Split(spec))
            {
                tags = FetchAndMigrate(step, bundles);
            }
        }

        return new FetchOutcome(tags!, revision)
        {
            BundleRefs = bundles.Refs,
            BundleCreationToken = bundles.CreationToken,
        };
    }

    // A ref may have lost its objects. It must not pass for complete because the cache has them.
    private List<ObjectId> StoredTips()
    {
        var (objects, tips) = (_quarantine.Objects, LocalRepositories.TipsOf(_repository).Except(LostTips));
        if (_remote.Cache is null)
        {
            return [.. tips];
        }

        using var reader = objects.OpenReader();
        return [.. tips.Where(tip => objects.IsStored(tip) && objects.IsStored(reader.Peel(tip, out _)))];
    }

    private ObjectId Expand(string prefix, FetchSpec spec)
    {
        var matches = NewRevisionFetch().Find(prefix, [.. spec.Tips, .. _completeTips!]);
        if (matches.Count == 0 && spec.Seeds?.LocalSource is null)
        {
            FillQuarantine(spec);
            matches = NewRevisionFetch().FetchAndFind(prefix, spec);
        }

        return RevisionFetch.Choose(prefix, matches);
    }

    private FetchSpec WithEffectiveLimit(FetchSpec spec) => spec switch
    {
        _ when _remote.Server.Kind == RemoteKind.Bundle => spec with { Limit = default },
        { KeptBoundary: null, Limit.IsSet: false } when Shallow.Count > 0 && _remote.Supports(RemoteFeatures.Shallow) =>
            spec with { Limit = RevisionFetch.WholeHistory },
        _ => spec,
    };

    private List<RefEntry> FetchAndMigrate(FetchSpec spec, BundleUris bundles)
    {
        _cached?.Attach();
        (spec, var fetched) = FetchUntilRefsRest(spec);
        var isWholeHistory = _cached?.IsWholeHistory(spec) == true && bundles.Refs.Count == 0;
        var installed = _quarantine.Migrate(fetched.Needed.Concat(bundles.NeededObjects()));
        _completeTips!.AddRange(spec.Tips);
        List<RefEntry> tags = [.. fetched.Tags.Where(tag => Objects.Contains(tag.Id))];
        _cached?.Store(installed, [.. spec.Tips, .. tags.Select(tag => tag.Id)], isWholeHistory);
        return tags;
    }

    // The remote may have moved or been force-pushed while a transfer was broken, so its refs are listed again.
    private (FetchSpec Spec, FetchedHistory Fetched) FetchUntilRefsRest(FetchSpec spec)
    {
        for (var round = 1; ; round++)
        {
            var attempts = _remote.Attempts;
            var listAgain = round < MaxRounds ? spec.ListAgain : null;
            FetchSpec? moved;
            try
            {
                var fetched = FetchOnce(spec);
                var wasBroken = _remote.Attempts > attempts && _quarantine.HasFragments;
                if (!wasBroken || (moved = listAgain?.Invoke()) is null)
                {
                    return (spec, fetched);
                }
            }
            catch (CloneException failure) when (failure is RequestRefusedException { IsAboutAnObject: true } ||
                (failure is AnswerEndedException && _remote.Attempts > attempts))
            {
                if ((moved = listAgain?.Invoke()) is null)
                {
                    throw;
                }
            }

            if (spec.KeptBoundary is null)
            {
                _quarantine.Boundary.Revert();
            }

            _moved = moved;
            spec = moved with { Limit = spec.Limit };
        }
    }

    private FetchedHistory FetchOnce(FetchSpec spec)
    {
        _quarantine.Listener = _quarantine.Objects.IsEmpty ? spec.StartListener?.Invoke() : null;
        return spec is RevisionSpec ? NewRevisionFetch().Run(spec) : RunHistoryFetch(spec);
    }

    private RevisionFetch NewRevisionFetch() =>
        new(RunHistoryFetch, _remote, _quarantine, _cached, _operation);

    private IReadOnlyList<RefEntry>? TryCompleteLocally(FetchSpec spec)
    {
        using var fetch = NewHistoryFetch(spec);
        return fetch.TryCompleteLocally();
    }

    private FetchedHistory RunHistoryFetch(FetchSpec spec)
    {
        using var fetch = NewHistoryFetch(spec);
        return fetch.Run();
    }

    private HistoryFetch NewHistoryFetch(FetchSpec spec) =>
        new(spec, _remote, _quarantine, CompleteTipsFor(spec), _cached, _operation);

    private IReadOnlyCollection<ObjectId> CompleteTipsFor(FetchSpec spec) => spec switch
    {
        PromisedSpec => [],
        LostSpec lost => lost.WholeTips,
        _ => _completeTips!,
    };

    private FetchOutcome FetchLost(LostSpec spec)
    {
        LocalRepositories.Attach(spec, _quarantine, _operation, out _);
        FillQuarantine(spec);
        Seeds.Add(spec, _remote, _quarantine, _operation);
        FetchWithinBoundary(spec);
        return new FetchOutcome([]);
    }

    private FetchOutcome FetchPromised(PromisedSpec spec)
    {
        FillQuarantine(spec);
        try
        {
            FetchWithinBoundary(spec with { Filter = ObjectFilter.NoBlobs });
        }
        catch (RequestRefusedException refusal) when (refusal.IsAboutAnObject)
        {
            // A server may allow filters and yet refuse objects by id. git fails there; we take the whole commit.
            // The commit counts as shallow during that fetch only, so that its parents are not expected.
            _quarantine.Boundary.Add([spec.Commit]);
            FetchWithinBoundary(
                spec with { Tips = [spec.Commit], Limit = new HistoryLimit(1, null, null), Filter = null });
            _operation.Observer.Warning(
                "The server gives out no object by id, so all files of the commit were fetched. " +
                "git will not be able to fetch those of other commits.");
        }

        return new FetchOutcome([]);
    }

    private void FetchWithinBoundary(FetchSpec spec)
    {
        var installed = _quarantine.Migrate(RunHistoryFetch(spec).Needed, savesBoundary: false);
        _cached?.Store(installed, [], isWholeHistory: false);
    }
}
