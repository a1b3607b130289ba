using GitClone.Core.Checkout;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Does 'git submodule update --init --recursive'. Each submodule is a clone of its own, and resumes as one.
/// </summary>
/// <param name="list">Null where the clone does not recurse.</param>
internal sealed class SubmoduleStep(CloneSite site, CloneOutcome parent, ModuleList? list)
{
    private const int DefaultJobs = 4;

    private CloneException? _blocked;

    /// <summary>A submodule that fails is added to the failures, and the others go on.</summary>
    public List<CloneOutcome> Run(IReadOnlyList<SubmoduleEntry> inWorkTree, List<PathFailure> failures)
    {
        if (list is null)
        {
            return [];
        }

        var described = list.Modules.Select(module => module.Path).ToHashSet();
        foreach (var entry in inWorkTree.Where(entry => IsChosen(entry.Path.ToText())))
        {
            if (!described.Contains(entry.Path.ToText()))
            {
                failures.Add(new PathFailure(entry.Path, list.Fault ?? "this submodule is not in .gitmodules"));
            }
        }

        var config = OpenConfig();
        var plans = Register(config, failures, isRehearsal: false);
        config.Save();
        return RunAll(plans, failures);
    }

    /// <summary>
    /// Throws UpdateBlocked if local work keeps a submodule from its commit in the list, while the superproject can
    /// still stay where it is. Other failures are left for <see cref="Run"/> to meet.
    /// </summary>
    public void Rehearse() => RunAll(Register(OpenConfig(), [], isRehearsal: true).FindAll(HasToMove), []);

    private static bool HasToMove((Module Module, ClonePlan Plan) submodule) =>
        Repository.TryOpen(submodule.Plan.Path) is { } repository &&
        !Resume.StateFolder.HasState(repository.GitDirectory) &&
        (submodule.Plan.Options.RemoteSubmodules == true ||
            repository.Refs.Read(RefName.Head)?.Id != submodule.Module.Commit);

    private ConfigEditor OpenConfig() => ConfigEditor.Open(Path.Join(site.Repository.CommonDirectory, "config"));

    private List<CloneOutcome> RunAll(List<(Module Module, ClonePlan Plan)> plans, List<PathFailure> failures)
    {
        var outcomes = new CloneOutcome?[plans.Count];
        var done = 0;
        SideBySide.Run(plans.Count, Jobs(), (number, stop) =>
        {
            var (module, plan) = plans[number];
            site.Operation.Observer.Progress(new ProgressReport(ClonePhase.Submodules, done, plans.Count));
            var observer = new SubmoduleObserver(module.Path, site.Operation.Observer);
            var operation = site.Operation with { Observer = observer, Cancellation = stop };
            Attempt(module, failures, () => outcomes[number] = CloneRun.Start(plan, site.Services, operation));
            Interlocked.Increment(ref done);
        }, site.Operation.Cancellation);
        return _blocked is null ? [.. outcomes.OfType<CloneOutcome>()] : throw _blocked;
    }

    private void Attempt(Module module, List<PathFailure> failures, Action action)
    {
        try
        {
            action();
        }
        catch (CloneException error) when (error.Id == ErrorId.UpdateBlocked)
        {
            _blocked = new CloneException(error.Id, $"Submodule '{module.Path}': {error.Message}");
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
        (site.Plan.Options.Jobs ?? site.Settings.GetInteger("submodule.fetchJobs") ?? DefaultJobs) is > 0 and var jobs
            ? (int)Math.Min(jobs, short.MaxValue)
            : Environment.ProcessorCount;

    private bool IsChosen(string path) => Pathspec.Selects(site.Settings.GetAll("submodule.active"), path);

    // Sets what 'git submodule init' sets, and plans the clones.
    private List<(Module Module, ClonePlan Plan)> Register(
        ConfigEditor config, List<PathFailure> failures, bool isRehearsal)
    {
        var options = new SubmoduleOptions(site, parent);
        List<(Module, ClonePlan)> plans = [];
        foreach (var module in list!.Modules.Where(IsActive))
        {
            Attempt(module, failures, () =>
            {
                var url = Initialize(module, config);
                if ((site.Settings.Get($"submodule.{module.Name}.update") ?? module.Get("update")) == "none")
                {
                    site.Operation.Observer.Verbose($"The submodule '{module.Path}' has 'update = none'.");
                }
                else
                {
                    plans.Add((module, options.Plan(module, url, isRehearsal)));
                }
            });
        }

        return plans;
    }

    private bool IsActive(Module module) => site.Settings.GetBool($"submodule.{module.Name}.active") ??
        (site.Settings.Get("submodule.active") is not null
            ? IsChosen(module.Path)
            : site.Plan.Options.RecurseSubmodules || site.Settings.Get($"submodule.{module.Name}.url") is not null);

    private string Initialize(Module module, ConfigEditor config)
    {
        var key = $"submodule.{module.Name}.";
        var url = site.Settings.Get(key + "url");
        if (url is null)
        {
            url = SubmoduleOptions.ResolveUrl(
                module.Get("url") ?? throw new CloneException(
                    ErrorId.InvalidUrl, ".gitmodules has no URL for it. Set one with -Config."),
                site.Plan.Url);
            if (site.Settings.Get("submodule.active") is null && site.Settings.Get(key + "active") is null)
            {
                config.Set(key + "active", "true");
            }

            config.Set(key + "url", GitUrl.HidePassword(url));
        }

        if (site.Settings.Get(key + "update") is null && module.Get("update") is { } update)
        {
            config.Set(key + "update", update);
        }

        return url;
    }

    // Several submodules run at once, so their own phases would only make the one bar flicker.
    private sealed class SubmoduleObserver(string path, ICloneObserver parent) : ICloneObserver
    {
        public void Progress(in ProgressReport report)
        {
        }

        public void Warning(string message) => parent.Warning($"Submodule '{path}': {message}");

        public void Verbose(string message) => parent.Verbose($"Submodule '{path}': {message}");
    }
}
