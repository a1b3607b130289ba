using GitClone.Core.Cloning.Resume;
using GitClone.Core.Cloning.Steps;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Updating;

/// <summary>-IfExists Skip and Update, which apply only to a finished clone of the same repository.</summary>
internal static class ExistingCloneRun
{
    /// <summary>Null where the destination holds no finished clone, or the options do not ask for this.</summary>
    public static CloneOutcome? TryRun(ClonePlan plan, CloneServices services, Operation operation)
    {
        if (plan.Options.IfExists == ExistingClone.Error || !Directory.Exists(plan.Path))
        {
            return null;
        }

        // The repository of a submodule stays where it is when its work tree is removed, or moves to another path.
        var lacksWorkTree = plan.Options is { Submodule: not null, IfExists: ExistingClone.Update } &&
            !Directory.EnumerateFileSystemEntries(plan.Path).Any();
        if (Repository.TryOpen(lacksWorkTree ? plan.GitDirectory : plan.Path) is not { } repository ||
            StateFolder.HasState(repository.GitDirectory))
        {
            return null;
        }

        SafeDirectory.Ensure(repository, services.Configs.Load(), operation.Host);
        plan = SameClone.Adopt(plan, repository, services.Configs, operation.Host);
        if (lacksWorkTree)
        {
            var config = ConfigEditor.Open(Path.Join(repository.GitDirectory, "config"));
            CloneConfig.LinkSubmodule(config, plan);
            config.Save();
            repository = Repository.TryOpen(plan.Path)!;
        }

        SameClone.EnsureWorkTree(plan, repository);
        if (plan.Options.IfExists == ExistingClone.Update)
        {
            return Update(plan, repository, lacksWorkTree, services, operation);
        }

        // A submodule is skipped only where an interrupted run of its superproject has cloned it.
        var status = plan.Options.Submodule is null ? CloneStatus.Skipped : CloneStatus.Cloned;
        return new StandingClone(status, plan.Options.SkipLfs, operation)
            .Describe(repository, plan.Url, plan.Path, plan.Origin);
    }

    private static CloneOutcome Update(
        ClonePlan plan, Repository repository, bool lacksWorkTree, CloneServices services, Operation operation)
    {
        using var state = StateFolder.Lock(repository.GitDirectory);
        var site = new CloneSite(plan, state, services, operation);
        try
        {
            return new UpdateRun(site, repository).Run(lacksWorkTree);
        }
        finally
        {
            site.Dispose();

            // What a cut transfer brought stays for the next update.
            if (!site.HasUnsettledPacks && !state.IsMarked(MirrorLfs.Unfinished))
            {
                state.Delete();
            }
        }
    }
}
