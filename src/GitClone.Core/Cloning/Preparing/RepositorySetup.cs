using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>Gives a run a repository to work in: a new one, or the one that is there.</summary>
internal static class RepositorySetup
{
    /// <summary>
    /// Creates a clone's repository, unless an interrupted run has. It lists the refs to learn their format.
    /// </summary>
    public static LocalClone Create(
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
            RepositoryInitializer.RestoreFolders(repository);
            state.Quarantine.TakeBackDamagedPacks(repository, operation);
        }

        return LocalClone.OpenTrusted(repository, configs, plan.CommandConfig).With(repository.Config, branch);
    }

    /// <summary>Opens a clone whose history is complete, and joins a submodule's to its folder.</summary>
    public static LocalClone Reopen(Destination destination, StateFolder state, ConfigLoader configs)
    {
        var (plan, repository) = (destination.Plan, destination.Repository!);
        var clone = LocalClone.OpenTrusted(repository, configs, plan.CommandConfig);
        if (destination.LacksWorkTree)
        {
            // From here on it counts as a clone without its first checkout, which any later run can finish.
            state.Unmark(Marker.CheckedOut);
            state.Mark(Marker.HistoryComplete);
            state.WriteOptions(plan.Options);
            Directory.CreateDirectory(plan.Path);
        }

        if (plan.Options.Submodule is null ||
            (!destination.LacksWorkTree && RepositoryLayout.HasWorkTreeAt(repository, plan.Path) &&
                (repository.GitFilePath is null || repository.Config.Get("core.worktree") is not null)))
        {
            return clone;
        }

        var edits = new ConfigEdits(clone.Own);
        new CloneConfig(plan, edits).SetSubmoduleWorkTree();
        ConfigFiles.Write(edits, repository);
        GitFile.Write(plan.Path, plan.GitDirectory, relative: true);
        return clone.Reopen();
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

            if (RepositoryLayout.HasIndexOrRefs(found))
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
        WriteFirstConfig(config, plan);
        return Repository.TryOpen(plan.GitDirectory) ??
            throw CloneException.InvalidArgument("-Config or the template leaves no usable repository. Correct it.");
    }

    private static void WriteFirstConfig(ConfigEditor config, ClonePlan plan)
    {
        foreach (var entry in plan.Options.Config)
        {
            config.Add(entry.Key, entry.Value ?? "true");
        }

        if (plan.Options.HasNoGitFile)
        {
            config.Set("core.worktree", plan.Path.Replace(Path.DirectorySeparatorChar, '/'));
        }

        var edits = new ConfigEdits(config.Current);
        new CloneConfig(plan, edits).SetOptions();
        ConfigFiles.Apply(edits, config);
        config.Save();
    }
}
