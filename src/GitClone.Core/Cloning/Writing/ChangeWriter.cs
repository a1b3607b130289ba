using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Preparing;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Fetching;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Writing;

/// <summary>
/// Writes what a run has prepared, in the order that is safe to kill at any point: save what would be lost, record
/// what is about to happen, change the config and the refs, change the files, and move HEAD last.
/// </summary>
/// <param name="earlier">The writer of this run that met damage.</param>
internal sealed class ChangeWriter(
    Target target,
    LocalClone clone,
    StateFolder state,
    Fetcher fetcher,
    SubmoduleRemoval removal,
    SavedRefs saved,
    Operation operation,
    ChangeWriter? earlier)
{
    private readonly ClonePlan _plan = target.Plan;
    private readonly Repository _repository = clone.Repository;
    private readonly KeptRefs _kept = new(
        clone.Repository, ReflogOf(clone, target, operation), new(clone, operation.Cancellation), operation.Observer)
    {
        Saved = saved,
    };

    private readonly List<ByteString> _keptBySubmodules = [];

    /// <summary>This run has changed HEAD or a file.</summary>
    public bool HasChanged { get; private set; } = earlier?.HasChanged == true;

    /// <summary>What the run has saved. A submodule's refs come last, each after its path and a colon.</summary>
    public List<ByteString> Kept => [.. (earlier?.Kept ?? []).Union(_kept.Names), .. _keptBySubmodules];

    /// <summary>Throws the obstacle if there is one. A path or a submodule that fails does not stop the rest.</summary>
    public WrittenChange Write(PreparedChange prepared)
    {
        if (prepared.Obstacle is { } obstacle)
        {
            WriteDespiteObstacle(prepared);
            throw obstacle;
        }

        if (target.LocalWork == LocalWorkRule.Reset)
        {
            // Preparing may have taken minutes, and a reset that is blocked must have changed nothing.
            prepared.Move?.Files?.EnsureUnchanged();
        }

        WriteRefs(prepared);
        if (prepared is { UntouchedCheckout: { } untouched, Submodules: { } populated })
        {
            Run(populated, []);
            return new WrittenChange(untouched, populated.Outcomes, [.. populated.Failures]);
        }

        var checkout = prepared.FirstCheckout is { } first ? WriteFirstCheckout(first)
            : prepared.Move is { } move ? WriteMove(move)
            : null;
        DeleteLeftovers(prepared.Change);
        if (checkout is null)
        {
            return new WrittenChange(null, [], []);
        }

        if (target.LocalWork == LocalWorkRule.Reset && !_plan.Options.SkipLfs)
        {
            WarnOfPointers(checkout, prepared.Configured);
        }

        List<PathFailure> failures = [.. checkout.Failures];
        if (failures.Count == 0)
        {
            var commit = prepared.Change.Move.To.Id;
            failures.AddRange(PostCheckoutHook.RunOnce(_plan, prepared.Configured.Settings, commit, state, operation));
        }

        return new WrittenChange(checkout, WriteSubmodules(prepared.Submodules!, checkout, failures), failures);
    }

    /// <summary>An update that can't move its files still gets the new refs. A reset changes nothing.</summary>
    public void WriteDespiteObstacle(PreparedChange prepared)
    {
        if (target.LocalWork != LocalWorkRule.Reset)
        {
            WriteRefs(prepared);
            prepared.Submodules?.Postpone();
        }
    }

    /// <summary>Writes the files that are absent, and replaces none.</summary>
    public CheckoutOutcome WriteFirstCheckout(WorkTreeCheckout files)
    {
        var outcome = files.Finish(fetcher.Objects);
        files.Dispose();
        if (outcome.Failures.Count > 0)
        {
            state.Mark(Marker.FilesMissing);
        }

        state.Mark(Marker.CheckedOut);
        HasChanged = true;
        return outcome;
    }

    /// <summary>Null where the clone has no checkout.</summary>
    public CheckoutOutcome? WriteMove(PreparedMove prepared)
    {
        var move = prepared.Head;
        if (prepared is not { Files: { } files, Removed: { } removed })
        {
            SaveLocalWork(move, null);
            WriteHead(move);
            WarnIfFilesStay(move);
            return null;
        }

        files.Stage();
        SaveLocalWork(move, files);
        if (removed.Emptied.Count > 0)
        {
            // Emptying a submodule can't be undone, so the last check for edits comes before it.
            files.EnsureUnchanged();
        }

        if (files.HasChanges || removed.Emptied.Count > 0)
        {
            state.WriteMove(move with { Kept = _kept.Names });
            HasChanged = true;
        }

        removed.Emptied.ForEach(module => _keptBySubmodules.AddRange(removal.Remove(module, _plan.Path)));
        var outcome = WriteFiles(files, prepared.IsResumed);
        WriteHead(move);
        state.ClearMove();
        files.Dispose();
        removed.DeleteEmptyFolders(_plan.Path, outcome.Submodules);
        return outcome;
    }

    private static ReflogPolicy ReflogOf(LocalClone clone, Target target, Operation operation) =>
        ReflogPolicy.From(clone.Settings, target.Plan.Options.Bare, operation.Host);

    private void WriteRefs(PreparedChange prepared)
    {
        var change = prepared.Change;

        // The old refspecs decide which refs came from the remote, so these two come before the config.
        _kept.Save(change.Kept);
        change.Fetched?.Write(_repository.GitDirectory);
        if (state.HasOptions && target.OptionsToStore is { } options)
        {
            state.WriteOptions(options);
        }

        ConfigFiles.Write(change.Config, _repository);
        fetcher.AddShallow(change.Shallow);
        foreach (var transaction in change.Transactions)
        {
            Commit(transaction, prepared.Configured);
        }

        if (change.AdoptsCheckout)
        {
            state.Mark(Marker.CheckedOut);
        }

        if (state.HasOptions)
        {
            state.Mark(Marker.HistoryComplete);
        }

        foreach (var (message, remedy) in change.Warnings)
        {
            operation.Observer.Warning(message, remedy);
        }
    }

    private void SaveLocalWork(HeadMove move, WorkTreeUpdate? files)
    {
        _kept.Report(move.Kept);
        List<RefToKeep> work = [.. move.ToKeep];
        if (files is { HasLocalWork: true })
        {
            var message = $"On {BranchName.Short(move.From.Target) ?? "(no branch)"}: saved before a reset";
            work.Add(KeptRefs.Stash(files.WriteStash(_repository.ObjectsDirectory, message)));
        }

        _kept.Save(work);
    }

    private CheckoutOutcome WriteFiles(WorkTreeUpdate files, bool isResumed)
    {
        CheckoutOutcome outcome;
        try
        {
            outcome = files.Apply();
        }
        catch (Exception) when (!isResumed)
        {
            // If all was undone there is nothing to finish, and a record would tie later runs to this commit.
            if (files.IsUntouched)
            {
                state.ClearMove();
            }

            throw;
        }

        if (outcome.Failures.Count > 0)
        {
            state.Mark(Marker.FilesMissing);
        }
        else
        {
            state.Unmark(Marker.FilesMissing);
        }

        if (state.IsCheckoutDue)
        {
            state.Mark(Marker.CheckedOut);
        }

        return outcome;
    }

    private void WriteHead(HeadMove move)
    {
        var branchId = move.Branch is { } branch ? _repository.Refs.Read(branch.Name)?.Id : null;
        if (RefTransactions.OfMove(move, branchId) is { } transaction)
        {
            Commit(transaction, clone);
        }

        HasChanged |= move.ChangesHead;
    }

    // These go after HEAD has moved, so that a reset which fails or is killed before that finds them again.
    private void DeleteLeftovers(ChangeSet change)
    {
        if (change.EndedOperation is { } ended)
        {
            OperationFiles.Delete(_repository, fetcher.Objects, _kept, ReflogOf(clone, target, operation));
            operation.Observer.Warning($"The merge, rebase or the like that was in progress ({ended.Sign}) is ended.");
            HasChanged = true;
        }

        foreach (var tree in change.PrunedWorkTrees.Where(tree => tree.IsGone()))
        {
            // git counts a record as broken unless it is whole, so it leaves its folder in one step.
            var doomed = Path.Join(state.Location, "pruned-work-tree");
            NativeFiles.DeleteTree(doomed);
            NativeFiles.Move(tree.GitDirectory, doomed);
            NativeFiles.TryDeleteEmptyFolder(Path.GetDirectoryName(tree.GitDirectory)!);
            if (tree.IsCleanedAway)
            {
                operation.Observer.Verbose($"The work tree '{tree.Folder}' is gone, so its record was removed.");
            }
            else
            {
                operation.Observer.Warning(
                    $"The work tree '{ServerText.Clean(tree.Folder ?? tree.GitDirectory)}' is absent and its branch " +
                    "is needed here, so its record was removed. If it was only moved, its files are untouched, but " +
                    "git no longer knows them as a work tree.");
            }
        }
    }

    private void WarnOfPointers(CheckoutOutcome checkout, LocalClone configured)
    {
        if (checkout.LfsPointers.Count > 0 &&
            LfsOverrides.ExplainPointers(checkout.LfsPointers, _plan, configured.Settings) is { } bySettings)
        {
            operation.Observer.Warning(bySettings);
        }

        if (LfsAttributeOverride.ExplainPointers(_repository, checkout, operation) is { } byAttributes)
        {
            operation.Observer.Warning(byAttributes);
        }
    }

    private void WarnIfFilesStay(HeadMove move)
    {
        if (move is { ChangesHead: true, Commit: not null } && _plan.ChecksOut && _repository.WorkTree is not null)
        {
            operation.Observer.Warning(
                "The clone was made without a checkout, so only HEAD has moved. Invoke-GitClone -NoCheckout keeps " +
                "it this way without a warning.",
                Remedy.ResetWithOptions);
        }
    }

    private List<CloneOutcome> WriteSubmodules(SubmoduleRuns runs, CheckoutOutcome checkout, List<PathFailure> failures)
    {
        ConfigFiles.Write(runs.Config, _repository);
        Run(runs, checkout.Submodules);
        failures.AddRange(runs.Failures);

        // From now on, a submodule's URL beside an earlier one of the superproject is the user's choice.
        if (target.Submodules.Recurses && FetchedRefs.Read(_repository.GitDirectory) is { Urls.Count: > 1 } record)
        {
            (record with { Urls = [GitUrl.WithoutUser(_plan.Url)] }).Write(_repository.GitDirectory);
        }

        return runs.Outcomes;
    }

    private void Run(SubmoduleRuns runs, IReadOnlyList<SubmoduleEntry> inWorkTree)
    {
        try
        {
            runs.Apply(inWorkTree);
        }
        finally
        {
            _keptBySubmodules.AddRange(runs.Kept);
        }
    }

    private void Commit(RefTransaction transaction, LocalClone configured)
    {
        if (transaction.Unlogged.Count + transaction.Logged.Count + transaction.Deleted.Count > 0)
        {
            _repository.Refs.Commit(transaction, ReflogOf(configured, target, operation));
        }
    }
}

/// <param name="Checkout">Null where the clone has none.</param>
/// <param name="Failures">The paths, hooks and submodules that failed.</param>
internal sealed record WrittenChange(
    CheckoutOutcome? Checkout, IReadOnlyList<CloneOutcome> Submodules, IReadOnlyList<PathFailure> Failures);
