using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Decides which of the refs that a run replaces are first saved under refs/kept.</summary>
internal sealed class ReplacedRefs(Target target, CloneSnapshot clone, RemoteHistory history)
{
    private readonly CloneOptions _options = target.Plan.Options;

    public List<Warning> Warnings { get; } = [];

    /// <summary>Those that the fetch forces or deletes.</summary>
    public List<RefToKeep> Among(RefVerdicts refs, RefSelection selection)
    {
        var isWipedOut = selection.RemoteIsEmpty && refs.Deleted.Count > 0;
        if (isWipedOut)
        {
            Warnings.Add(new($"The remote has no refs any more, so {refs.Deleted.Count} are deleted here." +
                (_options.Bare ? " They are saved under refs/kept." : "")));
        }

        List<RefToKeep> kept = [];
        foreach (var old in refs.Forced.Concat(refs.Deleted))
        {
            var verdict = refs.Verdicts[old.Name];
            if (verdict == RefVerdict.Displaced)
            {
                Warnings.Add(new(
                    $"The remote has a new ref that needs the name of {ServerText.Clean(old.Name.Span)}, " +
                    "so that is moved under refs/kept."));
            }

            var isLocalWork = LosesLocalWork(old, verdict);
            var isLastCopy = (isWipedOut && _options.Bare) || verdict == RefVerdict.Displaced;
            if (isLocalWork || isLastCopy || _options.KeepReplacedRefs)
            {
                kept.Add(new RefToKeep(old.WithPeeledId(history.Graph.Reader), isLocalWork));
            }
        }

        return kept;
    }

    /// <summary>Adds to a move the branches that it deletes, and the commits that it would leave on no ref.</summary>
    /// <param name="deleted">The refs that will have gone before the move.</param>
    public HeadMove WithSavedCommits(HeadMove move, List<RefEntry> deleted)
    {
        var branch = move.Branch;
        var old = branch is null ? null : clone.Find(branch.Name);
        if (branch is not null && old is null && clone.HasCompleteHistory)
        {
            // git cannot hold a branch and another one below it, such as 'fix' and 'fix/one'.
            var inTheWay = clone.Refs.Where(entry => RefName.AreNested(entry.Name, branch.Name)).Except(deleted);
            move = move with { BranchesInTheWay = [.. inTheWay] };
        }

        List<RefEntry> replaced = [.. move.BranchesInTheWay];
        var isForced = move.IsReset || !clone.HasCompleteHistory;
        if (isForced && old is { Id.IsZero: false } && !history.Graph.IsAncestor(old.Id, branch!.Id))
        {
            replaced.Add(old);
        }

        var kept = replaced.Select(entry => new RefToKeep(entry, history.IsLocalWork(entry)))
            .Where(entry => entry.IsLocalWork || _options.KeepReplacedRefs).ToList();
        if (isForced && move is { ChangesHead: true, From: { Target: null, Id.IsZero: false } } &&
            history.IsLocalWork(move.From) && !IsPushedPin(move.From.Id))
        {
            kept.Insert(0, new RefToKeep(move.From, IsLocalWork: true));
        }

        return move with { ToKeep = [.. move.ToKeep, .. kept] };
    }

    /// <summary>Those of the commits that are here and did not come from the remote.</summary>
    public IEnumerable<RefToKeep> LocalCommits(IEnumerable<RefEntry> commits) => commits
        .Where(entry => history.Graph.Has(entry.Id) && !history.Contains(entry.Id))
        .Select(entry => new RefToKeep(entry, IsLocalWork: true));

    // In a shallow submodule that git made, no ref leads to the pinned commit, so only the remote can tell.
    private bool IsPushedPin(ObjectId commit) =>
        clone.IsShallow && _options.Submodule?.PreviousCommit == commit && history.IsOnServer(commit);

    private bool LosesLocalWork(RefEntry old, RefVerdict verdict)
    {
        if (target.IsMirror(clone))
        {
            return target.Plan.TakesOver && history.IsLocalWork(old);
        }

        if (!target.ForcesRefs)
        {
            // An update replaces only what its refspecs and prune settings give up, unless that has local commits.
            return old.Name.StartsWith(RefName.Tags) && history.IsLocalWork(old) &&
                !history.Contains(history.Graph.Reader.Peel(old.Id, out _));
        }

        // The name of a branch may be the user's, even if its commits are the remote's.
        return history.IsLocalWork(old) ||
            (verdict == RefVerdict.Deleted && old.Name.StartsWith(RefName.Branches) && !history.IsFromRemote(old));
    }
}
