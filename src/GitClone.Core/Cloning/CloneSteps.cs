using System.Diagnostics;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Expiring;
using GitClone.Core.Cloning.Healing;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Preparing;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Cloning.Writing;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning;

/// <summary>The steps that a first clone and a refresh take in an open repository.</summary>
internal sealed class CloneSteps : IDisposable
{
    private readonly long _started;
    private readonly Destination _destination;
    private readonly Target _target;
    private readonly LocalClone _clone;
    private readonly StateFolder _state;
    private readonly RemoteConnection _remote;
    private readonly Operation _operation;
    private readonly CloneSnapshot _start;
    private readonly SavedRefs _saved;
    private readonly Fetcher _fetcher;
    private readonly ChangeWriter _writer;

    /// <param name="earlier">The steps of this run that met damage. The result tells what they did too.</param>
    public CloneSteps(
        Destination destination,
        Target target,
        LocalClone clone,
        StateFolder state,
        RemoteConnection remote,
        CloneServices services,
        Operation operation,
        CloneSteps? earlier = null)
    {
        _started = earlier?._started ?? Stopwatch.GetTimestamp();
        (_destination, _target, _clone) = (destination, target, clone);
        (_state, _remote, _saved, _operation) = (state, remote, services.Saved, operation);
        Snapshot = ReadSnapshot();
        _start = earlier?._start ?? Snapshot;
        _fetcher = new Fetcher(
            clone.Repository, clone.Settings, target.History.Filter, state.Quarantine, remote, operation);
        var checkout = new CheckoutSetup(Plan, _fetcher, remote.Lfs);
        var removal = new SubmoduleRemoval(Plan, services.Configs, _saved, operation);
        var moves = new MovePlanner(target, state, checkout, removal, operation);
        Preparer = new ChangePreparer(target, _start, checkout, moves, NewSubmoduleRuns, operation);
        _writer = new ChangeWriter(target, clone, state, _fetcher, removal, _saved, operation, earlier?._writer);

        SubmoduleRuns NewSubmoduleRuns(SubmoduleList list) => new(
            list,
            new SubmodulePlanner(list, services.Planner, services.Configs, operation.Host),
            removal,
            (plan, inner) => CloneRun.Prepare(plan, services, inner),
            operation);
    }

    /// <summary>The clone as the steps so far have left it.</summary>
    public CloneSnapshot Snapshot { get; private set; }

    public ChangePreparer Preparer { get; }

    /// <summary>Retention or maintenance has left its work undone because of damage.</summary>
    public bool HasMetDamage { get; private set; }

    private ClonePlan Plan => _target.Plan;

    /// <summary>Takes the history of these tips for incomplete.</summary>
    public void Distrust(IReadOnlySet<ObjectId> tips) => _fetcher.LostTips = tips;

    public void FinishDueCheckout()
    {
        if (_state.IsCheckoutDue && Plan.ChecksOut && Snapshot.Commit is { } commit)
        {
            using var files = Preparer.PrepareDueCheckout(_clone, commit);
            _writer.WriteFirstCheckout(files);
        }
    }

    public void FinishPendingMove()
    {
        // If HEAD is elsewhere, either the move was complete or the user has taken over.
        // If the commit is gone, git has pruned it, and the move can never be finished.
        if (_state.ReadMove() is { } move && HeadMove.IsSameHead(move.From, Snapshot.Head) &&
            (move.Commit is not { } commit || _fetcher.Objects.Contains(commit)))
        {
            // The user may have committed to the move's branch since it was recorded.
            using var graph = NewGraph();
            var history = new RemoteHistory(Plan, Snapshot, null, graph, _fetcher);
            move = move with { IsReset = move.IsReset || _target.LocalWork == LocalWorkRule.Reset };
            move = new ReplacedRefs(_target, Snapshot, history).WithSavedCommits(move, []);
            using var prepared = Preparer.PreparePendingMove(_clone, move);
            _writer.WriteMove(prepared);
            Snapshot = ReadSnapshot();
        }

        _state.ClearMove();
    }

    public FetchedSelection Fetch(RefListing listing, SeedSources seeds)
    {
        if (!listing.Selection.RemoteIsEmpty && listing.Server.Format != _fetcher.Objects.Format)
        {
            throw CloneException.Blocked("The remote has changed its object format. Clone it into a new folder.");
        }

        return new SelectionFetch(_target, Snapshot, seeds, listing, _fetcher)
        {
            StartCheckout = Snapshot.HasCompleteHistory ? null : commit => Preparer.StartCheckout(_clone, commit),
        }.Run();
    }

    public ChangeSet Decide(FetchedSelection fetched)
    {
        // The user may have committed or switched during a long fetch.
        if (Snapshot.HasCompleteHistory && !HeadMove.IsSameHead(Snapshot.Head, ReadHead()))
        {
            _fetcher.RefreshObjects();
            Snapshot = ReadSnapshot();
        }

        using var graph = NewGraph();
        return new Reconciler(_target, Snapshot, fetched, graph, _fetcher).Reconcile();
    }

    /// <summary>Writes the change, says what happened, and maintains the repository. No step can follow.</summary>
    public CloneOutcome Apply(PreparedChange prepared)
    {
        CloneOutcome outcome;
        try
        {
            outcome = Describe(prepared, _writer.Write(prepared));
        }
        catch (CloneException error)
        {
            // A folder that fails in this way night after night still receives packs.
            if (error is LostHistoryException or { Id: ErrorId.UpdateBlocked or ErrorId.CheckoutFailed })
            {
                Maintain(prepared);
            }

            if (_writer.Kept is not [_, ..] kept || error is LostHistoryException)
            {
                throw;
            }

            throw new CloneException(error.Id, $"{error.Message} {SavedBefore(kept)}", error)
            {
                Remedy = error.Remedy,
                IsTransient = error.IsTransient,
            };
        }
        catch (Exception) when (_writer.Kept is [_, ..] kept)
        {
            _operation.Observer.Warning(SavedBefore(kept));
            throw;
        }

        outcome = Expire(prepared, outcome);
        Maintain(prepared);
        return outcome with { Duration = Stopwatch.GetElapsedTime(_started) };
    }

    public void Postpone(PreparedChange prepared)
    {
        _writer.WriteDespiteObstacle(prepared);
        Maintain(prepared);
    }

    public void Dispose()
    {
        using (_fetcher)
        {
            Preparer.Dispose();
        }
    }

    private static string SavedBefore(List<ByteString> kept) => $"Before that, the run saved {ServerText.List(kept)}.";

    private RefEntry ReadHead() => RepositoryLayout.ReadHead(_clone.Repository);

    private CloneSnapshot ReadSnapshot()
    {
        var snapshot = CloneSnapshot.Read(_clone, Plan.Origin) with
        {
            HasCompleteHistory = _destination.State is not (FolderState.Empty or FolderState.PartialHistory),
        };
        return _target.LocalWork == LocalWorkRule.Reset ? new Leftovers(Plan, _clone).AddTo(snapshot) : snapshot;
    }

    private CommitGraph NewGraph() => new(_fetcher.Objects, _fetcher.Shallow, _operation.Cancellation);

    private CloneOutcome Describe(PreparedChange prepared, WrittenChange written)
    {
        var clone = _clone.Reopen();
        var outcome = CloneDescription.Of(Plan, clone.Repository, _fetcher.Objects);
        var failures = written.Failures;
        if (Plan.Options is { Mirror: true, SkipLfs: false })
        {
            failures = new MirrorLfs(_start, _fetcher.Objects, _remote.Lfs, _operation).Fetch(outcome, clone.Settings);
        }

        if (failures.Count > 0)
        {
            throw (CloneException?)prepared.Submodules?.Loss ??
                Failures.CheckoutFailed(failures, _state.HasOptions ? Remedy.Resume : Remedy.None);
        }

        using var graph = NewGraph();
        var isNew = !_start.HasCompleteHistory;
        var changes = isNew ? [] : RefChanges.Between(_start.Refs, outcome.Refs, prepared.Change.FastForwards, graph);
        var hasChanged = changes.Count > 0 || _writer.HasChanged || _writer.Kept.Count > 0 ||
            _fetcher.HasMovedBoundary || written.Submodules.Any(inner => inner.Status != CloneStatus.UpToDate);
        return outcome with
        {
            Status = _destination.StatusAfter(hasChanged),
            PreviousCommit = isNew ? null : _start.Commit,
            Changes = changes,
            KeptRefs = _writer.Kept,
            Repairs = [.. prepared.Submodules?.Repairs ?? []],
            Checkout = written.Checkout,
            Submodules = written.Submodules,
            Transfer = CloneDescription.TransferOf(_remote, _fetcher),
        };
    }

    // Only a run that succeeds drops anything, since no other tells the caller what went and what the last commit was.
    private CloneOutcome Expire(PreparedChange prepared, CloneOutcome outcome)
    {
        if (Plan.Options.RetentionDays is not { } days || !_start.HasCompleteHistory || !Plan.Refreshes)
        {
            return outcome;
        }

        prepared.Dispose();
        Dispose();
        var retention = new Retention(Plan, _clone.Reopen(), _start, _state, _saved, _operation)
        {
            LostTips = _fetcher.LostTips,
        };
        outcome = retention.Apply(days, outcome);
        HasMetDamage = retention.HasMetDamage;
        return outcome;
    }

    // Packs can be consolidated only while none is open.
    private void Maintain(PreparedChange prepared)
    {
        prepared.Dispose();
        Dispose();
        var (repository, settings) = (_clone.Reopen().Repository, prepared.Configured.Settings);
        if (_start.HasCompleteHistory && Plan.Refreshes)
        {
            var scratch = Path.Join(_state.Location, "maintenance");
            var hasRetention = Plan.Options.RetentionDays is not null;
            HasMetDamage |= !Maintenance.Run(repository, settings, scratch, _operation, hasRetention);
        }

        Inventory.Write(repository);
        _remote.Cache?.Trim(_operation);
        SharedPermissions.From(settings)?.ApplyTo(repository.CommonDirectory);
    }
}
