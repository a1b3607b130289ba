using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Streaming;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Cloning.WorkTrees;

/// <summary>
/// Hands the work tree to the Checkout layer: for a clone's first checkout, and for a move between commits.
/// </summary>
internal sealed class WorkTreeStep(
    ClonePlan plan,
    Policy policy,
    CloneSettings settings,
    Fetcher fetcher,
    LfsRemote lfs,
    Operation operation) : IDisposable
{
    private StreamingCheckout? _streaming;
    private WorkTreeCheckout? _first;

    public bool HasPlannedFirstCheckout => _first is not null;

    /// <summary>
    /// The listener that writes a clone's files while their pack arrives; null where that can't be done.
    /// </summary>
    public IPackListener? StartCheckout(ObjectId commit)
    {
        DropFirstCheckout();
        return _streaming = policy.IsClone && plan.ChecksOut && fetcher.Filter is null
            ? StreamingCheckout.Start(OptionsFor(commit))
            : null;
    }

    /// <summary>
    /// Reads the commit's trees, and refuses unsafe ones while the clone can still be removed without a trace.
    /// </summary>
    public void PlanFirstCheckout(ObjectId? head)
    {
        if (_first is null && plan.ChecksOut && head is { } commit)
        {
            if (_streaming?.Commit != commit)
            {
                DropFirstCheckout();
            }

            // Once the history is complete, the cone is in the repository's own patterns.
            var options = OptionsFor(commit);
            options = policy.IsClone ? options : options with { SparseFolders = null };
            _first = WorkTreeCheckout.Plan(options, fetcher.Objects, operation, _streaming);
            _streaming = null;
        }
    }

    /// <summary>Writes the files that are absent, and replaces none.</summary>
    public CheckoutOutcome CheckOutFirst(ObjectId commit)
    {
        PlanFirstCheckout(commit);
        var outcome = _first!.Finish(fetcher.Objects);
        DropFirstCheckout();
        return outcome;
    }

    public bool HasFilesOf(ObjectId commit) =>
        WorkTreeSummary.HasFilesOf(OptionsFor(commit), fetcher.Objects, operation);

    public bool HasCommit(ObjectId commit) => fetcher.Objects.Contains(commit);

    public void WarnOfNoCheckout() => operation.Observer.Warning(
        "The clone was made without a checkout, so only HEAD has moved. To get the files, run Invoke-GitClone with " +
        "-IfExists Reset. To keep it this way without a warning, give -NoCheckout.");

    public WorkTreeUpdate PlanMove(ObjectId commit, WorkTreeMove move) =>
        WorkTreeUpdate.Plan(OptionsFor(commit), move, fetcher.Objects, operation);

    /// <summary>The lazy fetch for a commit's trees and blobs; null unless the clone is partial.</summary>
    public Action<IReadOnlyList<ObjectId>>? FetchMissing(ObjectId commit) =>
        fetcher.Filter is null ? null : ids => fetcher.Fetch(new FetchSpec(ids) { PromisedBy = commit });

    public void Dispose() => DropFirstCheckout();

    /// <summary>Deletes what was staged for a first checkout.</summary>
    public void DropFirstCheckout()
    {
        _first?.Dispose();
        _streaming?.Dispose();
        (_first, _streaming) = (null, null);
    }

    private CheckoutOptions OptionsFor(ObjectId commit) =>
        new(plan.Path, settings.Repository.GitDirectory, commit, settings.Current)
        {
            CommonDirectory = settings.Repository.CommonDirectory,
            SparseFolders = policy.FollowsCommand && plan.Options.Sparse ? plan.Options.SparsePath : null,
            FetchMissing = FetchMissing(commit),
            Lfs = plan.Options.SkipLfs ? null : lfs,
        };
}
