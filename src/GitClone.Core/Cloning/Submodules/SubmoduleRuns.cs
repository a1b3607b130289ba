using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Does 'git submodule sync' and 'update --init --recursive'. Each submodule has a run of its own, and resumes like any
/// clone. One that fails is listed, and the others go on.
/// </summary>
internal sealed class SubmoduleRuns(
    SubmoduleList list,
    SubmodulePlanner planner,
    SubmoduleRemoval removal,
    Func<ClonePlan, Operation, IPreparedRun> prepare,
    Operation operation) : IDisposable
{
    private const int DefaultJobs = 4;

    private readonly ClonePlan _plan = list.Target.Plan;
    private readonly List<Run> _runs = [];
    private readonly List<PathFailure> _unlisted = [];
    private ModuleList _modules = new();
    private string? _branch;

    /// <summary>What 'git submodule init' and 'sync' would write.</summary>
    public ConfigEdits Config { get; } = new(list.Clone.Own);

    public List<CloneOutcome> Outcomes => [.. _runs.Select(run => run.Outcome).OfType<CloneOutcome>()];

    /// <summary>The refs that the submodules have saved, each after its submodule's path and a colon.</summary>
    public IEnumerable<ByteString> Kept =>
        _runs.SelectMany(run => run.Kept.Concat((run.Outcome?.KeptRefs ?? []).Select(run.Module.Qualify)));

    public IEnumerable<string> Repairs =>
        from run in _runs
        from repair in run.Outcome?.Repairs ?? []
        select $"Submodule '{run.Module.Path}': {repair}";

    public LostHistoryException? Loss => _runs.Select(run => run.Error).OfType<LostHistoryException>().FirstOrDefault();

    public IEnumerable<PathFailure> Failures => _unlisted.Concat(
        from run in _runs
        where run.Error is not null
        let reason = $"the submodule failed ({run.Error!.Id}). {run.Error.Message}"
        select new PathFailure(ByteString.FromText(run.Module.Path), reason));

    /// <summary>Decides which submodules are wanted, and their URLs. Throws UnsafeContent.</summary>
    /// <param name="head">The superproject's next HEAD.</param>
    /// <param name="staying">Former submodules whose folders stay.</param>
    public void Register(RefEntry head, List<Module> staying)
    {
        _branch = BranchName.Short(head.Target);
        _modules = list.Target.Submodules.Recurses ? list.Lists.At(head.Id) : _modules;
        var active = _modules.Modules.FindAll(list.IsActive);
        var urls = new SubmoduleUrls(list, Config);
        urls.UnregisterOthers(active, staying);
        foreach (var run in active.Select(module => new Run(module)))
        {
            Attempt(run, () => run.Url = urls.Register(run.Module));
            if (run.Error is null && list.IsLeftOut(run.Module))
            {
                operation.Observer.Verbose($"The submodule '{run.Module.Path}' is left out: it has 'update = none'.");
                continue;
            }

            _runs.Add(run);
        }
    }

    /// <summary>
    /// Prepares the submodules that are checked out, and throws UpdateBlocked if local work keeps one from its commit.
    /// The others have no local work, and their folders are free only after the superproject has moved.
    /// </summary>
    /// <param name="inIndex">The submodules in the superproject's next index.</param>
    public void Prepare(IReadOnlyList<SubmoduleEntry> inIndex, List<Module> emptied)
    {
        _runs.RemoveAll(run => run.Error is null && IsStaged(run.Module, inIndex));
        RunAll(
            run => run.Module.IsPopulatedIn(_plan.Path) &&
                !emptied.Exists(old => old.Path == run.Module.Path || old.Name == run.Module.Name),
            run =>
            {
                run.Prepared = PrepareOrSkip(run, PlanOf(run));
                if (run.Prepared.Obstacle is { Id: ErrorId.UpdateBlocked } obstacle)
                {
                    throw obstacle;
                }
            });
    }

    /// <summary>Leaves only the submodules that have a work tree and a history to fetch into.</summary>
    public void DropAbsent() => _runs.RemoveAll(run => !run.Module.IsPopulatedIn(_plan.Path) ||
        StateFolder.StateOf(run.Module.GitDirectoryIn(list.Clone.Repository)) == FolderState.PartialHistory);

    /// <param name="inWorkTree">The submodules for which the superproject has folders.</param>
    public void Apply(IReadOnlyList<SubmoduleEntry> inWorkTree)
    {
        ReportUnlisted(inWorkTree);
        if (list.Target.LocalWork == LocalWorkRule.Reset && !_plan.Options.FetchOnly)
        {
            ReportLeftBehind();
        }

        // Two submodules may need the place of the same former one, so this is not done side by side.
        var names = new NestedNames(list.Clone.Repository, operation.Observer);
        foreach (var run in _runs.Where(run => run.Error is null && !run.Module.IsPopulatedIn(_plan.Path)))
        {
            // Nothing moves for a submodule whose name or path can't be a folder here.
            Attempt(run, () =>
            {
                run.Module.FolderIn(_plan.Path);
                names.MakeRoomFor(run.Module);
            });
        }

        RunAll(_ => true, run =>
        {
            using var prepared = run.Prepared ?? PrepareAbsent(run);
            run.Prepared = null;
            run.Outcome = prepared.Apply().WithRepairs(run.Repairs);
        });
    }

    public void Postpone()
    {
        foreach (var run in _runs)
        {
            try
            {
                run.Prepared?.Postpone();
            }
            catch (CloneException error)
            {
                OperationOf(run).Observer.Warning($"Its new refs were not written. {error.Message}");
            }
        }
    }

    public void Dispose()
    {
        foreach (var run in _runs)
        {
            run.Prepared?.Dispose();
            run.Prepared = null;
        }
    }

    private static void Attempt(Run run, Action action)
    {
        try
        {
            action();
        }
        catch (CloneException error) when (error.Id != ErrorId.LimitExceeded)
        {
            run.Error = error;
        }
    }

    private void RunAll(Predicate<Run> isDue, Action<Run> step)
    {
        var due = _runs.FindAll(run => run.Error is null && isDue(run));
        var jobs = _plan.Options.Jobs ?? list.Clone.Settings.GetInteger("submodule.fetchJobs") ?? DefaultJobs;
        var done = 0;
        SideBySide.Run(
            due.Count,
            jobs > 0 ? (int)Math.Min(jobs, short.MaxValue) : Environment.ProcessorCount,
            (number, _) =>
            {
                operation.Observer.Progress(new ProgressReport(ClonePhase.Submodules, done, due.Count));
                Attempt(due[number], () => step(due[number]));
                Interlocked.Increment(ref done);
            },
            operation.Cancellation);
        if (due.Find(run => run.Error?.Id == ErrorId.UpdateBlocked) is { Error: { } blocked } first)
        {
            throw new CloneException(blocked.Id, $"Submodule '{first.Module.Path}': {blocked.Message}")
            {
                Remedy = blocked.Remedy,
            };
        }
    }

    private ClonePlan PlanOf(Run run) => planner.Plan(run.Module, run.Url!, _branch);

    private Operation OperationOf(Run run) =>
        operation with { Observer = new SubmoduleObserver(run.Module.Path, operation.Observer) };

    private IPreparedRun PrepareAbsent(Run run)
    {
        var plan = PlanOf(run);
        run.Kept = removal.DropStaleIndex(run.Module, plan.GitDirectory);
        return PrepareOrSkip(run, plan);
    }

    private IPreparedRun PrepareOrSkip(Run run, ClonePlan plan)
    {
        var inner = OperationOf(run);
        try
        {
            run.Repairs = new SubmoduleRepair(plan, prepare, inner).Run();
            return prepare(plan, inner);
        }
        catch (CloneException error) when (
            list.Target.LocalWork == LocalWorkRule.FastForward && State.Failures.IsAboutTheConnection(error) &&
            SubmodulePlanner.IsAtItsCommit(plan) && StateFolder.StateOf(plan.GitDirectory) == FolderState.Finished)
        {
            // git does not even connect for a submodule that has its commit.
            inner.Observer.Warning($"It has its commit, but its refs were not fetched. {error.Message}");
            return new SkippedRun(plan, PopulatedSubmodules.Open(plan.Path)!, CloneStatus.UpToDate, inner);
        }
    }

    // An update leaves what the user has staged: another commit for the submodule, its removal, or a new path.
    private bool IsStaged(Module module, IReadOnlyList<SubmoduleEntry> inIndex)
    {
        var entry = inIndex.FirstOrDefault(entry => entry.Path.ToText() == module.Path);
        var isSparse = list.Clone.Settings.GetBool("core.sparseCheckout") == true;
        var isStaged = list.Target.LocalWork == LocalWorkRule.FastForward &&
            (entry is null ? !isSparse : entry.Commit != module.Commit);
        if (isStaged)
        {
            operation.Observer.Warning(
                $"The submodule '{module.Path}' is not updated, since a change to it is staged.");
        }

        return isStaged;
    }

    private void ReportUnlisted(IReadOnlyList<SubmoduleEntry> inWorkTree)
    {
        if (!list.Target.Submodules.Recurses)
        {
            return;
        }

        var listed = Module.PathsOf(_modules.Modules);
        foreach (var path in inWorkTree.Select(entry => entry.Path).Except(listed))
        {
            if (_modules.Fault is { } fault && list.IsChosen(path.ToText()))
            {
                _unlisted.Add(new PathFailure(path, fault));
            }
            else if (list.Target.Submodules.ExpectsAll && list.IsChosen(path.ToText()))
            {
                // Someone committed a nested repository by accident. git leaves its folder empty too.
                operation.Observer.Warning(
                    $"The submodule '{ServerText.Clean(path.Span)}' stays empty: .gitmodules has no entry with that " +
                    "path.");
            }
        }
    }

    // A submodule that is checked out and has no run would pass for one that the reset has moved.
    private void ReportLeftBehind()
    {
        foreach (var module in _modules.Modules.Except(_runs.Select(run => run.Module)))
        {
            if (module.IsPopulatedIn(_plan.Path) &&
                SubmodulePlanner.HeadIn(module.FolderIn(_plan.Path)) is { } head && head != module.Commit)
            {
                var reason = list.IsLeftOut(module) ? "it has 'update = none'" : "the config does not make it active";
                operation.Observer.Warning(
                    $"The submodule '{module.Path}' is not reset, because {reason}. It stays at {head}, and its " +
                    $"superproject records {module.Commit}.");
            }
        }
    }

    private sealed class Run(Module module)
    {
        public Module Module => module;

        public string? Url { get; set; }

        public IPreparedRun? Prepared { get; set; }

        public CloneOutcome? Outcome { get; set; }

        public CloneException? Error { get; set; }

        /// <summary>What was mended before its run began.</summary>
        public List<string> Repairs { get; set; } = [];

        /// <summary>What was saved before its run began.</summary>
        public List<ByteString> Kept { get; set; } = [];
    }
}
