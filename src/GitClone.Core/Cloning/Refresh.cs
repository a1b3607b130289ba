using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Preparing;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Seeding;

namespace GitClone.Core.Cloning;

/// <summary>Updates or resets a clone whose history is complete. Every step can run again after a kill.</summary>
internal sealed class Refresh : IPreparedRun
{
    private readonly FolderClaim _claim;
    private RemoteConnection? _remote;
    private CloneSteps? _steps;
    private PreparedChange? _prepared;
    private bool _hasSucceeded;
    private bool _mayHaveLeftLocks;

    private Refresh(FolderClaim claim) => _claim = claim;

    public CloneException? Obstacle => _prepared!.Obstacle;

    public static Refresh Prepare(Destination destination, CloneServices services, Operation operation)
    {
        var seeds = SeedChoice.ForRefresh(destination.Plan, services.Configs.Load(), operation);
        var refresh = new Refresh(FolderClaim.Take(destination));
        try
        {
            refresh.Guard(() => refresh.Prepare(destination, seeds, services, operation));
            return refresh;
        }
        catch
        {
            refresh.Dispose();
            throw;
        }
    }

    public CloneOutcome Apply()
    {
        CloneOutcome? outcome = null;
        Guard(() => outcome = _steps!.Apply(_prepared!));
        _hasSucceeded = true;
        return outcome!;
    }

    public void Postpone() => Guard(() => _steps!.Postpone(_prepared!));

    public void Dispose()
    {
        using (_claim)
        {
            using (_remote)
            using (_steps)
            {
                _prepared?.Dispose();
            }

            if (_hasSucceeded)
            {
                _claim.Release();
            }
            else if (!_mayHaveLeftLocks)
            {
                _claim.ReleaseUnlessNeeded();
            }
        }
    }

    private void Prepare(Destination destination, SeedSources seeds, CloneServices services, Operation operation)
    {
        var plan = destination.Plan;
        var clone = RepositorySetup.Reopen(destination, _claim.State, services.Configs);
        new KeptLfsContent(clone, operation.Cancellation).PutBack(operation.Observer);
        Target target = plan.ResetsToOptions
            ? new OptionsTarget(
                plan, clone.Own, SeedChoice.LocalSource(plan, services.Configs.Load(), operation.Host) is not null)
            : new ConfigTarget(plan, clone.Own);
        var resets = target.LocalWork == LocalWorkRule.Reset;
        _remote = services.Connect(plan, clone.Settings, operation);
        _steps = new CloneSteps(destination, target, clone, _claim.State, _remote, services, operation);

        // What an earlier run left must not keep new history from arriving, and a reset gets past it anyway.
        CloneException? unfinished = null;
        try
        {
            _steps.FinishDueCheckout();
            _steps.FinishPendingMove();
        }
        catch (CloneException error)
        {
            unfinished = resets ? null : error;
        }

        var listing = new RefListing(target.SelectorFor(_steps.Snapshot), _remote);
        if (resets && !plan.Options.Bare)
        {
            RepositoryLayout.EnsureAtRest(clone.Repository);
            WorkTreeSummary.EnsureMerged(clone.Repository);
            Reconciler.EnsureResettable(listing.Selection, _steps.Snapshot);
        }

        var change = _steps.Decide(_steps.Fetch(listing, seeds));
        _prepared = _steps.Preparer.PrepareMove(change with { Obstacle = unfinished ?? change.Obstacle }, clone);

        // Many submodules may wait like this, and over SSH each connection is a process.
        _remote.Close();
    }

    // After a failure of the file system, locks may be left. The state folder then tells the next run to look.
    private void Guard(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is not (CloneException or OperationCanceledException))
        {
            _mayHaveLeftLocks = true;
            throw;
        }
    }
}
