using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>
/// Asks for the missing objects by id. If the server has filters, commits come first, then trees, then blobs. By then
/// the path of every blob is known, so the blobs that we have can be offered as delta bases.
/// </summary>
internal sealed class ByIdStrategy(
    Haves haves,
    FetchSpec spec,
    RequestLimits limits,
    TransferMeter meter,
    RemoteConnection remote) : IResumeStrategy
{
    private const int MinLines = 100;
    private const int MinWantsForProbe = 200;
    private const int FirstBatch = 256;

    private readonly HashSet<ObjectKind> _kindsAskedFor = [];
    private List<ObjectId>? _heads;
    private ObjectFilter? _lastFilter;
    private bool _hasFilters = remote.Supports(RemoteFeatures.Filter);
    private bool _hasTreeFilter = remote.Supports(RemoteFeatures.Filter);

    // JGit and others take part in version 2, and still refuse blobs by id.
    private bool _isKnownToServeBlobs = remote.Server.Kind != RemoteKind.Smart ||
        (remote.Supports(RemoteFeatures.WantsById) && remote.HasAgent("git/"));

    private bool _lastAskedForKind;
    private bool _leavesFirst;
    private bool _exhausted;
    private int _gapCount = 1;
    private long _batchSize = FirstBatch;
    private int _lastBatch;

    /// <summary>
    /// Stop when a request is cut before all commits and trees have arrived. Without filters, each request would send
    /// many of them again.
    /// </summary>
    public bool PausesAfterCut { get; set; }

    public bool HasPaused { get; private set; }

    public bool IsSpeculative => true;

    private ObjectFilter Leanest => _hasTreeFilter ? ObjectFilter.NoTrees : ObjectFilter.NoBlobs;

    // Commits as haves would need the shallow boundary with them, which stops a server from using its bitmaps.
    private bool NamesCommits => haves.Shallow.Count == 0 && spec.Filter is null;

    // The rest of a request is for haves.
    private int MaxWants => limits.Lines / 3;

    public FetchRequest? Next(ConnectivityWalk walk)
    {
        if (_exhausted)
        {
            return null;
        }

        (_lastBatch, _lastAskedForKind) = (0, false);
        var commits = walk.Missing.Where(found => found.Level == Completeness.Nothing);
        var trees = walk.Missing.Where(found => found.Level == Completeness.Commits);
        var blobs = walk.Missing.Where(found => found.Level == Completeness.Trees);
        if (!_isKnownToServeBlobs && walk.Missing.Count >= MinWantsForProbe && blobs.Any())
        {
            // One blob shows whether the server refuses, for a fraction of the upload.
            return Request([blobs.Last()], [], [], filter: null);
        }

        if (!commits.Any() && !trees.Any())
        {
            return AllBlobs(walk) ?? Blobs(walk, blobs);
        }

        if (PausesAfterCut && meter.Cuts > 0)
        {
            HasPaused = true;
            return null;
        }

        if (_hasFilters && (walk.HasIncompleteObjects || _leavesFirst))
        {
            var level = _hasTreeFilter ? Completeness.Commits : Completeness.Trees;
            return commits.Any()
                ? History(walk, OldestGaps(walk, commits), Leanest, level)
                : AllTrees(walk, trees) ?? Trees(walk, trees);
        }

        var filter = _hasFilters ? spec.Filter : null;
        if (_leavesFirst && blobs.Any())
        {
            return Blobs(walk, blobs);
        }

        if (trees.Any() && (_leavesFirst || !commits.Any()))
        {
            return Content(walk, trees.Concat(blobs), filter, Completeness.Everything);
        }

        return History(walk, commits.Concat(trees).Concat(blobs), filter, Completeness.Everything);
    }

    public void Answered(FetchAttempt attempt, bool hasGained)
    {
        // Whatever came of a request for a whole kind, asking by id is still to be tried.
        if (_lastAskedForKind)
        {
            return;
        }

        (_exhausted, _isKnownToServeBlobs) = (!hasGained, true);
        if (_lastBatch > 0)
        {
            var fitting = _lastBatch * meter.BytesPerConnection / Math.Max(1, attempt.Bytes);
            _batchSize = Math.Clamp(fitting, MinLines, 2 * Math.Max(_batchSize, _lastBatch));
        }
    }

    public bool Narrow(FetchAttempt attempt)
    {
        _exhausted = _leavesFirst && limits.LastLines <= MinLines;
        _leavesFirst = true;
        limits.Narrow(MinLines);
        return true;
    }

    public void Refused(CloneException refusal)
    {
        if (_lastAskedForKind)
        {
            return;
        }

        _exhausted = _lastFilter is null || refusal is RequestRefusedException { IsAboutAnObject: true };
        _hasFilters &= _hasTreeFilter && _lastFilter == ObjectFilter.NoTrees;
        _hasTreeFilter = false;
    }

    // A missing commit brings all its ancestors again unless they are complete, so after a second cut the gaps in the
    // history are filled from the oldest up.
    private IEnumerable<WalkedObject> OldestGaps(ConnectivityWalk walk, IEnumerable<WalkedObject> commits)
    {
        if (meter.Cuts == 0)
        {
            return commits;
        }

        using var history = new PartialHistory(walk, haves.Objects, remote.Server);
        var gaps = history.Gaps().Take(_gapCount).ToHashSet();
        _gapCount = gaps.Count == 0 ? _gapCount : Math.Min(2 * _gapCount, MaxWants);
        return gaps.Count == 0 ? commits : commits.Where(found => gaps.Contains(found.Id));
    }

    private FetchRequest History(
        ConnectivityWalk walk, IEnumerable<WalkedObject> wanted, ObjectFilter? filter, Completeness level)
    {
        var content = level == Completeness.Commits ? [] : haves.TreesAndBlobs(walk, level);
        return Request(wanted, haves.Commits(walk, level), content, filter) with
        {
            Shallow = spec is PromisedSpec ? [] : haves.Shallow,
        };
    }

    // Under a tree:N filter, a tree that is complete at one depth may be incomplete at another.
    private FetchRequest Trees(ConnectivityWalk walk, IEnumerable<WalkedObject> trees) =>
        spec.Filter is { DependsOnDepth: true }
            ? Request(trees, [], [], Leanest)
            : Content(walk, trees, ObjectFilter.NoBlobs, Completeness.Trees);

    private FetchRequest Content(
        ConnectivityWalk walk, IEnumerable<WalkedObject> wanted, ObjectFilter? filter, Completeness level) =>
        Request(wanted, Commits(walk, level), haves.TreesAndBlobs(walk, level, besideCommits: NamesCommits), filter);

    // If most objects of a kind are missing, it is shorter to ask the tips for that kind and to name what we have. Each
    // kind is tried once, because after another cut the same haves would have to be sent again.
    private FetchRequest? AllOfKind(ObjectKind kind, IEnumerable<ObjectId> commits, IEnumerable<ObjectId> content)
    {
        if (!_hasFilters || meter.Cuts > 0 || spec is PromisedSpec || !limits.AllowsTreesAndBlobs ||
            !_kindsAskedFor.Add(kind) || (_heads ??= haves.Heads(spec.Tips)) is not [_, ..] heads)
        {
            return null;
        }

        _lastAskedForKind = true;
        var request = new FetchRequest(heads) { Shallow = haves.Shallow, Filter = ObjectFilter.Only(kind) };
        return limits.WithHaves(request, commits, content);
    }

    // A commit's tree that is here and incomplete would be sent again, and costs about as much as four wants.
    private FetchRequest? AllTrees(ConnectivityWalk walk, IEnumerable<WalkedObject> missing) =>
        NamesCommits && missing.Count() > MinWantsForProbe + (4 * walk.Wanted.Count(
            found => found is { Kind: ObjectKind.Tree, Depth: 0, Level: < Completeness.Trees }))
            ? AllOfKind(
                ObjectKind.Tree, haves.Commits(walk, Completeness.Trees), haves.TreesAndBlobs(walk, Completeness.Trees))
            : null;

    private FetchRequest? AllBlobs(ConnectivityWalk walk) =>
        walk.KnowsOnlyBlobs && walk.Present.Count() <= Math.Min(walk.Missing.Count, limits.Lines / 2)
            ? AllOfKind(ObjectKind.Blob, [], walk.Present.Select(found => found.Id))
            : null;

    // Batches by name keep a file's versions together, so that the server can reuse their deltas.
    private FetchRequest Blobs(ConnectivityWalk walk, IEnumerable<WalkedObject> blobs)
    {
        // Once cuts repeat, a batch is about what one connection delivers, since the rest would be asked for again.
        var size = meter.Cuts == 0 ? MaxWants : (int)Math.Min(MaxWants, _batchSize);
        List<WalkedObject> batch = [.. blobs.OrderBy(found => found.NameHash).Take(size)];
        _lastBatch = batch.Count;
        return Request(batch, Commits(walk, Completeness.Everything), haves.DeltaBases(batch, walk.Present), null);
    }

    private IEnumerable<ObjectId> Commits(ConnectivityWalk walk, Completeness level) =>
        NamesCommits ? haves.Commits(walk, level) : [];

    private FetchRequest Request(
        IEnumerable<WalkedObject> wanted,
        IEnumerable<ObjectId> commits,
        IEnumerable<ObjectId> content,
        ObjectFilter? filter)
    {
        _lastFilter = filter;
        List<ObjectId> wants = [.. wanted.Select(found => found.Id).Distinct().Take(MaxWants)];
        return limits.WithHaves(new FetchRequest(wants) { Filter = filter }, commits, content);
    }
}
