using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Healing;

/// <summary>
/// Completes the history of all that a clone names. That is the same problem as a download that was cut: some objects
/// are good, and the rest must be asked for.
/// </summary>
internal sealed class HistoryRepair(Damage damage, Target target, LocalClone clone, Fetcher fetcher, SavedRefs saved)
{
    // Each costs a walk and a few requests.
    private const int MaxSingleTries = 20;

    private readonly Repository _repository = clone.Repository;
    private readonly IRefStore _refs = clone.Repository.Refs;
    private readonly CloneSnapshot _snapshot = CloneSnapshot.Read(clone, target.Plan.Origin);
    private readonly ReflogPolicy _reflog =
        ReflogPolicy.From(clone.Settings, target.Plan.Options.Bare, damage.Operation.Host);

    private List<ObjectId> _whole = [];

    /// <param name="remoteTips">Lists what the remote offers now.</param>
    /// <returns>Whether all that the clone named is whole, so that nothing had to be given up.</returns>
    public bool Run(SeedSources seeds, Func<IEnumerable<ObjectId>> remoteTips)
    {
        List<RefEntry> named = [.. _snapshot.Refs.Append(_snapshot.Head).Concat(OtherHeads(_repository))];
        var logged = _refs.ListReflogs().SelectMany(_refs.ReadReflog);
        List<ObjectId> roots = [.. named.Select(entry => entry.Id).Concat(logged).Where(id => !id.IsZero).Distinct()];
        var broken = FindBroken(roots);
        if (broken.Count > 0)
        {
            broken = Complete(named, roots, broken, seeds, remoteTips);
        }

        FetchTreesBeneathLocalCommits(named);
        return broken.Count == 0;
    }

    public static IEnumerable<RefEntry> OtherHeads(Repository repository) =>
        from tree in RepositoryLayout.OtherWorkTrees(repository)
        let head = tree.Refs.Read(RefName.Head)
        where head is { Target: null }
        select new RefEntry(ByteString.FromText($"worktrees/{Path.GetFileName(tree.GitDirectory)}/HEAD"), head.Id);

    /// <returns>The roots that are still broken.</returns>
    private HashSet<ObjectId> Complete(
        List<RefEntry> named,
        List<ObjectId> roots,
        HashSet<ObjectId> broken,
        SeedSources seeds,
        Func<IEnumerable<ObjectId>> remoteTips)
    {
        new ObjectFileRepair(damage).DropCaches();
        var before = broken.Count;
        var remote = named.Where(IsFromRemote).Select(entry => entry.Id).Where(broken.Contains).Distinct().ToList();
        if (!TryFetch(remote, seeds))
        {
            // The remote may have dropped some of those, and refuse them all. Most of the history is still in its
            // refs. If it can't send those either, the fault is the server's, and nothing is given up.
            Fetch([.. remoteTips().Distinct().Where(id => fetcher.Shallow.Count == 0 || broken.Contains(id))], seeds);
        }

        broken = FindBroken(roots);
        var own = named.OrderBy(entry => entry.Name != RefName.Head).ThenBy(IsFromRemote).Select(entry => entry.Id);
        if (broken.Count > 0 && !TryFetch([.. broken], seeds))
        {
            foreach (var tip in own.Concat(roots).Distinct().Where(broken.Contains).Take(MaxSingleTries))
            {
                TryFetch([tip], seeds);
            }
        }

        broken = broken.Count == 0 ? broken : FindBroken(roots);
        if (broken.Count < before)
        {
            damage.Report("Lost objects were fetched again.");
        }

        GiveUp(named.FindAll(entry => broken.Contains(entry.Id)), broken);
        return broken;
    }

    // A local commit shares trees and blobs with its base. They count as promised only if the base's tree is here.
    private void FetchTreesBeneathLocalCommits(List<RefEntry> named)
    {
        if (fetcher.Filter is not { } filter || !filter.MayOmit(ObjectKind.Tree, 0))
        {
            return;
        }

        List<PromisedSpec> specs;
        using (var graph = new CommitGraph(fetcher.Objects, fetcher.Shallow, damage.Operation.Cancellation))
        {
            var remote = new CommitWalk(graph, [.. named.Where(IsFromRemote).Select(entry => entry.Id)]);
            bool IsLocal(ObjectId commit) => !remote.Contains(commit, graph.Time(commit));
            var local = new CommitWalk(graph, _whole) { ContinuesFrom = IsLocal }.All().Where(IsLocal).ToList();
            specs =
            [
                .. local.SelectMany(graph.Parents).Except(local)
                    .Where(commit => graph.Has(commit) && !fetcher.Objects.Contains(graph.Tree(commit)))
                    .Select(commit => new PromisedSpec(commit, [graph.Tree(commit)])),
            ];
        }

        specs.ForEach(spec => TryFetch(() => fetcher.Fetch(spec)));
    }

    // A symbolic ref goes with the ref that it names.
    private bool IsFromRemote(RefEntry entry) =>
        entry.Target is { } name ? IsFromRemote(new RefEntry(name, entry.Id))
        : !entry.Name.StartsWith(KeptRefs.Prefix) && (target.IsMirror(_snapshot) ||
            target.Plan.IsTracking(entry.Name) || _snapshot.Fetched.Contains(entry) ||
            _snapshot.UpstreamReflog.Contains(entry.Id));

    private HashSet<ObjectId> FindBroken(List<ObjectId> roots)
    {
        var walk = new ConnectivityWalk(fetcher.Objects, fetcher.Shallow, fetcher.Filter, null, damage.Operation)
            .Walk(roots);
        _whole = roots.FindAll(id => walk.IsComplete(id));
        return [.. roots.Except(_whole)];
    }

    private void Fetch(List<ObjectId> tips, SeedSources seeds)
    {
        if (tips.Count > 0)
        {
            fetcher.Fetch(new LostSpec(tips, _whole) { Filter = fetcher.Filter, Seeds = seeds });
        }
    }

    private bool TryFetch(List<ObjectId> tips, SeedSources seeds) => TryFetch(() => Fetch(tips, seeds));

    // Some servers just hang up on an object that they lack, and a local or dumb one seems to be damaged.
    private bool TryFetch(Action fetch)
    {
        try
        {
            fetch();
            return true;
        }
        catch (CloneException error) when (
            error is AnswerEndedException or RequestRefusedException { IsAboutAnObject: true } or
            { Id: ErrorId.CorruptData })
        {
            damage.Operation.Observer.Verbose($"The remote does not give out all that was lost. {error.Message}");
            return false;
        }
    }

    // What the remote has withdrawn would be replaced anyway. Anything else stays, and is named at the end of the run.
    private void GiveUp(List<RefEntry> refs, HashSet<ObjectId> broken)
    {
        var dropped = target.Plan.Options.KeepReplacedRefs ? [] : refs.FindAll(IsFromRemote);
        var isReset = target.LocalWork == LocalWorkRule.Reset;
        if (!isReset && !target.Plan.Options.Bare)
        {
            // Only a reset may take the commit from under the files.
            dropped.RemoveAll(entry => entry.Name == RefName.Head || entry.Name == _snapshot.Head.Target);
        }

        damage.LostTips.UnionWith(refs.Except(dropped).Select(entry => entry.Id));
        var head = refs.Find(entry => entry.Name == RefName.Head);
        if (head is not null && !dropped.Contains(head) && isReset && !target.Plan.Options.Bare)
        {
            // A reset can't compare the files with a commit that is not whole, so it starts from no commit.
            var moved = new RefEntry(head.Target ?? RefName.Head, head.Id);
            var lfs = new KeptLfsContent(clone, damage.Operation.Cancellation);
            new KeptRefs(_repository, _reflog, lfs, damage.Operation.Observer) { Saved = saved }
                .Save([new RefToKeep(moved, false)]);
            Delete([moved]);
        }

        if (dropped.Count > 0)
        {
            Delete(dropped);
            var names = dropped.Where(entry => entry.Target is null).Select(entry => entry.Name).ToList();
            damage.Report($"Refs whose history the remote has withdrawn were dropped: {ServerText.List(names)}.");
        }

        // The stash is a list in a reflog, so its entries count as the user's refs.
        damage.LostTips.UnionWith(_refs.ReadReflog("refs/stash"u8).Where(broken.Contains));
        var logged = _refs.ListReflogs().SelectMany(_refs.ReadReflog).Where(broken.Contains).Except(damage.LostTips)
            .ToHashSet();
        if (logged.Count > 0)
        {
            _refs.ExpireReflogs(entry => logged.Contains(entry.Move.From) || logged.Contains(entry.Move.To));
            damage.Report($"The reflog entries of {logged.Count} commits that are lost were removed.");
        }
    }

    private void Delete(List<RefEntry> refs)
    {
        var unborn = new RefEntry(RefName.Head, ObjectId.Zero(_repository.Format), null, BranchName.Full("unborn"));
        var transaction = new RefTransaction
        {
            Logged = refs.Exists(entry => entry is { Target: null } && entry.Name == RefName.Head) ? [unborn] : [],
            Deleted = [.. refs.Select(entry => entry.Name).Where(name => name != RefName.Head)],
            Message = "repair",
        };
        _refs.Commit(transaction, _reflog);
    }
}
