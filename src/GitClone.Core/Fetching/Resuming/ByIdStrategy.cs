using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Walking;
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

    private ObjectFilter? _lastFilter;
    private bool _hasFilters = remote.Supports(RemoteFeatures.Filter);
    private bool _hasTreeFilter = remote.Supports(RemoteFeatures.Filter);

    // JGit and others take part in version 2, and still refuse blobs by id.
    private bool _isKnownToServeBlobs = remote.Server.Kind != RemoteKind.Smart ||
        (remote.Supports(RemoteFeatures.WantsById) && remote.HasAgent("git/"));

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

    // The rest of a request is for haves. Until a second cut it has room for more, since each request costs a walk.
    private int MaxWants => limits.IsUnrestricted && meter.Cuts == 0 ? limits.Lines / 4 * 3 : limits.Lines / 3;

    public FetchRequest? Next(ConnectivityWalk walk)
    {
        if (_exhausted)
        {
            return null;
        }

        _lastBatch = 0;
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
            return Blobs(walk, blobs);
        }

        if (PausesAfterCut && meter.Cuts > 0)
        {
            HasPaused = true;
            return null;
        }

        if (_hasFilters && (walk.HasIncompleteObjects || _leavesFirst))
        {
            var level = _hasTreeFilter ? Completeness.Commits : Completeness.Trees;
            return commits.Any() ? History(walk, OldestGaps(walk, commits), Leanest, level) : Trees(walk, trees);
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
        _exhausted = _lastFilter is null || refusal is RequestRefusedException { IsAboutAnObject: true };
        _hasFilters &= _hasTreeFilter && _lastFilter == ObjectFilter.NoTrees;
        _hasTreeFilter = false;
    }

    // A missing commit brings all its ancestors again unless they are complete, so after a second cut the gaps in the
    // history are filled from the oldest up.
    private IEnumerable<WalkedObject> OldestGaps(ConnectivityWalk walk, IEnumerable<WalkedObject> commits)
    {
        var gaps = meter.Cuts == 0
            ? []
            : new PartialHistory(walk, haves.Objects, remote.Server).Gaps().Take(_gapCount).ToHashSet();
        _gapCount = gaps.Count == 0 ? _gapCount : Math.Min(2 * _gapCount, MaxWants);
        return gaps.Count == 0 ? commits : commits.Where(found => gaps.Contains(found.Id));
    }

    private FetchRequest History(
        ConnectivityWalk walk, IEnumerable<WalkedObject> wanted, ObjectFilter? filter, Completeness level)
    {
        var content = level == Completeness.Commits ? [] : haves.TreesAndBlobs(walk, level);
        return Request(wanted, haves.Commits(walk, level), content, filter) with
        {
            Shallow = spec.IsLazy ? [] : haves.Shallow,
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
