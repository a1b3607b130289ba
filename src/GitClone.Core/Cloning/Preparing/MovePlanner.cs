using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>Finds out what a move of HEAD does to the index and the files, and what is in its way.</summary>
internal sealed class MovePlanner(
    Target target, StateFolder state, CheckoutSetup checkout, SubmoduleRemoval removal, Operation operation)
{
    private readonly ClonePlan _plan = target.Plan;

    /// <summary>Throws UpdateBlocked.</summary>
    /// <param name="clone">With the config under which the files are written.</param>
    public PreparedMove Plan(HeadMove move, LocalClone clone, SubmoduleList submodules) =>
        Plan(move, clone, submodules, target.SparseFolders, isResumed: false);

    /// <summary>Plans the rest of a move that an earlier run has recorded. Throws UpdateBlocked.</summary>
    public PreparedMove PlanRest(HeadMove move, LocalClone clone, SubmoduleList submodules)
    {
        var prepared = Plan(move, clone, submodules, sparseFolders: null, isResumed: true);
        if (prepared.Files?.HasLocalWork == true && target.LocalWork != LocalWorkRule.Reset)
        {
            prepared.Dispose();
            throw CloneException.Blocked(
                "An earlier reset was interrupted, and finishing it would revert local changes. Stash them.",
                Remedy.Reset);
        }

        return prepared;
    }

    // If HEAD or its branch can't be replaced, the files must not change either.
    private static void EnsureHeadIsWritable(HeadMove move, Repository repository)
    {
        if (!move.ChangesHead || repository.RefFormat != RefFormat.Files)
        {
            return;
        }

        if (move.To.Target is null || move.To.Target != move.From.Target)
        {
            WriteAccess.CheckGitFile(Path.Join(repository.GitDirectory, "HEAD"));
        }

        if (move.Branch is { } branch)
        {
            WriteAccess.CheckGitFile(Path.Join(repository.CommonDirectory, branch.Name.ToText()));
        }
    }

    private PreparedMove Plan(
        HeadMove move, LocalClone clone, SubmoduleList submodules, IReadOnlyList<string>? sparseFolders,
        bool isResumed)
    {
        var repository = clone.Repository;
        if ((move.ChangesHead || move.IsReset) && !_plan.Options.Force)
        {
            RepositoryLayout.EnsureAtRest(repository);
        }

        // This move then makes the files that the first checkout did not.
        var lacksFirstCheckout = _plan.ChecksOut && state.IsCheckoutDue && !RepositoryLayout.HasIndex(repository);
        if (move.Commit is not { } commit || !(lacksFirstCheckout || HasCheckout(move, repository)))
        {
            return new PreparedMove(move, null);
        }

        EnsureHeadIsWritable(move, repository);
        var from = lacksFirstCheckout || move.From.Id.IsZero ? (ObjectId?)null : move.From.Id;
        var removed = removal.Find(submodules, from, commit, move.IsReset);
        var workTreeMove = new WorkTreeMove(from)
        {
            IsReset = move.IsReset,
            IsResumed = isResumed,
            RetriesMissing = isResumed || state.IsMarked(Marker.FilesMissing),
            Untracked = move.IsReset && _plan.Options.Clean ? UntrackedFiles.Delete : UntrackedFiles.Keep,
            Spared = [.. _plan.Spared.Inside(_plan.Path), .. Module.PathsOf(removed.Staying)],
            Exclusions = _plan.ExclusionsIn(_plan.Path, clone.Settings),
            EndsConflicts = _plan.Options.Force,
            VacatedSubmodules = Module.PathsOf(removed.Emptied),
            SubmodulesToClone = move.IsReset ? Module.PathsOf(submodules.ToBeCloned(commit)) : [],
        };
        var options = checkout.OptionsFor(clone, commit, sparseFolders);
        return new PreparedMove(move, WorkTreeUpdate.Plan(options, workTreeMove, checkout.Objects, operation))
        {
            Removed = removed,
            IsResumed = isResumed,
        };
    }

    /// <summary>Whether the files move with HEAD. They do not in a bare clone, or one made with -NoCheckout.</summary>
    private bool HasCheckout(HeadMove move, Repository repository) =>
        (RepositoryLayout.HasIndex(repository) && !_plan.Options.Bare) ||
        (_plan.ChecksOut && (move.From.Id.IsZero || (move.IsReset && target.AddsCheckout)));
}
