using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Preparing;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Fetching.Seeding;

namespace GitClone.Core.Cloning;

/// <summary>Makes a new clone, or finishes an interrupted one. Every step can run again after a kill.</summary>
internal sealed class FirstClone(Destination destination, CloneServices services, Operation operation) : IPreparedRun
{
    private readonly ClonePlan _plan = destination.Plan;

    public CloneOutcome Apply()
    {
        var seeds = destination.State == FolderState.CheckoutDue
            ? null
            : SeedChoice.ForFirstClone(_plan, services.Configs.Load(), operation);
        using var claim = FolderClaim.Take(destination);
        CloneOutcome outcome;
        try
        {
            if (_plan.Options.Force)
            {
                StaleLocks.Remove(_plan.GitDirectory, operation);
            }

            claim.State.WriteOptions(_plan.Options);
            outcome = seeds is null ? FinishCheckout(claim.State) : Clone(seeds, claim.State);
        }
        catch (Exception error)
        {
            var verdict = claim.EndAfter(error);
            if (verdict.Error == error)
            {
                throw;
            }

            throw verdict.Error;
        }

        claim.Release();
        return outcome;
    }

    public void Dispose()
    {
    }

    private CloneOutcome Clone(SeedSources seeds, StateFolder state)
    {
        var replacesFiles = destination.Action == PlannedAction.Reset;
        using var remote = services.Connect(_plan, _plan.Settings, operation);
        var listing = new RefListing(new CloneSelector(_plan), remote);
        var clone = RepositorySetup.Create(_plan, listing, state, services.Configs, operation);
        var target = new OptionsTarget(_plan, clone.Own, isLocalCopy: seeds.LocalSource is not null);
        using var steps = new CloneSteps(destination, target, clone, state, remote, services, operation);

        var change = steps.Decide(steps.Fetch(listing, seeds));
        using var prepared = replacesFiles || change.AdoptsCheckout || change.Move.ChangesHead
            ? steps.Preparer.PrepareMove(change, clone)
            : steps.Preparer.PrepareFirstCheckout(change, clone);
        return steps.Apply(prepared);
    }

    private CloneOutcome FinishCheckout(StateFolder state)
    {
        var repository = destination.Repository!;
        if (StoredPacks.FindDamaged(repository.ObjectsDirectory, repository.Format, operation).FirstOrDefault()
            is { } pack)
        {
            throw Destination.Damaged($"'{pack}' has changed");
        }

        var clone = RepositorySetup.Reopen(destination, state, services.Configs);
        using var remote = services.Connect(_plan, clone.Settings, operation);
        var target = new ConfigTarget(_plan, clone.Own);
        using var steps = new CloneSteps(destination, target, clone, state, remote, services, operation);

        steps.FinishPendingMove();
        var change = ChangeSet.None(steps.Snapshot);
        using var prepared = state.IsCheckoutDue
            ? steps.Preparer.PrepareFirstCheckout(change, clone)
            : steps.Preparer.PrepareMove(change, clone);
        return steps.Apply(prepared);
    }
}
