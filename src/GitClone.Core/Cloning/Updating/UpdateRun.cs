using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Steps;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Updating;

/// <summary>Fetches, fast-forwards, and does the same for submodules. Nothing of the user's is ever lost.</summary>
internal sealed class UpdateRun(CloneSite site, Repository repository)
{
    private static readonly string[] SignsOfWorkInProgress =
        ["MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "BISECT_LOG", "rebase-merge", "rebase-apply"];

    private readonly RefEntry _head =
        repository.Refs.Read(RefName.Head) ?? throw Blocked("Its HEAD cannot be read", "Repair it with git");

    public static CloneException Blocked(string cause, string remedy) =>
        new(ErrorId.UpdateBlocked, $"The clone is not updated. {cause}. {remedy}, and run the update again.");

    public CloneOutcome Run()
    {
        site.Open(repository, _head.Target, Filter());
        site.Source.TrustedTips.AddRange(LocalSources.TipsOf(repository));
        site.Inbox.Salvage();
        var ancestry = new Ancestry(site);
        var refs = new RefUpdate(site, ancestry);
        var head = new HeadTarget(site, _head, ancestry);
        refs.Run(head.RemoteNames());
        if (refs.Rejected.Count > 0)
        {
            var names = string.Join(", ", refs.Rejected.Take(10));
            throw Blocked($"Following the remote would lose commits of {names}", "Move or delete what is local");
        }

        var target = head.Choose();
        site.Inbox.Settle([]);
        var checkout = target is { } commit ? Move(commit) : null;
        var hasChanged = refs.HasChanged || target is not null;
        var outcome = site.Describe(hasChanged ? CloneStatus.Updated : CloneStatus.UpToDate);
        var lacksLfs = hasChanged || site.State.IsMarked(MirrorLfs.Unfinished);
        List<PathFailure> failures = [.. lacksLfs ? MirrorLfs.Fetch(site, outcome) : []];
        var submodules = UpdateSubmodules(outcome, failures);
        if (failures.Count > 0)
        {
            throw FailureVerdict.CheckoutFailed(failures, "run the update again");
        }

        hasChanged |= submodules.Exists(submodule => submodule.Status != CloneStatus.UpToDate);
        var status = hasChanged ? CloneStatus.Updated : CloneStatus.UpToDate;
        return outcome with
        {
            Status = status,
            Checkout = checkout,
            Submodules = submodules,
            Transfer = site.Summarize(),
        };
    }

    private bool HasCheckout => !site.Plan.Options.Bare &&
        (_head.Id.IsZero ? !site.Plan.Options.NoCheckout : File.Exists(Path.Join(repository.GitDirectory, "index")));

    private ObjectFilter? Filter()
    {
        var remote = $"remote.{site.Plan.Origin}.";
        var isPartial = repository.Config.GetBool(remote + "promisor") == true ||
            repository.Config.Get("extensions.partialClone") is not null;
        return repository.Config.Get(remote + "partialCloneFilter") is { } spec ? ObjectFilter.Parse(spec)
            : isPartial ? ObjectFilter.NoBlobs
            : null;
    }

    private CheckoutOutcome? Move(ObjectId commit)
    {
        var gitDirectory = repository.GitDirectory;
        if (Array.Find(SignsOfWorkInProgress, sign => Path.Exists(Path.Join(gitDirectory, sign))) is { } found)
        {
            throw Blocked($"A merge, rebase or the like is under way ({found})", "Finish or abort it");
        }

        if (HasCheckout && site.Plan.Options.RecurseSubmodules)
        {
            ModuleList.Read(site, commit);
        }

        var checkout = HasCheckout
            ? WorkTreeUpdate.FastForward(site.CheckoutOf(commit), _head.Id, site.Objects, site.Operation)
            : null;
        if (checkout is { Failures.Count: > 0 })
        {
            throw FailureVerdict.CheckoutFailed(checkout.Failures, "run the update again");
        }

        List<RefEntry> moves = _head.Target is { } branch ? [new RefEntry(branch, commit)] : [];
        moves.Add(_head with { Id = commit });
        repository.Refs.Commit(new RefTransaction { Logged = moves, Message = "pull: Fast-forward" }, site.Reflog);
        return checkout;
    }

    private List<CloneOutcome> UpdateSubmodules(CloneOutcome outcome, List<PathFailure> failures)
    {
        var hasSubmodules = site.Plan.Options.RecurseSubmodules ||
            site.Repository.Config.Subsections("submodule").Count > 0 ||
            site.Repository.Config.Get("submodule.active") is not null;
        return hasSubmodules && HasCheckout && outcome.Commit is { } commit
            ? new SubmoduleStep(site, outcome, ModuleList.Read(site, commit)).Run([], failures)
            : [];
    }
}
