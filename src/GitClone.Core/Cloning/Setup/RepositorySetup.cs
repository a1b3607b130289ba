using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Setup;

/// <summary>Gives the pass a repository to work in: a new one, or the one that is there.</summary>
internal static class RepositorySetup
{
    /// <summary>
    /// Creates a clone's repository, unless an interrupted run has. It lists the refs to learn their format.
    /// </summary>
    public static CloneSettings Create(
        ClonePlan plan, RefListing listing, StateFolder state, ConfigLoader configs, Operation operation)
    {
        // A remote helper works inside the repository even to list refs.
        if (plan.Source.Transport == TransportKind.Helper)
        {
            Initialize(plan, null, configs, operation);
        }

        var branch = listing.Selection.Head?.Branch;
        var repository = Initialize(plan, listing.Server.Format, configs, operation);
        if (state.WasLeftBehind)
        {
            state.Quarantine.TakeBackDamagedPacks(repository, operation);
        }

        return new CloneSettings(plan, repository, branch, configs, operation.Host);
    }

    /// <summary>Opens a clone whose history is complete.</summary>
    public static CloneSettings Reopen(
        Destination destination, StateFolder state, ConfigLoader configs, Operation operation)
    {
        var (plan, repository) = (destination.Plan, destination.Repository!);
        if (!destination.Policy!.Fetches &&
            StoredPacks.FindDamaged(repository.ObjectsDirectory, repository.Format, operation)
                .FirstOrDefault() is { } pack)
        {
            throw Destination.Damaged($"'{pack}' has changed");
        }

        var settings = new CloneSettings(
            plan, repository, repository.Refs.Read(RefName.Head)?.Target, configs, operation.Host);
        if (destination.LacksWorkTree)
        {
            // From here on it counts as a clone without its first checkout, which any later run can finish.
            state.Unmark(Milestone.CheckedOut);
            state.Mark(Milestone.HistoryComplete);
            state.WriteOptions(plan.Options);
            Directory.CreateDirectory(plan.Path);
        }

        if (plan.Options.Submodule is { IsDryRun: false } &&
            (destination.LacksWorkTree || !RepositoryLayout.HasWorkTreeAt(repository, plan.Path)))
        {
            settings.Edit(config => CloneConfig.LinkSubmodule(config, plan));
        }

        return settings;
    }

    // Initializing resets HEAD and config, so it never happens where a ref or an index may be someone's work.
    private static Repository Initialize(
        ClonePlan plan, ObjectFormat? format, ConfigLoader configs, Operation operation)
    {
        if (Repository.TryOpen(plan.GitDirectory) is { } found)
        {
            var isRightFormat = found.Format == (format ?? found.Format);
            if (isRightFormat && found.Config.Get(plan.RemoteKey("url")) is not null)
            {
                return found;
            }

            if (RepositoryLayout.HasIndex(found) || !RefSnapshot.Read(found).IsEmpty)
            {
                return isRightFormat ? found : throw new CloneException(
                    ErrorId.NotResumable, "The remote has changed its object format. Clone it into a new folder.");
            }
        }

        var options = new InitOptions(
            plan.GitDirectory,
            plan.WorkTree,
            format ?? ObjectFormat.Sha1,
            plan.Options.RefFormat!.Value,
            plan.Options.Template)
        {
            HasRelativeGitFile = plan.Options.Submodule is not null,
        };
        var config = RepositoryInitializer.Create(
            options, configs.Load(new ConfigScope(plan.GitDirectory, [])), operation);
        CloneConfig.WriteInitial(config, plan);
        config.Save();
        return Repository.TryOpen(plan.GitDirectory) ??
            throw CloneException.InvalidArgument("-Config or the template leaves no usable repository. Correct it.");
    }
}
