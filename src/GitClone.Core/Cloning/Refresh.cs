using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Healing;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Preparing;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning;

/// <summary>Updates or resets a clone whose history is complete. Every step can run again after a kill.</summary>
internal sealed class Refresh : IPreparedRun
{
    private readonly Destination _destination;
    private readonly SeedSources _seeds;
    private readonly CloneServices _services;
    private readonly Operation _operation;
    private readonly FolderClaim _claim;
    private Healer? _healer;
    private RemoteConnection? _remote;
    private CloneSteps? _steps;
    private PreparedChange? _prepared;
    private bool _hasSucceeded;
    private bool _mayHaveLeftLocks;

    private Refresh(Destination destination, CloneServices services, Operation operation)
    {
        (_destination, _services, _operation) = (destination, services, operation);
        _seeds = SeedChoice.ForRefresh(destination.Plan, services.Configs.Load(), operation);
        _claim = FolderClaim.Take(destination);
    }

    public CloneException? Obstacle => _prepared!.Obstacle;

    private Healer Healer =>
        _healer ??= new Healer(_destination, _claim.State, _services.Configs, _services.Saved, _operation);

    public static Refresh Prepare(Destination destination, CloneServices services, Operation operation)
    {
        var refresh = new Refresh(destination, services, operation);
        try
        {
            refresh.Guard(() =>
            {
                if (destination.Plan.Options.Force)
                {
                    StaleLocks.Remove(destination.Plan.GitDirectory, operation);
                }

                if (refresh.MeetsDamage(refresh.Prepare, () => Healer.MayBeDamage(refresh.Obstacle)))
                {
                    refresh.HealAndPrepareAgain();
                }
            });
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
        void Write() => outcome = _steps!.Apply(_prepared!);
        Guard(() =>
        {
            if (MeetsDamage(Write, () => _steps!.HasMetDamage))
            {
                HealAndPrepareAgain();
                Write();
            }

            Healer.MendAfterFetch();
        });
        if (Healer.FindLoss() is { } loss)
        {
            throw loss;
        }

        _hasSucceeded = true;
        return outcome!.WithRepairs(Healer.Repairs);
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

            // A run that only fetches leaves the records of an earlier one for the next.
            if (_hasSucceeded && Healer.LostTips.Count == 0 && !_destination.Plan.Options.FetchOnly)
            {
                _claim.Release();
            }
            else if (!_mayHaveLeftLocks)
            {
                _claim.ReleaseUnlessNeeded();
            }
        }
    }

    // Bit rot shows only when an object is read. Once every object has been checked, an error has another cause.
    private bool MeetsDamage(Action step, Func<bool> hasNotedDamage)
    {
        try
        {
            step();
            return !Healer.HasCheckedEveryObject && hasNotedDamage();
        }
        catch (Exception error) when (!Healer.HasCheckedEveryObject && Healer.MayBeDamage(error))
        {
            _operation.Observer.Verbose($"The folder may be damaged, so every object is checked. {error.Message}");
            return true;
        }
    }

    private void HealAndPrepareAgain()
    {
        using (_steps)
        {
            _prepared?.Dispose();
        }

        Healer.CheckEveryObject();
        Prepare();
    }

    private void Prepare()
    {
        var (plan, configs) = (_destination.Plan, _services.Configs);
        var destination = _destination with { Repository = Healer.MendFiles() };
        var clone = RepositorySetup.Reopen(destination, _claim.State, configs);
        Target target = plan.ResetsToOptions
            ? new OptionsTarget(
                plan, clone.Own, SeedChoice.LocalSource(plan, configs.Load(), _operation.Host) is not null)
            : new ConfigTarget(plan, clone.Own);
        _remote ??= _services.Connect(plan, SettingsToConnect(clone), _operation);
        Healer.MendContent(target, clone, _remote, _seeds);
        new KeptLfsContent(clone, _operation.Cancellation).PutBack(_operation.Observer);

        _steps = new CloneSteps(destination, target, clone, _claim.State, _remote, _services, _operation, _steps);
        _steps.Distrust(Healer.LostTips);
        _prepared = plan.Options.FetchOnly
            ? _steps.Preparer.PrepareFetchOnly(DecideFetchOnly(_steps, target), clone)
            : _steps.Preparer.PrepareMove(DecideMove(_steps, target, clone.Repository), clone);

        // Many submodules may wait like this, and over SSH each connection is a process.
        _remote.Close();
    }

    private GitConfig SettingsToConnect(LocalClone clone)
    {
        var edits = new ConfigEdits(clone.Own);
        new CloneConfig(_destination.Plan, edits).ForgetOtherRemote();
        return edits.Edits.Any()
            ? clone.With(edits.Result, RepositoryLayout.CurrentBranch(clone.Repository)).Settings
            : clone.Settings;
    }

    private ChangeSet DecideFetchOnly(CloneSteps steps, Target target)
    {
        var selector = new FetchOnlySelector(target.Plan, target.SelectorFor(steps.Snapshot), steps.Snapshot);
        return steps.Decide(steps.Fetch(new RefListing(selector, _remote!), _seeds));
    }

    private ChangeSet DecideMove(CloneSteps steps, Target target, Repository repository)
    {
        var (options, resets) = (target.Plan.Options, target.LocalWork == LocalWorkRule.Reset);

        // What an earlier run left must not keep new history from arriving, and a reset gets past it anyway.
        CloneException? obstacle = null;
        try
        {
            steps.FinishDueCheckout();
            steps.FinishPendingMove();
        }
        catch (CloneException error) when (Healer.HasCheckedEveryObject || !Healer.MayBeDamage(error))
        {
            obstacle = resets ? null : error;
        }

        var listing = new RefListing(target.SelectorFor(steps.Snapshot), _remote!);
        if (resets && !options.Bare)
        {
            if (!options.Force)
            {
                RepositoryLayout.EnsureAtRest(repository);
                WorkTreeSummary.EnsureMerged(repository);
            }

            Reconciler.EnsureResettable(listing.Selection, steps.Snapshot);
        }

        var change = steps.Decide(steps.Fetch(listing, _seeds));
        if (!options.Bare && Healer.LostTips.Contains(steps.Snapshot.Head.Id))
        {
            obstacle ??= Healer.FindLoss();
        }

        return change with { Obstacle = obstacle ?? change.Obstacle };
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
