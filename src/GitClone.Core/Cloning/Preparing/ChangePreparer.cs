using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Streaming;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>Gets all that a change set needs ready, so that little can fail once it is being written.</summary>
/// <param name="start">The clone when the run began.</param>
internal sealed class ChangePreparer(
    Target target,
    CloneSnapshot start,
    CheckoutSetup checkout,
    MovePlanner moves,
    Func<SubmoduleList, SubmoduleRuns> newRuns,
    Operation operation) : IDisposable
{
    private readonly ModuleLists _lists = new(checkout.Objects, checkout.FetchMissing);
    private StreamingCheckout? _streaming;

    /// <summary>The listener that writes a clone's files while their pack arrives; null where it can't.</summary>
    public IPackListener? StartCheckout(LocalClone clone, ObjectId commit)
    {
        DropStreamedFiles();
        if (target.Plan.ChecksOut && target.History.Filter is null)
        {
            _streaming = StreamingCheckout.Start(checkout.OptionsFor(clone, commit, target.SparseFolders));
        }

        return _streaming;
    }

    /// <summary>Refuses unsafe trees and submodules while a new clone can still be removed without a trace.</summary>
    public PreparedChange PrepareFirstCheckout(ChangeSet change, LocalClone current)
    {
        var clone = current.With(change.Config.Result, change.Move.To.Target);
        if (!target.Plan.ChecksOut || change.Move.Commit is not { } commit)
        {
            return new PreparedChange(change, clone);
        }

        if (_streaming?.Commit != commit)
        {
            DropStreamedFiles();
        }

        var options = checkout.OptionsFor(clone, commit, target.SparseFolders);
        var files = WorkTreeCheckout.Plan(options, checkout.Objects, operation, _streaming);
        _streaming = null;
        try
        {
            var submodules = newRuns(SubmodulesOf(clone));
            submodules.Register(change.Move.To, []);
            return new PreparedChange(change, clone) { FirstCheckout = files, Submodules = submodules };
        }
        catch
        {
            files.Dispose();
            throw;
        }
    }

    /// <summary>What keeps the files from moving, here or in a submodule, becomes the result's obstacle.</summary>
    public PreparedChange PrepareMove(ChangeSet change, LocalClone current)
    {
        DropStreamedFiles();
        var clone = current.With(change.Config.Result, change.Move.To.Target);
        var prepared = new PreparedChange(change, clone) { Obstacle = change.Obstacle };
        if (prepared.Obstacle is not null)
        {
            return prepared;
        }

        try
        {
            var list = SubmodulesOf(clone);
            prepared = prepared with { Move = moves.Plan(change.Move, clone, list) };
            if (prepared.Move is { Files: { } files, Removed: { } removed })
            {
                prepared = prepared with { Submodules = newRuns(list) };
                prepared.Submodules.Register(change.Move.To, removed.Staying);
                prepared.Submodules.Prepare(files.NextSubmodules(), removed.Emptied);
                files.Stage();
            }

            return prepared;
        }
        catch (CloneException obstacle)
        {
            return prepared with { Obstacle = obstacle };
        }
        catch
        {
            prepared.Dispose();
            throw;
        }
    }

    /// <summary>For a change that moves neither HEAD nor a file. No submodule is cloned or registered.</summary>
    public PreparedChange PrepareFetchOnly(ChangeSet change, LocalClone current)
    {
        var clone = current.With(change.Config.Result, change.Move.To.Target);
        var submodules = newRuns(SubmodulesOf(clone));
        if (change.Move.Commit is not null && !target.Plan.Options.Bare)
        {
            submodules.Register(change.Move.To, []);
            submodules.DropAbsent();
        }

        return new PreparedChange(change, clone)
        {
            Obstacle = change.Obstacle,
            UntouchedCheckout = WorkTreeSummary.Read(clone.Repository, listsPointers: true, operation),
            Submodules = submodules,
        };
    }

    /// <summary>The first checkout that an earlier run did not make, under the clone's own sparse patterns.</summary>
    public WorkTreeCheckout PrepareDueCheckout(LocalClone clone, ObjectId commit) =>
        WorkTreeCheckout.Plan(checkout.OptionsFor(clone, commit, null), checkout.Objects, operation);

    public PreparedMove PreparePendingMove(LocalClone current, HeadMove move)
    {
        var clone = current.With(current.Own, move.To.Target);
        return moves.PlanRest(move, clone, SubmodulesOf(clone));
    }

    public void Dispose() => DropStreamedFiles();

    private SubmoduleList SubmodulesOf(LocalClone clone) => new(target, clone, _lists, start);

    private void DropStreamedFiles()
    {
        _streaming?.Dispose();
        _streaming = null;
    }
}
