using GitClone.Core.Cloning.Local;
using GitClone.Core.Fetching;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>
/// Tells local work from what came from the remote, now or earlier. History that the remote has withdrawn can be
/// dropped without a word; anything that cannot be shown to come from there is the user's.
/// </summary>
internal sealed class RemoteHistory
{
    private readonly ClonePlan _plan;
    private readonly CloneSnapshot _clone;
    private readonly FetchedSelection? _fetched;
    private readonly IRemoteCommits _remote;

    // Many branches may make the same move.
    private readonly Dictionary<(ObjectId Old, ObjectId New), bool> _fastForwards = [];
    private CommitWalk? _walk;
    private HashSet<RefEntry>? _listed;

    /// <param name="fetched">Null before the remote has been asked.</param>
    public RemoteHistory(
        ClonePlan plan, CloneSnapshot clone, FetchedSelection? fetched, CommitGraph graph, IRemoteCommits remote)
    {
        (_plan, _clone, _fetched, Graph, _remote) = (plan, clone, fetched, graph, remote);
        var selection = fetched?.Selection;
        var named = selection?.Pin ?? (selection?.Head is { IsRevision: true } revision ? revision.Id : null);

        // A commit that is named by its id is not fetched if it is here, so it may never have been pushed.
        if (named is { } commit && !clone.IsEmpty && !graph.IsReachable(commit, [.. KnownTips()]) &&
            graph.IsReachable(commit, [.. clone.Refs.Append(clone.Head).Select(entry => entry.Id).Distinct()]) &&
            !remote.Has(commit))
        {
            UnpushedTarget = commit;
        }
    }

    public CommitGraph Graph { get; }

    /// <summary>The commit that HEAD is to name, if only this clone has it.</summary>
    public ObjectId? UnpushedTarget { get; }

    public IReadOnlyDictionary<(ObjectId Old, ObjectId New), bool> FastForwards => _fastForwards;

    public bool Contains(ObjectId commit)
    {
        var named = new[] { _fetched?.Selection.Head?.Id, _fetched?.Selection.Pin }.OfType<ObjectId>();
        _walk ??= new CommitWalk(Graph, [.. KnownTips(), .. named.Where(id => id != UnpushedTarget)]);
        return _walk.Contains(commit);
    }

    /// <summary>Whether a run wrote the ref as it is, or the remote lists the same name with the same id.</summary>
    public bool IsFromRemote(RefEntry entry)
    {
        if (IsTracking(entry) || _clone.Fetched.Contains(entry))
        {
            return true;
        }

        _listed ??= [.. _fetched?.Server.Refs.Where(listed => _clone.Find(listed.Name)?.Id == listed.Id)
            .Select(listed => new RefEntry(listed.Name, listed.Id)) ?? []];
        return _listed.Contains(new RefEntry(entry.Name, entry.Id));
    }

    /// <summary>Whether deleting or overwriting the ref would lose something that only the user has.</summary>
    public bool IsLocalWork(RefEntry entry) =>
        !IsFromRemote(entry) && (entry.Name.StartsWith(RefName.Tags) || !Contains(entry.Id));

    /// <summary>Whether the remote itself still has the commit, on a ref or not.</summary>
    public bool IsOnServer(ObjectId commit) => _remote.Has(commit);

    /// <summary>The exact answer. Where the shallow boundary may hide the way, the remote is asked.</summary>
    public bool IsFastForward(ObjectId ours, ObjectId remoteTip)
    {
        var isKnown = _fastForwards.GetValueOrDefault((ours, remoteTip));
        var answer = isKnown || Graph.IsAncestor(ours, remoteTip) ||
            (Graph.MayHideAncestor(ours, remoteTip) && _remote.Reaches(remoteTip, ours));
        _fastForwards[(ours, remoteTip)] = answer;
        return answer;
    }

    /// <summary>A quick answer, for a ref that moves either way. It may be a false no.</summary>
    public bool LooksLikeFastForward(ObjectId ours, ObjectId remoteTip)
    {
        if (!_fastForwards.TryGetValue((ours, remoteTip), out var answer))
        {
            answer = Graph.IsNearAncestor(ours, remoteTip);
            _fastForwards[(ours, remoteTip)] = answer;
        }

        return answer;
    }

    /// <summary>Whether any of the commits that we have beyond the remote's tip was once on the remote.</summary>
    public bool HasWithdrawn(ObjectId ours, ObjectId remoteTip)
    {
        var (ahead, current) = (new CommitWalk(Graph, [ours]), new CommitWalk(Graph, [remoteTip]));
        var time = Graph.Time(remoteTip);
        var recordedHeads = _clone.Fetched.Refs.Where(entry => entry.Name == RefName.Head).Select(entry => entry.Id);
        return _clone.UpstreamReflog.Concat(recordedHeads)
            .Any(earlier => earlier != remoteTip && ahead.Contains(earlier, time) && !current.Contains(earlier));
    }

    private bool IsTracking(RefEntry entry) => !_plan.TakesOver && _plan.IsTracking(entry.Name);

    // Like 'git merge-base --fork-point', this counts every place where the upstream branch has been.
    private IEnumerable<ObjectId> KnownTips() => _clone.Fetched.Refs
        .Concat(_clone.Refs.Where(IsTracking)).Select(entry => entry.Id)
        .Concat(_clone.UpstreamReflog).Concat(_fetched?.Selection.Tips ?? []).Distinct();
}
