using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Turns verdicts into the ref transactions, and so the reflogs, that git would make.</summary>
internal sealed class RefTransactions(
    Target target, CloneSnapshot clone, RefSelection selection, RefVerdicts refs, IObjectReader reader)
{
    private readonly ClonePlan _plan = target.Plan;

    /// <summary>The transaction that takes HEAD and its branch along with the files. Null if neither moves.</summary>
    /// <param name="branchId">Where the move's branch is now.</param>
    public static RefTransaction? OfMove(HeadMove move, ObjectId? branchId)
    {
        var branch = move.Branch?.Id == branchId ? null : move.Branch;
        return !move.ChangesHead && branch is null ? null : new RefTransaction
        {
            Logged = branch is null ? [move.To] : [branch, move.To],
            Deleted = [.. move.BranchesInTheWay.Select(entry => entry.Name)],
            Expected = [move.From],
            Message = move.IsReset ? $"reset: moving to {move.To.Id}" : "pull: Fast-forward",
        };
    }

    /// <param name="first">The clone's first HEAD. It comes last, since it makes the clone look finished.</param>
    public List<RefTransaction> OfClone(HeadMove? first)
    {
        var url = _plan.Source.UserName is null ? _plan.Url : GitUrl.WithoutUser(_plan.Url);
        var transaction = WithRemoteHead(new RefTransaction
        {
            Unlogged = Written(),
            Deleted = [.. refs.Deleted.Select(entry => entry.Name)],
            Message = $"clone: from {url}",
        });
        if (first is null)
        {
            return [transaction];
        }

        List<RefEntry> logged = [.. transaction.Logged];
        if (first.Branch is { } branch)
        {
            logged.Add(branch);
        }

        if (selection is not { Pin: { } pin, Head: { } head })
        {
            return [transaction with { Logged = [.. logged, first.To] }];
        }

        // git clones a submodule at its default branch, and detaches HEAD afterwards.
        var cloned = new RefEntry(RefName.Head, head.Id ?? ObjectId.Zero(pin.Format), Target: head.Branch);
        var from = BranchName.Short(head.Branch) ?? head.Id.ToString();
        return
        [
            transaction with { Logged = [.. logged, cloned] },
            new RefTransaction { Logged = [first.To], Message = $"checkout: moving from {from} to {pin}" },
        ];
    }

    public RefTransaction OfFetch()
    {
        var written = Written();
        var transaction = new RefTransaction
        {
            Unlogged = written,
            Deleted = [.. refs.Deleted.Select(entry => entry.Name)],
            IsFetch = true,
            Message = "fetch",
        };
        if (_plan.Options.Mirror)
        {
            return transaction;
        }

        var own = written.Concat(refs.Deleted).Where(entry => !IsRemoteTracking(entry));
        return WithRemoteHead(transaction with
        {
            Unlogged = SortedRefs.Rewrite(written, entry => IsRemoteTracking(entry) ? null : entry),
            Logged = [.. written.Where(IsRemoteTracking)],
            Expected =
                [.. own.Select(entry => clone.Find(entry.Name) ?? new(entry.Name, ObjectId.Zero(entry.Id.Format)))],
        });
    }

    private static bool IsRemoteTracking(RefEntry entry) => entry.Name.StartsWith(RefName.Remotes);

    // The peeled ids that packed-refs needs come from our own objects, and not from the server.
    private IReadOnlyList<RefEntry> Written() => SortedRefs.Rewrite(refs.Written, entry => entry.WithPeeledId(reader));

    private RefTransaction WithRemoteHead(RefTransaction transaction)
    {
        if (!selection.IsAsCloned || _plan.Options.Bare)
        {
            return transaction;
        }

        var current = clone.RemoteHead;
        return selection.RemoteHead switch
        {
            { } wanted when current?.Target != wanted.Target =>
                transaction with { Logged = [.. transaction.Logged, wanted] },
            null when current?.Target is not null && target.ForcesRefs =>
                transaction with { Deleted = [.. transaction.Deleted, current.Name] },
            _ => transaction,
        };
    }
}
