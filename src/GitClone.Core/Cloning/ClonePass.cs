using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.Setup;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Cloning.WorkTrees;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning;

/// <summary>
/// The one pass over a claimed folder. A new clone, a resumed one, an update, a reset and a submodule all take these
/// steps, and differ only in their <see cref="Policy"/>. Every step can run again after a kill.
/// </summary>
internal sealed class ClonePass(
    Destination destination, SeedChoice seeds, StateFolder state, CloneServices services, Operation operation)
{
    private readonly ClonePlan _plan = destination.Plan;
    private readonly Policy _policy = destination.Policy!;

    private bool IsDryRun => _plan.Options.Submodule?.IsDryRun == true;

    public CloneOutcome Run()
    {
        // 1. Open the repository, or list the remote's refs and create one.
        var existing = _policy.IsClone ? null : RepositorySetup.Reopen(destination, state, services.Configs, operation);
        using var remote = services.Connect(_plan, existing?.Current ?? _plan.Settings, operation);
        if (existing is not null && _policy.Fetches && _plan.Options.Submodule is null)
        {
            remote.Network.ConnectEarly(remote.Url);
        }

        var listing = new RefListing(_plan, _policy, remote);
        var settings = existing ?? RepositorySetup.Create(_plan, listing, state, services.Configs, operation);
        try
        {
            var outcome = Synchronize(settings, listing, remote);
            Maintain(settings, remote);
            return outcome;
        }
        catch (CloneException error) when (error.Id is ErrorId.UpdateBlocked or ErrorId.CheckoutFailed)
        {
            // A folder that fails in this way night after night still receives packs.
            Maintain(settings, remote);
            throw;
        }
    }

    private CloneOutcome Synchronize(CloneSettings settings, RefListing listing, RemoteConnection remote)
    {
        var (repository, observer) = (settings.Repository, operation.Observer);
        var before = RefSnapshot.Read(repository);
        var filter = CloneConfig.FilterOf(_plan, _policy, settings.Own);
        using var fetcher = new Fetcher(repository, settings.Current, filter, state.Quarantine, remote, operation);
        using var history = new RemoteHistory(_plan, repository, before, fetcher);
        using var workTree = new WorkTreeStep(_plan, _policy, settings, fetcher, remote.Lfs, operation);
        var ancestry = new Ancestry(repository, fetcher);
        var kept = new KeptRefs(repository, settings.Reflog, before.Refs, observer);
        var refs = new RefWriter(_plan, _policy, settings, history, kept, fetcher.Objects, observer);
        var lists = new ModuleLists(fetcher.Objects, workTree.FetchMissing);
        var submodules = NewSubmoduleStep(settings, before, lists, history.Fetched);
        var mover = new HeadMover(_plan, repository, refs, kept, workTree, submodules, state, _policy);
        var mirrorLfs = new MirrorLfs(_plan, before, history.Fetched, operation);

        // 2. Finish what an earlier run left. If that fails, the refs are still fetched before the error is reported.
        var unfinished = _policy.IsClone ? null : mover.FinishEarlierRun();
        HeadMove? move = null;
        if (_policy.Fetches)
        {
            // 3. List refs, choose among them, and fetch their history.
            var head = new HeadUpdate(_plan, _policy, repository, history, ancestry, observer);
            head.EnsureMayReset(listing.SelectFor(settings, before));
            submodules.EnsureMayReset();
            var (selection, fetched) =
                new SelectionFetch(_plan, _policy, seeds, before, listing, fetcher, workTree.StartCheckout).Run();
            history.Add(selection, observer);

            // 4. Update config and refs. A clone writes HEAD with them, once its files are known to be safe.
            if (!IsDryRun)
            {
                new UnusedOptions(_plan, _policy, observer)
                    .Warn(seeds, remote.Server, selection, settings.Repository, history.Fetched, fetcher);
                var first = _policy.IsClone ? head.Plan(selection) : null;
                workTree.PlanFirstCheckout(first?.Commit);
                submodules.Validate(first?.Commit);
                var update = new RefUpdate(_plan, _policy, repository, before, history, ancestry)
                    .Plan(selection, [.. fetched.BundleRefs, .. fetched.FollowedTags]);
                refs.SaveReplaced(update, selection, first);
                CloneConfig.Write(_plan, _policy, settings, selection, fetched);
                refs.Write(update, selection, before, first);
                state.Mark(Milestone.HistoryComplete, _policy.IsClone);
            }

            move = _policy.IsClone || unfinished is not null ? null : head.Plan(selection);
        }

        if (unfinished is not null)
        {
            throw unfinished;
        }

        // 5. Check out: a clone's first checkout, or the move from the old commit to the new one.
        var checkout = mover.CheckOut(move);
        var outcome = CloneDescription.Of(_plan, settings.Repository, fetcher.Objects);
        if (IsDryRun)
        {
            return outcome;
        }

        List<PathFailure> failures =
            [.. checkout?.Failures ?? mirrorLfs.Fetch(outcome, settings.Current, fetcher.Objects, remote.Lfs)];
        if (checkout is not null && failures.Count == 0)
        {
            failures.AddRange(
                PostCheckoutHook.RunOnce(_plan, settings.Current, outcome.Commit!.Value, state, operation));
        }

        // 6. Clone or update the submodules, each in a pass of its own.
        var inner = checkout is null ? [] : submodules.Run(outcome, checkout.Submodules, failures);

        // 7. Say what happened.
        var changes = _policy.IsClone ? [] : RefChanges.Between(before.Refs, outcome.Refs, ancestry);
        ShallowPruning.Run(_policy, repository, before, history, fetcher);
        var hasChanged = changes.Count > 0 || mover.HasChanged || kept.Names.Count > 0 || fetcher.HasMovedBoundary ||
            inner.Exists(submodule => submodule.Status != CloneStatus.UpToDate);
        return failures.Count > 0 ? throw Failures.CheckoutFailed(failures, state.HasOptions) : outcome with
        {
            Status = destination.StatusAfter(hasChanged),
            PreviousCommit = _policy.IsClone ? null : before.Commit,
            Changes = changes,
            KeptRefs = kept.Names,
            Checkout = checkout,
            Submodules = inner,
            Transfer = CloneDescription.TransferOf(remote, fetcher),
        };
    }

    // 8. Consolidate packs, trim the cache and apply core.sharedRepository, now that no pack is open.
    private void Maintain(CloneSettings settings, RemoteConnection remote)
    {
        if (_policy is { IsClone: false, Fetches: true } && !IsDryRun)
        {
            Maintenance.Run(settings.Repository, settings.Current, Path.Join(state.Location, "maintenance"), operation);
        }

        remote.Cache?.Trim(operation);
        SharedPermissions.From(settings.Current)?.ApplyTo(settings.Repository.CommonDirectory);
    }

    private SubmoduleStep NewSubmoduleStep(
        CloneSettings settings, RefSnapshot before, ModuleLists lists, FetchedRefs fetched)
    {
        var urls = new SubmoduleUrls(_plan, _policy, settings, lists, before.Commit, fetched);
        var planner = new SubmodulePlanner(
            _plan, _policy, settings, services.Planner, services.Configs, operation.Host);
        return new SubmoduleStep(_plan, _policy, settings, lists, before.Commit, operation)
        {
            Urls = urls,
            Planner = planner,
            Removal = new SubmoduleRemoval(services.Configs, _plan.Options.Clean, operation),
            RunPass = (plan, inner) => CloneRun.Run(plan, services, inner),
        };
    }
}
