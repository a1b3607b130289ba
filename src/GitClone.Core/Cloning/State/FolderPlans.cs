using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Transports;

namespace GitClone.Core.Cloning.State;

/// <summary>Plans a run from a folder alone, for the cmdlets that take no URL.</summary>
internal sealed class FolderPlans(Planner planner, ConfigLoader configs, HostEnvironment host)
{
    public ClonePlan ForResume(string path, bool skipsFinished)
    {
        if (StoredOptions(path) is { } stored)
        {
            return planner.PlanStored(stored) with { MustResume = true };
        }

        var skip = new CloneOptions { Url = "", Path = path, IfExists = ExistingClone.Skip };
        return (skipsFinished ? FromRemote(skip) : null) ?? throw Destination.NotInterrupted(path);
    }

    /// <summary>Null where the folder is no clone. An interrupted one is first finished with its own options.</summary>
    public ClonePlan? ForUpdate(CloneOptions options) =>
        FromRemote(options) ?? (StoredOptions(options.Path!) is { } stored
            ? planner.PlanStored(InterruptedClones.WithChoicesOf(options, stored) with
            {
                Cache = options.Cache ?? stored.Cache,
            })
            : null);

    private CloneOptions? StoredOptions(string path) =>
        StateFolder.Find(path) is { } gitDirectory && StateFolder.HasOptionsIn(gitDirectory)
            ? StateFolder.ReadOptions(gitDirectory, configs.Load(), host)
            : null;

    // Null unless the folder is a clone with a remote and a complete history.
    private ClonePlan? FromRemote(CloneOptions options)
    {
        if (Repository.TryOpenDamaged(options.Path!) is not { } repository ||
            StateFolder.StateOf(repository.GitDirectory) == FolderState.PartialHistory)
        {
            return null;
        }

        if (RepositoryLayout.DefaultRemote(repository) is not { } origin)
        {
            return repository.HasDamagedConfig ? throw Destination.HasDamagedConfig(repository) : null;
        }

        var address = LocalClone.Open(repository, configs, host).UrlOf(origin, host) ?? throw new CloneException(
            ErrorId.InvalidUrl, $"The URL of the clone's remote '{origin}' is not valid. Correct it with git.");

        // The planner would start a relative path at the user's location, and git starts it at the clone.
        var url = address.Effective.LocalPath is { } local && !Path.IsPathRooted(address.Given) ? local : address.Given;
        var plan = planner.Plan(
            options with { Url = url, Path = repository.WorkTree ?? options.Path, Origin = origin },
            address with { Given = url });

        // The clone's own insteadOf settings count too.
        ProtocolPolicy.EnsureAllowed(address.Effective, fromUser: true, plan.Settings, host);
        return plan with { Source = address.Effective, IsFromClone = true };
    }
}
