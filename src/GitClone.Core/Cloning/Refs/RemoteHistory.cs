using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Walking;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Refs;

/// <summary>
/// Tells local work from what came from the remote, now or earlier. History that the remote has withdrawn can be
/// dropped without a word; anything that cannot be shown to come from there is the user's.
/// </summary>
internal sealed class RemoteHistory(ClonePlan plan, Repository repository, RefSnapshot before, Fetcher fetcher)
    : IDisposable
{
    private readonly ByteString _trackingPrefix = ByteString.FromText($"refs/remotes/{plan.Origin}/");
    private RefSelection? _selection;
    private List<ObjectId>? _recorded;
    private CommitWalk? _walk;

    public FetchedRefs Fetched { get; } = new(repository.GitDirectory);

    /// <summary>The commit that HEAD is to name, if only this clone has it.</summary>
    public ObjectId? UnpushedTarget { get; private set; }

    /// <summary>Notes what was fetched. Call it before the refs or their record change.</summary>
    public void Add(RefSelection selection, ICloneObserver observer)
    {
        _selection = selection;
        _recorded = before.IsEmpty ? [] : [.. Fetched.Ids];
        var named = selection.Pin ?? (selection.Head is { IsRevision: true } ? selection.Head.Id : null);

        // A commit that is named by its id is not fetched if it is here, so it may never have been pushed.
        if (named is { } commit && !before.IsEmpty && !Reach(Tips(except: commit), commit) &&
            Reach(LocalTips(), commit) && !IsOnServer(commit))
        {
            UnpushedTarget = commit;
            observer.Warning($"The commit {commit} is in this clone, but the remote does not offer it. Push it.");
        }

        _walk?.Dispose();
        _walk = null;
    }

    public bool IsTracking(ByteString name) => name.StartsWith(_trackingPrefix.Span);

    public bool Contains(ObjectId commit) =>
        (_walk ??= new CommitWalk(fetcher.Objects, Tips(except: UnpushedTarget), fetcher.Shallow)).Contains(commit);

    /// <summary>Whether deleting or overwriting the ref would lose something that only the user has.</summary>
    public bool IsLocalWork(RefEntry entry) =>
        !IsTracking(entry.Name) && !Fetched.Contains(entry) &&
        (entry.Name.StartsWith(RefName.Tags) || !Contains(entry.Id));

    /// <summary>Whether any of the commits that we have beyond the remote's tip was once on the remote.</summary>
    public bool HasWithdrawn(ObjectId ours, ObjectId remoteTip)
    {
        using var ahead = new CommitWalk(fetcher.Objects, [ours], fetcher.Shallow);
        using var current = new CommitWalk(fetcher.Objects, [remoteTip], fetcher.Shallow);
        using var reader = fetcher.Objects.OpenReader();
        var time = new CommitHeader(reader.Read(remoteTip, ObjectKind.Commit), remoteTip.Format).Time;
        var recordedHeads = Fetched.IdsOf(RefName.Head);
        return UpstreamReflog().Concat(recordedHeads)
            .Any(earlier => earlier != remoteTip && ahead.Contains(earlier, time) && !current.Contains(earlier));
    }

    /// <summary>Whether the remote itself still has the commit, on a ref or not.</summary>
    public bool IsOnServer(ObjectId commit) => fetcher.RemoteHas(commit);

    public void Dispose() => _walk?.Dispose();

    private bool Reach(List<ObjectId> tips, ObjectId commit)
    {
        using var walk = new CommitWalk(fetcher.Objects, tips, fetcher.Shallow);
        return walk.Contains(commit);
    }

    private List<ObjectId> LocalTips() =>
        [.. before.Refs.Append(before.Head).Select(entry => entry.Id).Where(id => !id.IsZero).Distinct()];

    // Like 'git merge-base --fork-point', this counts every place where the upstream branch has been.
    private IReadOnlyList<ObjectId> UpstreamReflog() => BranchName.Short(before.Head.Target) is { } branch
        ? repository.Refs.ReadReflog(_trackingPrefix + ByteString.FromText(branch))
        : [];

    private List<ObjectId> Tips(ObjectId? except) =>
    [
        .. _recorded ?? Fetched.Ids,
        .. UpstreamReflog(),
        .. before.Refs.Where(entry => IsTracking(entry.Name)).Select(entry => entry.Id).Distinct(),
        .. _selection?.Tips.Distinct() ?? [],
        .. new[] { _selection?.Head?.Id, _selection?.Pin }.OfType<ObjectId>().Where(id => id != except),
    ];
}
