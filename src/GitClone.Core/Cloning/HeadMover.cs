using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Cloning.WorkTrees;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning;

/// <summary>
/// Moves HEAD together with the index and the files. The order makes it safe to kill: look for obstacles, make the new
/// content, save local work, record the move, change the files, write the refs, and drop the record.
/// </summary>
internal sealed class HeadMover(
    ClonePlan plan,
    Repository repository,
    RefWriter refs,
    KeptRefs kept,
    WorkTreeStep workTree,
    SubmoduleStep submodules,
    StateFolder state,
    Policy policy)
{
    // The first checkout can't be finished, so a reset makes the files of its own target instead.
    private bool _replacesFirstCheckout;

    /// <summary>This run has changed HEAD or a file.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>
    /// Finishes an earlier run's first checkout or move. Returns the error that prevents it, so that the caller can
    /// fetch before reporting it. A reset goes on regardless, since it reaches its target from any state.
    /// </summary>
    public CloneException? FinishEarlierRun()
    {
        try
        {
            if (policy.Fetches)
            {
                CheckOutFirstIfDue();
            }

            // If HEAD is elsewhere, either the move was complete or the user has taken over.
            // If the commit is gone, git has pruned it, and the move can never be finished.
            if (state.ReadMove() is { } move && HeadMove.IsSameHead(move.From, RefSnapshot.ReadHead(repository)) &&
                (move.Commit is not { } commit || workTree.HasCommit(commit)))
            {
                Move(move with { IsReset = move.IsReset || policy.Resets }, isResumed: true);
            }

            state.ClearMove();
            return null;
        }
        catch (CloneException error) when (policy.Fetches)
        {
            workTree.DropFirstCheckout();
            _replacesFirstCheckout = policy.Resets && IsFirstCheckoutDue();
            return policy.Resets ? null : error;
        }
    }

    /// <summary>
    /// Null where the clone has no checkout. Without a move, it only repairs what earlier runs left out.
    /// </summary>
    public CheckoutOutcome? CheckOut(HeadMove? move)
    {
        var head = RefSnapshot.ReadHead(repository);
        return CheckOutFirstIfDue() ?? Move(move ?? new HeadMove(head, head, null, policy.Resets), isResumed: false);
    }

    private bool IsFirstCheckoutDue() => state.HasOptions && plan.ChecksOut && !state.IsMarked(Milestone.CheckedOut) &&
        !RefSnapshot.ReadHead(repository).Id.IsZero;

    private CheckoutOutcome? CheckOutFirstIfDue()
    {
        var head = RefSnapshot.ReadHead(repository);
        var isUsers = policy.IsClone && !workTree.HasPlannedFirstCheckout && RepositoryLayout.HasIndex(repository);
        if (_replacesFirstCheckout || !IsFirstCheckoutDue())
        {
            return null;
        }

        var outcome = isUsers ? null : workTree.CheckOutFirst(head.Id);
        state.Mark(Milestone.FilesMissing, outcome?.Failures.Count > 0);
        state.Mark(Milestone.CheckedOut);
        HasChanged = true;
        return outcome;
    }

    private CheckoutOutcome? Move(HeadMove move, bool isResumed)
    {
        var isDryRun = plan.Options.Submodule?.IsDryRun == true && !isResumed;
        var hasCheckout = HasCheckout(move);
        if (move.ChangesHead || move.IsReset)
        {
            HeadUpdate.EnsureAtRest(repository);
        }

        if (!hasCheckout || move.Commit is not { } commit)
        {
            if (!isDryRun)
            {
                SaveLocalWork(move, null);
                WriteHead(move);
                if (!hasCheckout && move.ChangesHead && plan.ChecksOut && repository.WorkTree is not null)
                {
                    workTree.WarnOfNoCheckout();
                }
            }

            return null;
        }

        var hasNoFiles = _replacesFirstCheckout && !RepositoryLayout.HasIndex(repository);
        var from = hasNoFiles || move.From.Id.IsZero ? (ObjectId?)null : move.From.Id;
        var removed = submodules.FindRemoved(from, commit, move.IsReset);
        if (move.ChangesHead && !isResumed)
        {
            submodules.DryRun(commit, move.To.Target);
        }

        using var update = workTree.PlanMove(commit, new WorkTreeMove(from)
        {
            IsReset = move.IsReset,
            IsResumed = isResumed,
            RetriesMissing = isResumed || state.IsMarked(Milestone.FilesMissing),
            Untracked = move.IsReset && plan.Options.Clean ? UntrackedFiles.Delete : UntrackedFiles.Keep,
            VacatedSubmodules = removed.ConvertAll(module => ByteString.FromText(module.Path)),
            SubmodulesToClone = move.IsReset ? submodules.ToBeCloned(commit) : [],
        });
        if (isDryRun)
        {
            return null;
        }

        if (update.HasLocalWork && !policy.Resets)
        {
            throw Policy.Blocked(
                "An earlier reset was interrupted, and finishing it would revert local changes",
                "Stash them, or use -IfExists Reset, which saves them under refs/kept first");
        }

        EnsureHeadIsWritable(move);
        update.Stage();
        SaveLocalWork(move, update);
        if (removed.Count > 0)
        {
            // Emptying a submodule can't be undone, so the last check for edits comes before it.
            update.EnsureUnchanged();
        }

        if (update.HasChanges || removed.Count > 0)
        {
            state.WriteMove(move with { Kept = kept.Names });
            HasChanged = true;
        }

        submodules.Remove(removed);
        var outcome = Apply(update, isResumed);
        if (outcome.Failures.Count > 0)
        {
            state.Mark(Milestone.FilesMissing);
        }
        else
        {
            state.Unmark(Milestone.FilesMissing);
        }

        state.Mark(Milestone.CheckedOut, _replacesFirstCheckout);
        WriteHead(move);
        state.ClearMove();
        return outcome;
    }

    /// <summary>Whether the files move with HEAD. They do not in a bare clone, or one made with -NoCheckout.</summary>
    private bool HasCheckout(HeadMove move)
    {
        if (_replacesFirstCheckout || (RepositoryLayout.HasIndex(repository) && !plan.Options.Bare))
        {
            return true;
        }

        if (!plan.ChecksOut || move.From.Id.IsZero || (move.IsReset && policy.FollowsCommand))
        {
            return plan.ChecksOut;
        }

        // A work tree that has files and no index has lost it. Moving HEAD alone would leave the files behind.
        var hasLostIndex = repository.WorkTree is not null && (move.IsReset || move.ChangesHead) &&
            workTree.HasFilesOf(move.From.Id);
        if (hasLostIndex && !move.IsReset)
        {
            throw Policy.Blocked(
                "It has files but no index",
                "Run 'git reset', or use -IfExists Reset, which saves changed files first");
        }

        return hasLostIndex;
    }

    // If HEAD or its branch can't be replaced, the files must not change either.
    private void EnsureHeadIsWritable(HeadMove move)
    {
        if (move.ChangesHead && repository.RefFormat == RefFormat.Files)
        {
            if (move.To.Target is null || move.To.Target != move.From.Target)
            {
                WriteAccess.CheckGitFile(Path.Join(repository.GitDirectory, "HEAD"));
            }

            if (move.Branch is { } branch)
            {
                WriteAccess.CheckGitFile(Path.Join(repository.CommonDirectory, branch.Name.ToText()));
            }
        }
    }

    private CheckoutOutcome Apply(WorkTreeUpdate update, bool isResumed)
    {
        try
        {
            return update.Apply();
        }
        catch (Exception) when (!isResumed)
        {
            // If all was undone there is nothing to finish, and a record would tie later runs to this commit.
            if (update.IsUntouched)
            {
                state.ClearMove();
            }

            throw;
        }
    }

    private void SaveLocalWork(HeadMove move, WorkTreeUpdate? update)
    {
        foreach (var name in move.Kept)
        {
            kept.Report(name, isLocalWork: true);
        }

        refs.KeepLocalCommits(move);
        if (move.IsReset && update?.HasLocalWork == true)
        {
            var branch = BranchName.Short(move.From.Target) ?? "(no branch)";
            var stash = update.WriteStash(repository.ObjectsDirectory, $"On {branch}: saved before a reset");
            kept.Add(new RefEntry("refs/stash"u8, stash), isLocalWork: true);
        }

        kept.Save();
    }

    private void WriteHead(HeadMove move)
    {
        refs.WriteHead(move);
        HasChanged |= move.ChangesHead;
    }
}
