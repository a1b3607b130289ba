using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>Gives the Checkout layer its options, and the means to get what a clone has left on the server.</summary>
internal sealed class CheckoutSetup(ClonePlan plan, Fetcher fetcher, LfsRemote lfs)
{
    public IObjectSource Objects => fetcher.Objects;

    /// <summary>The lazy fetch for a commit's trees and blobs; null unless the clone is partial.</summary>
    public Action<IReadOnlyList<ObjectId>>? FetchMissing(ObjectId commit) =>
        fetcher.Filter is null ? null : ids => fetcher.Fetch(new PromisedSpec(commit, ids));

    /// <param name="sparseFolders">Null leaves it to the clone's own patterns.</param>
    public CheckoutOptions OptionsFor(LocalClone clone, ObjectId commit, IReadOnlyList<string>? sparseFolders) =>
        new(plan.Path, clone.Repository.GitDirectory, commit, clone.Settings)
        {
            CommonDirectory = clone.Repository.CommonDirectory,
            SparseFolders = sparseFolders,
            FetchMissing = FetchMissing(commit),
            Lfs = plan.Options.SkipLfs ? null : lfs,
        };
}
