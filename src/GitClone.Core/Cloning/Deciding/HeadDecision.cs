using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <param name="Move">It stays in place where HEAD can't or need not move.</param>
internal sealed record HeadVerdict(HeadMove Move)
{
    /// <summary>It is a new clone's first HEAD, which has no files to take along.</summary>
    public bool IsFirst { get; init; }

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public CloneException? Obstacle { get; init; }
}

/// <summary>Decides whether HEAD may go where the selection wants it.</summary>
internal sealed class HeadDecision(Target target, CloneSnapshot clone, RefVerdicts refs, RemoteHistory history)
{
    private readonly CloneOptions _options = target.Plan.Options;

    // In a bare clone, HEAD's branch changes with the other refs.
    private readonly RefEntry _head = clone.Head.Target is not { } branch || !target.Plan.Options.Bare
        ? clone.Head
        : clone.Head with
        {
            Id = refs.Deleted.Exists(entry => entry.Name == branch)
                ? ObjectId.Zero(clone.Head.Id.Format)
                : (refs.Written.FirstOrDefault(entry => entry.Name == branch) ?? clone.Head).Id,
        };

    private bool Resets => target.LocalWork == LocalWorkRule.Reset;

    public HeadVerdict Decide(RefSelection selection)
    {
        if (!clone.HasCompleteHistory)
        {
            if (clone.Commit is null || !(clone.HasIndex || history.IsLocalWork(clone.Head)))
            {
                return Replace(selection) with { IsFirst = true };
            }

            var followsBranch = target.LocalWork == LocalWorkRule.FastForward && _head.Target == selection.Head?.Branch;
            if (!Resets && !followsBranch)
            {
                return Stay("Someone has used git in the interrupted clone, so its HEAD and files stay as they are.");
            }
        }

        return selection switch
        {
            { Pin: null, Head: null } => Stay(),
            { Pin: null, Head.Id: null } when _head.Id.IsZero && !target.History.IsExact => Stay(),
            _ when Resets || _head.Id.IsZero => Replace(selection),
            { Pin: { } pin } => MoveToPin(pin, "its superproject's commit"),
            { Head: { Branch: null, Id: { } commit } pinned } => MoveToPin(commit, pinned.Name),
            _ when _options.Bare => Replace(selection),
            _ => FastForward(selection.Head!),
        };
    }

    private HeadVerdict Stay() => new(new HeadMove(_head, _head, null, Resets));

    private HeadVerdict Stay(string warning, Remedy remedy = Remedy.None) =>
        Stay() with { Warnings = [new Warning(warning, remedy)] };

    private HeadVerdict Block(string reason, Remedy remedy = Remedy.Reset) =>
        Stay() with { Obstacle = CloneException.Blocked(reason, remedy) };

    private HeadVerdict Replace(RefSelection selection)
    {
        var wanted = selection.Head;
        var branch = wanted is { Branch: { } name, Id: { } tip } && !_options.Bare ? new RefEntry(name, tip) : null;
        var head = selection.Pin is { } pin
            ? new RefEntry(RefName.Head, pin)
            : new RefEntry(RefName.Head, wanted!.Id ?? ObjectId.Zero(_head.Id.Format), Target: wanted.Branch);
        return new HeadVerdict(new HeadMove(_head, head, branch, Resets));
    }

    private HeadMove Advance(ObjectId commit) => new(
        _head,
        _head with { Id = commit, Peeled = null },
        _head.Target is { } name ? new RefEntry(name, commit) : null,
        IsReset: false);

    private HeadVerdict FastForward(HeadTarget wanted)
    {
        var branch = BranchName.Short(_head.Target);
        if (_head.Target != wanted.Branch)
        {
            return Block(
                "Its HEAD has moved during the fetch. Run the update again when the other work has ended.",
                Remedy.None);
        }

        if (wanted.Id is not { } tip)
        {
            return Block(
                $"The remote no longer has the branch {wanted.Name}. Switch to another.", Remedy.ResetWithOptions);
        }

        if (tip == _head.Id)
        {
            return Stay();
        }

        if (history.IsFastForward(_head.Id, tip))
        {
            return new HeadVerdict(Advance(tip));
        }

        if (!history.Graph.IsAncestor(tip, _head.Id))
        {
            return Block($"The branch '{branch}' has diverged from the remote's. Merge or rebase it.");
        }

        return history.HasWithdrawn(_head.Id, tip)
            ? Stay($"The remote has withdrawn commits from '{branch}', which the clone keeps.", Remedy.Reset)
            : Stay();
    }

    private HeadVerdict MoveToPin(ObjectId commit, string name)
    {
        if (commit == _head.Id)
        {
            return Stay();
        }

        var role = _options.Submodule;
        if (_head.Target is null ? MayLeave(commit) : role is not null && history.IsFastForward(_head.Id, commit))
        {
            return new HeadVerdict(Advance(commit));
        }

        // The superproject recorded this commit, so the submodule follows, but nothing shows that it was ever pushed.
        if (_head.Target is null && role?.PreviousCommit == _head.Id)
        {
            return new HeadVerdict(Advance(commit) with { ToKeep = [new RefToKeep(_head, IsLocalWork: true)] });
        }

        if (role is not null && history.Graph.IsAncestor(commit, _head.Id))
        {
            return Stay($"It is ahead of {name}, and stays where it is.", Remedy.Reset);
        }

        return BranchName.Short(_head.Target) is { } branch
            ? Block($"It is on the branch '{branch}', not pinned to {name}. Detach it.")
            : Block($"Its HEAD {_head.Id} is on no branch and not on the remote. Give it a branch.");
    }

    // A detached HEAD can be left if its commit came from the remote, or stays within reach.
    private bool MayLeave(ObjectId next)
    {
        var replaced = refs.Deleted.Concat(refs.Forced).Select(entry => entry.Name).ToHashSet();
        var remaining = clone.Refs.Where(entry => !replaced.Contains(entry.Name)).Concat(refs.Written);
        return !history.IsLocalWork(_head) ||
            history.Graph.IsReachable(_head.Id, [next, .. remaining.Select(entry => entry.Id)]) ||
            history.IsOnServer(_head.Id);
    }
}
