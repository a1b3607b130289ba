using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching;
using GitClone.Core.History;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>
/// Decides a whole run from the target, the clone as it is and what was fetched. It reads only objects, and writes
/// nothing.
/// </summary>
internal sealed class Reconciler
{
    private readonly Target _target;
    private readonly ClonePlan _plan;
    private readonly CloneSnapshot _clone;
    private readonly FetchedSelection _fetched;
    private readonly CommitGraph _graph;
    private readonly RemoteHistory _history;

    public Reconciler(
        Target target, CloneSnapshot clone, FetchedSelection fetched, CommitGraph graph, IRemoteCommits remote)
    {
        (_target, _plan, _clone, _fetched, _graph) = (target, target.Plan, clone, fetched, graph);
        _history = new RemoteHistory(_plan, clone, fetched, graph, remote);
    }

    /// <summary>Refuses a reset that can have no result, before its fetch can change the clone's depth.</summary>
    public static void EnsureResettable(RefSelection selection, CloneSnapshot clone)
    {
        if (selection is { Pin: null, Head: { Id: null, IsRevision: false } absent } && clone.Commit is not null)
        {
            throw new CloneException(
                ErrorId.RefNotFound,
                $"The remote has no branch '{BranchName.Short(absent.Branch)}' to reset the clone to, so it stays as " +
                "it is.")
            {
                Remedy = Remedy.NameBranch,
            };
        }

        if (selection.Head?.Branch is { } branch && clone.BranchesInUse.Contains(branch))
        {
            throw CloneException.Blocked($"Another work tree has checked out {branch}. Detach that one.");
        }
    }

    public ChangeSet Reconcile()
    {
        var selection = _fetched.Selection;
        var refs = new RefVerdicts(_target, _clone, _history);
        refs.Decide(selection, [.. _fetched.Outcome.BundleRefs, .. _fetched.Outcome.FollowedTags]);
        var head = new HeadDecision(_target, _clone, refs, _history).Decide(selection);
        var replaced = new ReplacedRefs(_target, _clone, _history);
        var move = replaced.WithSavedCommits(head.Move, refs.Deleted);
        var kept = replaced.Among(refs, selection);
        var transactions = new RefTransactions(_target, _clone, selection, refs, _graph.Reader);
        var isCloning = !_clone.HasCompleteHistory;
        if (head.IsFirst || _plan.TakesOver)
        {
            // A clone writes its first HEAD with its refs, so only the files are left to move.
            // After a kill, a clone that has its new URL already would take the old history for the remote's.
            kept.AddRange(move.ToKeep);
        }

        // A folder that is absent may only have been moved, so its record stays unless there is a reason.
        var pruned = _clone.StaleWorkTrees
            .Where(tree => tree.IsCleanedAway || (tree.Branch is not null && tree.Branch == move.To.Target)).ToList();
        kept.AddRange(replaced.LocalCommits(pruned.SelectMany(tree => tree.Commits)));
        kept.AddRange(replaced.LocalCommits(_clone.Operation?.Commits ?? []));

        return new ChangeSet(
            head.IsFirst ? new HeadMove(move.To, move.To, null, move.IsReset) : move,
            ConfigFor(hasKeptRefs: kept.Count > 0 || _clone.Refs.Any(entry => entry.Name.StartsWith(KeptRefs.Prefix))))
        {
            Verdicts = refs.Verdicts,
            Kept = kept,
            Fetched = RecordOf(refs, head),
            Shallow = _history.UnpushedTarget is null ? [.. _fetched.PendingShallow] : [],
            Transactions = isCloning ? transactions.OfClone(head.IsFirst ? move : null) : [transactions.OfFetch()],
            EndedOperation = _clone.Operation,
            PrunedWorkTrees = pruned.FindAll(tree => !tree.HasSubmodules),
            AdoptsCheckout = isCloning && !head.IsFirst && _clone.HasIndex,
            FastForwards = _history.FastForwards,
            Warnings =
            [
                .. selection.Warnings, .. Warnings(savesRefs: kept.Count > 0), .. replaced.Warnings, .. refs.Warnings,
                .. head.Warnings,
            ],
            Obstacle = refs.Obstacle ?? head.Obstacle,
        };
    }

    private ConfigEdits ConfigFor(bool hasKeptRefs)
    {
        var edits = _target.ConfigFor(_fetched.Selection, _clone);
        var config = new CloneConfig(_plan, edits);
        if (_plan.ReplacedUrl is not null)
        {
            config.SetUrl();
        }

        if (_fetched.Outcome.BundleCreationToken is { } token && _plan.Options.BundleUri is { } address)
        {
            config.SetBundleList(token, address);
        }

        if (_plan.Options.Submodule is not null && !_clone.HasCompleteHistory)
        {
            config.SetSubmoduleWorkTree();
        }

        if (hasKeptRefs)
        {
            config.ProtectKeptRefs();
        }

        return edits;
    }

    // The record keeps a ref's old entry beside the new one, since a kill may come before the ref is written.
    private FetchedRefs? RecordOf(RefVerdicts refs, HeadVerdict head)
    {
        var old = _clone.Fetched;
        var added = _plan.Options.Mirror ? [] : FromRemote(refs, head).Where(entry => !old.Contains(entry)).ToList();
        var depth = _target.History.IsExact ? _plan.RestoredDepth ?? _plan.Options.Depth ?? 0 : old.Depth;

        // Submodules with relative URLs follow the remote only while its earlier URLs are known.
        List<string> urls =
            [.. old.Urls.Union(new[] { _plan.Url, _plan.ReplacedUrl }.OfType<string>().Select(GitUrl.WithoutUser))];
        if (added.Count == 0 && depth == old.Depth && urls.Count == old.Urls.Count)
        {
            return null;
        }

        var valid = old.Refs.Where(entry => _clone.Find(entry.Name)?.Id == entry.Id);
        var entries = valid.Concat(added.Select(entry => new RefEntry(entry.Name, entry.Id))).ToHashSet();
        return old with { Exists = true, Refs = entries, Depth = depth, Urls = urls };
    }

    private IEnumerable<RefEntry> FromRemote(RefVerdicts refs, HeadVerdict head)
    {
        var entries = refs.Selected.Where(entry => !entry.Name.StartsWith(RefName.Remotes));
        var move = head.Move;
        if ((head.IsFirst || move.ChangesHead) && move.Commit is { } commit && commit != _history.UnpushedTarget)
        {
            entries = entries.Concat(move.Branch is null ? [move.To] : [move.To, move.Branch]);
        }

        // Without this, a local branch would pass for the user's work once its remote-tracking branch has gone.
        var leaving = refs.Deleted.Concat(refs.Forced).Where(entry => _plan.IsTracking(entry.Name))
            .Select(entry => entry.Id).ToHashSet();
        return _plan.Options.Bare || _plan.TakesOver || leaving.Count == 0
            ? entries
            : entries.Concat(
                _clone.Refs.Where(entry => entry.Name.StartsWith(RefName.Branches) && leaving.Contains(entry.Id)));
    }

    private List<Warning> Warnings(bool savesRefs)
    {
        var selection = _fetched.Selection;
        List<Warning> warnings = [];
        if (selection is { IsAsCloned: true, Pin: null, Head.Id: null })
        {
            warnings.Add(selection.Refs.Count == 0
                ? new("The repository is empty.")
                : new("The remote's HEAD names an absent branch, so nothing is checked out.", Remedy.NameBranch));
        }

        if (_history.UnpushedTarget is { } commit)
        {
            var keepsHistory = _fetched.PendingShallow.Count > 0 ? " Its history is not cut short until then." : "";
            warnings.Add(new(
                $"The commit {commit} is in this clone, but the remote does not offer it. Push it.{keepsHistory}"));
        }

        if (_clone is { IsShallow: false, IsEmpty: false } && _graph.Shallow.Count > 0 && !_plan.Limit.IsSet)
        {
            warnings.Add(new(
                "The remote has become shallow, so some new history is cut short, and the clone is shallow now too. " +
                "Ask the remote's owner to restore its history."));
        }

        if (savesRefs && _plan is { TakesOver: true, ReplacedUrl: { } oldUrl } &&
            CloneConfig.FilterOf(_plan, _clone.Own) is not null)
        {
            warnings.Add(new(
                "The clone is partial, so the refs that are saved under refs/kept may lack files that only " +
                $"{ServerText.Clean(GitUrl.WithoutUser(oldUrl))} has. Keep that repository while you need them."));
        }

        warnings.AddRange(_target.Unapplied(_fetched.Server, _clone, _graph));
        return warnings;
    }
}
