using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout;

/// <summary>
/// Moves a work tree and its index to a commit, in steps: <see cref="Plan"/>, <see cref="Stage"/>,
/// <see cref="WriteStash"/> if there is local work, and <see cref="Apply"/>. Only the last changes what the user sees.
/// The caller records the move before Apply if it <see cref="HasChanges"/>, and moves HEAD afterwards.
/// </summary>
internal sealed class WorkTreeUpdate : IDisposable
{
    private readonly UpdateInputs _inputs;
    private readonly UpdatePlan _plan;
    private readonly StagingArea _staging;
    private readonly WorkTreeTransaction _transaction;
    private readonly ReadOnlyFolders _readOnly;
    private LockFile? _indexLock;
    private NewContent? _content;
    private bool _hasStash;

    private WorkTreeUpdate(UpdateInputs inputs, UpdatePlan plan, ReadOnlyFolders readOnly)
    {
        (_inputs, _plan, _readOnly, _staging) = (inputs, plan, readOnly, new StagingArea(inputs.Options));
        _transaction = new WorkTreeTransaction(plan, inputs, _staging);
    }

    /// <summary>Apply has not run, or has failed and undone all that it did, so there is nothing to finish.</summary>
    public bool IsUntouched => _transaction.IsUntouched;

    /// <summary>A reset would destroy something of the user's, so <see cref="WriteStash"/> must come first.</summary>
    public bool HasLocalWork => _plan.HasLocalWork;

    /// <summary>
    /// Apply will change a file, or what the index stages. Without that it may still refresh the index's stat data.
    /// </summary>
    public bool HasChanges => _plan.HasChanges;

    /// <summary>Only inspects, so disposing the result is a dry run. Throws UpdateBlocked.</summary>
    public static WorkTreeUpdate Plan(
        CheckoutOptions options, WorkTreeMove move, IObjectSource objects, Operation operation)
    {
        if (!move.IsReset && move.Untracked != UntrackedFiles.Keep)
        {
            throw new ArgumentException("Only a reset removes untracked files.", nameof(move));
        }

        var inputs = new UpdateInputs(options, move, objects, operation);
        try
        {
            var plan = move.IsReset ? new ResetPlanner(inputs).Plan() : new FastForwardPlanner(inputs).Plan();
            var readOnly = ReadOnlyFolders.Find(plan, inputs);
            WriteAccess.Check(plan, inputs, readOnly);
            return new WorkTreeUpdate(inputs, plan, readOnly);
        }
        catch (Exception error)
        {
            inputs.Dispose();
            if (error is IOException unreadable && FileErrors.IsLockedByAnother(unreadable))
            {
                throw UpdateErrors.InUse(unreadable);
            }

            throw;
        }
    }

    /// <summary>The submodules that the index will have in the work tree.</summary>
    public List<SubmoduleEntry> NextSubmodules()
    {
        var unchanged = _inputs.Index.Entries.Where(entry => entry.IsSubmodule && _plan.Find(entry.Path) is null);
        var changed = _plan.Changes.Where(change => change.New is { IsSubmodule: true })
            .Select(change => change.NextEntry!);
        return
        [
            .. unchanged.Concat(changed).Where(entry => !entry.SkipsWorkTree)
                .Select(entry => new SubmoduleEntry(entry.Path, entry.Id)),
        ];
    }

    /// <summary>
    /// Locks the index and makes all new content in the staging area. A fast-forward throws CheckoutFailed for content
    /// that can't be made.
    /// </summary>
    public void Stage()
    {
        if (_content is not null)
        {
            return;
        }

        if (_plan.Changes.Count + _plan.Conflicts.Count > 0)
        {
            _indexLock ??= LockFile.Acquire(IndexFile.PathIn(_inputs.Options.GitDirectory), ErrorId.UpdateBlocked);
            if (!_inputs.Index.IsCurrent())
            {
                throw UpdateErrors.ChangedMeanwhile("the index");
            }

            var options = _inputs.Options;
            var longest = _plan.Changes.Select(change => change.Path.Length).DefaultIfEmpty().Max();
            LongPaths.EnableFor(options.WorkTree, longest, options.SharedDirectory, options.Config);
        }

        // The staging area may be in the work tree, so this can't wait until Apply.
        _readOnly.MakeWritable();
        _staging.RemoveLeftovers(_inputs.WorkTree, _inputs.IsTracked);
        _content = NewContent.Stage(_plan, _inputs, _staging);
    }

    /// <summary>
    /// Saves the local work as a commit that 'git stash apply' takes, in loose objects that are flushed to disk. The
    /// caller writes the ref.
    /// </summary>
    public ObjectId WriteStash(string objectsDirectory, string message)
    {
        using var stash = new StashWriter(_inputs, objectsDirectory);
        var commit = stash.Write(_plan, message);
        _hasStash = true;
        return commit;
    }

    /// <summary>Makes Apply's first check now, for a caller that changes something else before it.</summary>
    public void EnsureUnchanged() => _transaction.EnsureUnchanged();

    /// <summary>
    /// Changes the files and then the index, and describes the whole work tree. If a change fails, those before it are
    /// undone.
    /// </summary>
    public CheckoutOutcome Apply()
    {
        if (HasLocalWork && !_hasStash)
        {
            throw new InvalidOperationException("The local work has not been saved.");
        }

        Stage();
        var next = new NextIndex(_plan, _inputs);
        using (_indexLock)
        {
            _transaction.Run(_content!, () => next.Write(_indexLock));
        }

        _indexLock = null;
        var failures = FolderCleanup.DeleteUntracked(_plan, _inputs);
        failures.AddRange(_plan.Changes.Where(change => change.Failure is not null)
            .Select(change => new PathFailure(change.Path, change.Failure!)));
        var present = next.Entries.Where(entry => !entry.SkipsWorkTree && !_plan.Shadowed.Contains(entry.Path));
        var summary = WorkTreeSummary.Describe(
            present, _inputs.WorkTree, trustsIndex: true, _plan.IsLfs, _inputs.Operation);
        return summary with
        {
            Collisions = [.. _plan.Collisions.Order(ByteString.Order)],
            Failures = [.. failures.OrderBy(failure => failure.Path, ByteString.Order)],
        };
    }

    /// <summary>Releases the index, and removes the staging area.</summary>
    public void Dispose()
    {
        using (_inputs)
        {
            using (_staging)
            {
                _indexLock?.Dispose();
                _indexLock = null;
            }

            if (IsUntouched)
            {
                _readOnly.Restore();
            }
        }
    }
}
