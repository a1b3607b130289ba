using GitClone.Core.Cloning.Steps;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Updating;

/// <summary>
/// Decides where an update moves HEAD: to its branch's upstream, or to the commit that it is pinned to.
/// </summary>
internal sealed class HeadTarget(CloneSite site, RefEntry head, Ancestry ancestry)
{
    private readonly CloneOptions _options = site.Plan.Options;
    private readonly string? _branch = RefDescriptions.ShortName(head.Target);

    private string? Upstream => _branch is not null && site.Settings.Get($"branch.{_branch}.remote") == site.Plan.Origin
        ? site.Settings.Get($"branch.{_branch}.merge")
        : null;

    // -Branch detaches when it names a tag, and is then a pin like -Revision.
    private string? Pin =>
        _options.Revision ?? (_branch is null && _options.Branch is { } tag ? "refs/tags/" + tag : null);

    /// <summary>The remote's branch whose new commits HEAD gets.</summary>
    public string? FollowedBranch => _options.Bare ? head.Target?.ToText() : Upstream;

    /// <summary>The remote's refs that the choice depends on.</summary>
    public IEnumerable<ByteString> RemoteNames() =>
        new[] { Upstream, Pin, _options.Submodule?.TrackedBranch }.OfType<string>().Select(ByteString.FromText);

    /// <summary>Null where HEAD stays. The commit's history is complete afterwards.</summary>
    public ObjectId? Choose()
    {
        if (_options.Submodule is { } role)
        {
            return MovePin(PinnedCommit.Choose(role, site.Source.Server), "its superproject's commit");
        }

        if (Pin is { } pin && (_options.Revision is not null || Find(pin) is not null))
        {
            return MovePin(ObjectId.TryParse(pin, out var id) ? id : Find(pin) ?? throw RevisionFetch.Absent(pin), pin);
        }

        if (!_options.Bare && (Upstream is null || (_options.Branch ?? _branch) != _branch))
        {
            site.Operation.Observer.Warning(Upstream is null
                ? "HEAD is detached, or its branch does not follow this remote, so the update only fetches."
                : $"The clone is on the branch '{_branch}', so that is updated and -Branch is not checked out.");
        }

        return _options.Bare || Upstream is null ? null : FastForward(Upstream);
    }

    private ObjectId? Find(string name) => site.Source.Server.Find(name)?.Id;

    private ObjectId? FastForward(string upstream)
    {
        if (Find(upstream) is not { } tip)
        {
            return head.Id.IsZero
                ? null
                : throw UpdateRun.Blocked($"The remote no longer has the branch {upstream}", "Switch to another");
        }

        if (tip == head.Id)
        {
            return null;
        }

        tip = RevisionFetch.Ensure(site, tip, head.Id.IsZero ? _options.Depth : null, upstream);
        return head.Id.IsZero || ancestry.IsAncestor(head.Id, tip) ? tip
            : ancestry.IsReachable(tip, [head.Id]) ? null
            : throw UpdateRun.Blocked($"The branch '{_branch}' has diverged from the remote's", "Merge or rebase it");
    }

    private ObjectId? MovePin(ObjectId id, string name)
    {
        if (id == head.Id)
        {
            return null;
        }

        var commit = RevisionFetch.Ensure(site, id, site.Inbox.Shallow.Count > 0 ? _options.Depth ?? 1 : null, name);
        if (commit == head.Id)
        {
            return null;
        }

        var isSubmodule = _options.Submodule is not null;
        if (_branch is null ? IsKeptElsewhere(commit) : isSubmodule && ancestry.IsAncestor(head.Id, commit))
        {
            return commit;
        }

        if (isSubmodule && ancestry.IsReachable(commit, [head.Id]))
        {
            site.Operation.Observer.Warning($"It is ahead of {name}, and stays where it is.");
            return null;
        }

        throw _branch is null
            ? UpdateRun.Blocked($"Its HEAD {head.Id} is on no branch and not on the remote", "Give it a branch")
            : UpdateRun.Blocked($"It is on the branch '{_branch}', not pinned to {name}", "Detach it");
    }

    private bool IsKeptElsewhere(ObjectId next) =>
        ancestry.IsReachable(head.Id, [next, .. site.Repository.Refs.ReadAll().Select(entry => entry.Id)]) ||
        site.Source.Has(head.Id, site.Inbox);
}
