using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching.Walking;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Refs;

/// <summary>
/// Changes refs and HEAD. Before each change it saves what would be lost, and records what it writes.
/// </summary>
internal sealed class RefWriter(
    ClonePlan plan,
    Policy policy,
    CloneSettings settings,
    RemoteHistory history,
    KeptRefs kept,
    IObjectSource objects,
    ICloneObserver observer)
{
    private IRefStore Refs => settings.Repository.Refs;

    private string CloneMessage =>
        $"clone: from {(plan.Source.UserName is null ? plan.Url : ExistingClones.WithoutUser(plan.Url))}";

    /// <summary>
    /// With the peeled id that packed-refs needs, taken from our own objects and not from the server.
    /// </summary>
    public static RefEntry Peeled(RefEntry entry, IObjectReader reader)
    {
        var peeled = reader.Peel(entry.Id, out _) is var target && target != entry.Id ? target : (ObjectId?)null;
        return entry.Peeled == peeled ? entry : entry with { Peeled = peeled };
    }

    /// <summary>Saves what <see cref="Write"/> will replace. Call it before config changes what is whose.</summary>
    public void SaveReplaced(RefUpdate update, RefSelection selection, HeadMove? first)
    {
        if (first is not null)
        {
            KeepLocalCommits(first);
        }

        KeepReplaced(update, selection);

        // Submodules with relative URLs follow the remote only while its earlier URLs are known.
        history.Fetched.AddUrl(ExistingClones.WithoutUser(plan.Url));
        if (plan.ReplacedUrl is { } replaced)
        {
            history.Fetched.AddUrl(ExistingClones.WithoutUser(replaced));
            history.Fetched.Save();
        }
    }

    /// <summary>Writes the refs that can move, and then throws UpdateBlocked if others can't.</summary>
    /// <param name="first">
    /// A clone's HEAD, which is written last of all, since it makes the clone look finished.
    /// </param>
    public void Write(RefUpdate update, RefSelection selection, RefSnapshot before, HeadMove? first)
    {
        var recorded = plan.Options.Mirror
            ? []
            : update.Selected.Where(entry => !entry.Name.StartsWith(RefName.Remotes));
        history.Fetched.Add(
            first is null ? recorded : recorded.Append(first.To),
            name => (name == RefName.Head ? before.Head : before.Find(name))?.Id,
            policy.FollowsCommand ? plan.Options.Depth ?? 0 : null);

        using var reader = objects.OpenReader();
        var written = SortedRefs.Rewrite(update.Written, entry => Peeled(entry, reader));
        bool IsLogged(RefEntry entry) =>
            !policy.IsClone && !plan.Options.Mirror && entry.Name.StartsWith(RefName.Remotes);
        var (remoteHead, staleRemoteHead) = PlanRemoteHead(selection);
        var changed = policy.IsClone || plan.Options.Mirror ? [] : update.Written.Concat(update.Deleted);
        Commit(new RefTransaction
        {
            Unlogged = SortedRefs.Rewrite(written, entry => IsLogged(entry) ? null : entry),
            Logged =
            [
                .. written.Where(IsLogged),
                .. remoteHead,
                .. first is null ? [] : HeadEntries(AsCloned(first, selection)),
            ],
            Deleted = [.. update.Deleted.Select(entry => entry.Name), .. staleRemoteHead],
            Expected = [.. changed.Where(entry => !entry.Name.StartsWith(RefName.Remotes)).Select(entry =>
                before.Find(entry.Name) ?? new RefEntry(entry.Name, ObjectId.Zero(objects.Format)))],
            IsFetch = !policy.IsClone,
            Message = policy.IsClone ? CloneMessage : "fetch",
        });
        if (first is not null && selection.Pin is { } pin)
        {
            var from = BranchName.Short(selection.Head?.Branch) ?? selection.Head?.Id.ToString();
            Commit(new RefTransaction { Logged = [first.To], Message = $"checkout: moving from {from} to {pin}" });
        }

        foreach (var warning in update.Warnings)
        {
            observer.Warning(warning);
        }

        update.ThrowIfBlocked();
    }

    /// <summary>
    /// Notes the commits that a move of HEAD would leave on no ref. They are saved with the next kept refs.
    /// </summary>
    public void KeepLocalCommits(HeadMove move)
    {
        if (!move.IsReset && !move.LeavesLocalCommits && !policy.IsClone)
        {
            return;
        }

        List<RefEntry> replaced = policy.IsClone ? [] : Obstacles(move.Branch);
        if (move.Branch is { } branch && Refs.Read(branch.Name) is { Id.IsZero: false } old && old.Id != branch.Id)
        {
            using var newHistory = new CommitWalk(
                objects, [branch.Id], ShallowFile.Read(settings.Repository.CommonDirectory));
            replaced.AddRange(newHistory.Contains(old.Id) ? [] : [old]);
        }

        if (move is { ChangesHead: true, From: { Target: null, Id.IsZero: false } } && history.IsLocalWork(move.From))
        {
            kept.Add(move.From, isLocalWork: true);
        }

        replaced.ForEach(entry => Keep(entry, history.IsLocalWork(entry)));
    }

    public void WriteHead(HeadMove move)
    {
        var branch = move.Branch is { } wanted && Refs.Read(wanted.Name)?.Id != wanted.Id ? wanted : null;
        if (!move.ChangesHead && branch is null)
        {
            return;
        }

        var isRecorded = !plan.Options.Mirror && move.To.Id != history.UnpushedTarget;
        history.Fetched.Add(isRecorded ? [move.To] : [], name => Refs.Read(name)?.Id);
        Commit(new RefTransaction
        {
            Logged = HeadEntries(move with { Branch = branch }),
            Deleted = [.. Obstacles(branch).Select(entry => entry.Name)],
            Expected = [move.From],
            Message = move.IsReset ? $"reset: moving to {move.To.Id}" : "pull: Fast-forward",
        });
        settings.UseBranch(move.To.Target);
    }

    private static List<RefEntry> HeadEntries(HeadMove move) =>
        move.Branch is null ? [move.To] : [move.Branch, move.To];

    // git clones a submodule at its default branch, and detaches HEAD afterwards.
    private HeadMove AsCloned(HeadMove move, RefSelection selection) => selection is { Pin: not null, Head: { } head }
        ? move with { To = new RefEntry(RefName.Head, head.Id ?? ObjectId.Zero(objects.Format), Target: head.Branch) }
        : move;

    // The local branches that cannot exist beside a new one, as 'fix' cannot beside 'fix/one'.
    private List<RefEntry> Obstacles(RefEntry? branch) => branch is null || Refs.Read(branch.Name) is not null
        ? []
        : [.. Refs.ReadAll().Where(entry => entry.Name.StartsWith((branch.Name + "/"u8).Span) ||
            branch.Name.StartsWith((entry.Name + "/"u8).Span))];

    private void KeepReplaced(RefUpdate update, RefSelection selection)
    {
        using var reader = objects.OpenReader();
        var isWipedOut = selection.RemoteIsEmpty && update.Deleted.Count > 0;
        foreach (var (entries, isDeleted) in new[] { (update.Forced, false), (update.Deleted, true) })
        {
            foreach (var old in entries.Select(entry => Peeled(entry, reader)))
            {
                var isPrecious = (isWipedOut && plan.Options.Bare) || update.Displaced.Contains(old.Name);
                Keep(old, LosesLocalWork(old, isDeleted), isPrecious);
            }
        }

        kept.Save();
        if (isWipedOut)
        {
            observer.Warning($"The remote has no refs any more, so {update.Deleted.Count} are deleted here." +
                (plan.Options.Bare ? " They are saved under refs/kept." : ""));
        }

        foreach (var name in update.Displaced)
        {
            observer.Warning(
                $"The remote has a new ref that needs the name of {ServerText.Clean(name.Span)}, " +
                "so that is moved under refs/kept.");
        }
    }

    private bool LosesLocalWork(RefEntry old, bool isDeleted)
    {
        // A mirror has no refs of its own: every fetch replaces them all.
        if (plan.WasMirror)
        {
            return false;
        }

        if (!policy.Resets && !policy.IsClone)
        {
            // An update replaces only what its refspecs and prune settings give up, unless that has local commits.
            return old.Name.StartsWith(RefName.Tags) && history.IsLocalWork(old) &&
                !history.Contains(old.Peeled ?? old.Id);
        }

        // The name of a branch may be the user's, even if its commits are the remote's.
        return history.IsLocalWork(old) ||
            (policy.Resets && isDeleted && old.Name.StartsWith(RefName.Branches) && !history.Fetched.Contains(old));
    }

    private void Keep(RefEntry old, bool isLocalWork, bool isPrecious = false)
    {
        if (isLocalWork || isPrecious || plan.Options.KeepReplacedRefs)
        {
            kept.Add(old, isLocalWork);
        }
    }

    private (RefEntry[] Written, ByteString[] Deleted) PlanRemoteHead(RefSelection selection)
    {
        if (!selection.IsAsCloned || plan.Options.Bare)
        {
            return ([], []);
        }

        var current = Refs.Read(ByteString.FromText($"refs/remotes/{plan.Origin}/HEAD"));
        return selection.RemoteHead is { } wanted
            ? (current?.Target == wanted.Target ? [] : [wanted], [])
            : ([], current?.Target is not null && policy.FollowsCommand ? [current.Name] : []);
    }

    private void Commit(RefTransaction transaction)
    {
        if (transaction.Unlogged.Count + transaction.Logged.Count + transaction.Deleted.Count > 0)
        {
            Refs.Commit(transaction, settings.Reflog);
        }
    }
}
