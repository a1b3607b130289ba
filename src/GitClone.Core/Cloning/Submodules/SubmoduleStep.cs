using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Does 'git submodule sync' and 'update --init --recursive'. Each submodule has a pass of its own, with the
/// superproject's policy, and resumes like any clone.
/// </summary>
/// <param name="previousCommit">The superproject's commit when the run began.</param>
internal sealed class SubmoduleStep(
    ClonePlan plan,
    Policy policy,
    CloneSettings settings,
    ModuleLists lists,
    ObjectId? previousCommit,
    Operation operation)
{
    private const int DefaultJobs = 4;

    private readonly List<Module> _emptied = [];
    private CloneException? _blocked;

    public required SubmoduleUrls Urls { private get; init; }

    public required SubmodulePlanner Planner { private get; init; }

    public required SubmoduleRemoval Removal { private get; init; }

    public required Func<ClonePlan, Operation, CloneOutcome> RunPass { private get; init; }

    private bool FollowsClone => policy is { Fetches: true, FollowsCommand: false };

    private bool HasRegistered =>
        settings.Own.Subsections("submodule").Count > 0 || settings.Own.Get("submodule.active") is not null;

    // An update also follows the submodules that an earlier run or the user has initialized.
    private bool Recurses => plan.Options.RecurseSubmodules || (FollowsClone && HasRegistered);

    /// <summary>Refuses an unsafe .gitmodules while the clone can still be removed without a trace.</summary>
    public void Validate(ObjectId? commit)
    {
        if (Recurses && plan.ChecksOut && commit is { } id)
        {
            lists.At(id);
        }
    }

    /// <summary>Refuses a reset that a merge or the like in a submodule would stop, before anything changes.</summary>
    public void EnsureMayReset()
    {
        if (policy.Resets && Recurses && plan.ChecksOut && previousCommit is { } commit)
        {
            lists.AtEarlier(commit).FindAll(Urls.IsActive)
                .ForEach(module => PopulatedSubmodules.EnsureAtRest(module, plan.Path));
        }
    }

    /// <summary>
    /// Throws UpdateBlocked if local work keeps a submodule from the commit that the superproject is about to record,
    /// so that the superproject can stay where it is. Other failures are left for <see cref="Run"/> to meet.
    /// </summary>
    public void DryRun(ObjectId commit, ByteString? branch)
    {
        if (Recurses)
        {
            var unsaved = ConfigEditor.Create(Path.Join(settings.Repository.CommonDirectory, "config"), []);
            var plans = Register(lists.At(commit), unsaved, BranchName.Short(branch), [], isDryRun: true);
            RunAll(plans.FindAll(run => SubmodulePlanner.MustMove(run.Plan.Path, run.Plan.Options.Submodule!) &&
                !StateFolder.HasOptionsIn(run.Plan.GitDirectory)), []);
        }
    }

    /// <summary>The checked-out submodules whose folders a move empties. One that must stay gets a warning.</summary>
    public List<Module> FindRemoved(ObjectId? from, ObjectId to, bool savesLocalWork)
    {
        return new RemovedSubmodules(plan, policy, settings, lists, Urls).Find(from, to).FindAll(MayRemove);

        bool MayRemove(Module module)
        {
            var obstacle = Removal.FindObstacle(module, plan.Path, savesLocalWork);
            if (obstacle is not null)
            {
                operation.Observer.Warning(
                    $"The submodule '{module.Path}' is no longer wanted there, " +
                    $"but its folder stays because {obstacle}.");
            }

            return obstacle is null;
        }
    }

    /// <summary>The active submodules of a commit that have no work tree yet.</summary>
    public List<ByteString> ToBeCloned(ObjectId commit) => !Recurses ? [] : lists.At(commit).Modules
        .FindAll(module => Urls.IsActive(module) && Urls.UpdateMode(module) != "none" &&
            !PopulatedSubmodules.IsPopulated(module, plan.Path))
        .ConvertAll(module => ByteString.FromText(module.Path));

    public void Remove(List<Module> modules)
    {
        modules.ForEach(module => Removal.Remove(module, plan.Path));
        _emptied.AddRange(modules);
    }

    /// <summary>A submodule that fails is added to the failures, and the others go on.</summary>
    public List<CloneOutcome> Run(
        CloneOutcome parent, IReadOnlyList<SubmoduleEntry> inWorkTree, List<PathFailure> failures)
    {
        // The move has deleted the folders that its old index listed. Those that were left behind earlier go now.
        foreach (var path in _emptied.Select(module => module.Path)
            .Except(inWorkTree.Select(entry => entry.Path.ToText())))
        {
            NativeFiles.TryDeleteEmptyFolder(Path.Join(plan.Path, path));
        }

        if (!Recurses && !(policy.Resets && HasRegistered))
        {
            return [];
        }

        var list = Recurses ? lists.At(parent.Commit!.Value) : new ModuleList();
        var described = list.Modules.Select(module => module.Path).ToHashSet();
        foreach (var entry in Recurses && (!FollowsClone || list.Fault is not null) ? inWorkTree : [])
        {
            if (!Urls.IsChosen(entry.Path.ToText()) || described.Contains(entry.Path.ToText()))
            {
                continue;
            }

            if (list.Fault is { } fault)
            {
                failures.Add(new PathFailure(entry.Path, fault));
            }
            else
            {
                // Someone committed a nested repository by accident. git leaves its folder empty too.
                operation.Observer.Warning(
                    $"The submodule '{ServerText.Clean(entry.Path.Span)}' stays empty: .gitmodules has no entry " +
                    "with that path.");
            }
        }

        List<(Module Module, ClonePlan Plan)> plans = [];
        settings.Edit(config => plans = Register(list, config, parent.Branch, failures, isDryRun: false));
        var outcomes = RunAll(plans.FindAll(run => !IsChangedInIndex(run.Module, inWorkTree)), failures);
        Urls.NoteSynchronized();
        return outcomes;
    }

    // An update leaves what the user has staged: another commit for the submodule, its removal, or a new path.
    private bool IsChangedInIndex(Module module, IReadOnlyList<SubmoduleEntry> inWorkTree)
    {
        var staged = inWorkTree.FirstOrDefault(entry => entry.Path.ToText() == module.Path);
        var isSparse = settings.Current.GetBool("core.sparseCheckout") == true;
        var isChanged = policy == Policy.Update && (staged is null ? !isSparse : staged.Commit != module.Commit);
        if (isChanged)
        {
            operation.Observer.Warning(
                $"The submodule '{module.Path}' is not updated, since a change to it is staged.");
        }

        return isChanged;
    }

    private List<(Module Module, ClonePlan Plan)> Register(
        ModuleList list, ConfigEditor config, string? branch, List<PathFailure> failures, bool isDryRun)
    {
        var active = list.Modules.FindAll(Urls.IsActive);
        var earlier = previousCommit is { } commit && active.Count > 0 ? lists.AtEarlier(commit) : [];
        Urls.UnregisterOthers(active, config);
        List<(Module, ClonePlan)> plans = [];
        foreach (var module in active)
        {
            Attempt(module, failures, () =>
            {
                var url = Urls.Register(module, config);
                if (Urls.UpdateMode(module) == "none")
                {
                    operation.Observer.Verbose($"The submodule '{module.Path}' is left out: it has 'update = none'.");
                    return;
                }

                var previous = earlier.Find(old => old.Name == module.Name)?.Commit;
                plans.Add((module, Planner.Plan(module, url, previous, branch, isDryRun)));
            });
        }

        return plans;
    }

    private List<CloneOutcome> RunAll(List<(Module Module, ClonePlan Plan)> plans, List<PathFailure> failures)
    {
        var outcomes = new CloneOutcome?[plans.Count];
        var done = 0;
        SideBySide.Run(plans.Count, Jobs(), RunOne, operation.Cancellation);
        return _blocked is null ? [.. outcomes.OfType<CloneOutcome>()] : throw _blocked;

        void RunOne(int number, CancellationToken stop)
        {
            var (module, submodule) = plans[number];
            operation.Observer.Progress(new ProgressReport(ClonePhase.Submodules, done, plans.Count));
            var observer = new SubmoduleObserver(module.Path, operation.Observer);
            var inner = operation with { Observer = observer, Cancellation = stop };
            Attempt(module, failures, () => outcomes[number] = RunOrSkip(module, submodule, inner));
            Interlocked.Increment(ref done);
        }
    }

    private CloneOutcome RunOrSkip(Module module, ClonePlan submodule, Operation inner)
    {
        Removal.DropStaleIndex(module, plan.Path, submodule.GitDirectory);
        try
        {
            return RunPass(submodule, inner);
        }
        catch (CloneException error) when (
            policy == Policy.Update && Failures.IsAboutTheConnection(error) &&
            SubmodulePlanner.IsAt(submodule.Path, submodule.Options.Submodule!) &&
            !StateFolder.HasOptionsIn(submodule.GitDirectory))
        {
            // git does not even connect for a submodule that has its commit.
            inner.Observer.Warning($"It has its commit, but its refs were not fetched. {error.Message}");
            var skip = submodule with { Options = submodule.Options with { IfExists = ExistingClone.Skip } };
            return RunPass(skip, inner) with { Status = CloneStatus.UpToDate };
        }
    }

    private void Attempt(Module module, List<PathFailure> failures, Action action)
    {
        try
        {
            action();
        }
        catch (CloneException error) when (error.Id == ErrorId.UpdateBlocked)
        {
            _blocked = PopulatedSubmodules.Inside(module, error);
        }
        catch (CloneException error) when (error.Id != ErrorId.LimitExceeded)
        {
            lock (failures)
            {
                var reason = $"the submodule failed ({error.Id}). {error.Message}";
                failures.Add(new PathFailure(ByteString.FromText(module.Path), reason));
            }
        }
    }

    private int Jobs() =>
        (plan.Options.Jobs ?? settings.Current.GetInteger("submodule.fetchJobs") ?? DefaultJobs) is > 0 and var jobs
            ? (int)Math.Min(jobs, short.MaxValue)
            : Environment.ProcessorCount;
}
