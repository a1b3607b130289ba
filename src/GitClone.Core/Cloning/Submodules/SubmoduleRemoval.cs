using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Empties the folder of a submodule that has gone, moved or become plain files. Its repository stays in the
/// superproject's git directory, as in git, and with it every commit that was made there.
/// </summary>
internal sealed class SubmoduleRemoval(ClonePlan plan, ConfigLoader configs, SavedRefs saved, Operation operation)
{
    /// <summary>It changes nothing. A folder that must stay gets a warning.</summary>
    /// <param name="isReset">Local work is no obstacle if it can be saved, and folders from earlier go too.</param>
    public RemovedSubmodules Find(SubmoduleList submodules, ObjectId? from, ObjectId to, bool isReset)
    {
        var removed = new RemovedSubmodules([], []);
        if (from is not { } old || (old == to && !isReset))
        {
            return removed;
        }

        var earlier = submodules.Lists.AtEarlier(old);
        var populated = isReset
            ? PopulatedSubmodules.WithFormer(submodules.Clone.Repository, plan.Path, earlier)
            : earlier.FindAll(module => module.IsPopulatedIn(plan.Path));
        foreach (var unwanted in populated.Where(module => !submodules.Keeps(module, to)))
        {
            var module = unwanted with { IsInTheWay = submodules.Lists.Occupies(to, unwanted.Path) };
            if (FindObstacle(module, plan.Path, savesLocalWork: isReset) is not { } obstacle)
            {
                removed.Emptied.Add(module);
                continue;
            }

            removed.Staying.Add(module);
            operation.Observer.Warning(
                $"The submodule '{module.Path}' is no longer wanted there, but its folder stays because {obstacle}.");
        }

        return removed;
    }

    /// <summary>Saves any local work, and leaves the folder empty. It can run again after a kill.</summary>
    /// <returns>The refs that were saved, each after its submodule's path and a colon.</returns>
    public List<ByteString> Remove(Module module, string superproject)
    {
        var folder = module.FolderIn(superproject);
        if (PopulatedSubmodules.Open(folder) is not { } repository)
        {
            return [];
        }

        using var state = StateFolder.Lock(repository.GitDirectory);
        LockFile.RemoveAbandoned(repository.GitDirectory);
        List<ByteString> kept = [];
        if (RepositoryLayout.HasIndex(repository))
        {
            var head = RepositoryLayout.ReadHead(repository);
            List<RefToKeep> work = HasLocalCommits(module, repository, head) ? [new(head, true)] : [];
            kept = RemoveCheckout(module, folder, repository, work);
        }

        // git refuses to work in a repository whose core.worktree is absent.
        var config = new ConfigEdits(repository.Config);
        config.Set("core.worktree");
        ConfigFiles.Write(config, repository);

        // A clone that was never checked out is resumed if the submodule comes back.
        if (StateFolder.StateOf(repository.GitDirectory) != FolderState.PartialHistory)
        {
            state.Delete();
        }

        NativeFiles.DeleteFile(Path.Join(folder, ".git"));
        return kept;
    }

    /// <summary>
    /// A repository whose folder is empty may still have the index of the folder that it had. What is staged there is
    /// saved, and the index deleted, so that the next checkout writes every file.
    /// </summary>
    /// <returns>See <see cref="Remove"/>.</returns>
    public List<ByteString> DropStaleIndex(Module module, string gitDirectory)
    {
        var folder = module.FolderIn(plan.Path);
        if (!FolderClaim.IsAbsentOrEmpty(folder) ||
            PopulatedSubmodules.OpenDirectory(gitDirectory) is not { } repository ||
            !RepositoryLayout.HasIndex(repository) || RepositoryLayout.ReadHead(repository).Id.IsZero)
        {
            return [];
        }

        using var state = StateFolder.Lock(gitDirectory);
        return RemoveCheckout(module, Directory.CreateDirectory(folder).FullName, repository, []);
    }

    private static bool HasLocalCommits(Module module, Repository repository, RefEntry head) =>
        head.Id != module.Commit && !FetchedRefs.Read(repository.GitDirectory).Contains(head);

    private static List<Module> NestedIn(
        Module module, string folder, Repository repository, ObjectId head, IObjectSource objects) =>
        PopulatedSubmodules.WithFormer(repository, folder, new ModuleLists(objects, _ => null).AtEarlier(head))
            .ConvertAll(inner => inner with { IsInTheWay = module.IsInTheWay });

    // Why the folder must stay; null if it may go.
    private string? FindObstacle(Module module, string superproject, bool savesLocalWork)
    {
        var folder = module.FolderIn(superproject);
        if (Directory.Exists(Path.Join(folder, ".git")))
        {
            return "its repository is inside it";
        }

        if (PopulatedSubmodules.Open(folder) is not { } repository)
        {
            return Directory.GetFileSystemEntries(folder).Length > 1 ? "its repository is lost or damaged" : null;
        }

        if (!RepositoryLayout.HasIndex(repository))
        {
            return null;
        }

        var head = RepositoryLayout.ReadHead(repository);
        if (head.Id.IsZero)
        {
            return "it has staged files and no commit";
        }

        var clone = LocalClone.OpenTrusted(repository, configs, []);
        using var objects = clone.OpenObjects(operation.Cancellation);
        var nested = NestedIn(module, folder, repository, head.Id, objects);
        try
        {
            if (!plan.Options.Force)
            {
                RepositoryLayout.EnsureAtRest(repository);
            }

            using var removal = PlanRemoval(module, folder, clone, head.Id, nested, objects);
            return !savesLocalWork && (removal.HasLocalWork || HasLocalCommits(module, repository, head))
                ? "it holds local work"
                : nested.Select(inner => FindObstacle(inner, folder, savesLocalWork))
                    .FirstOrDefault(found => found is not null);
        }
        catch (CloneException error) when (error.Id == ErrorId.UpdateBlocked)
        {
            return "it holds a merge in progress or another repository";
        }
    }

    private WorkTreeUpdate PlanRemoval(
        Module module, string folder, LocalClone clone, ObjectId head, List<Module> nested, IObjectSource objects)
    {
        // Excluded files can't stay in a folder that is needed, so they are saved with the other untracked ones.
        var deletes = plan.Options.Clean && !(module.IsInTheWay && plan.Options.CleanExclude.Count > 0);
        var move = new WorkTreeMove(head)
        {
            IsReset = true,
            RemovesAll = true,
            Untracked = deletes ? UntrackedFiles.Delete : UntrackedFiles.Stash,
            Spared = plan.Spared.Inside(folder),
            Exclusions = plan.ExclusionsIn(folder, clone.Settings),
            EndsConflicts = plan.Options.Force,
            VacatedSubmodules = Module.PathsOf(nested),
        };
        var options = new CheckoutOptions(folder, clone.Repository.GitDirectory, head, clone.Settings);
        return WorkTreeUpdate.Plan(options, move, objects, operation);
    }

    // The index goes last, so that a kill never leaves the staging area in a folder that nothing marks as ours.
    private List<ByteString> RemoveCheckout(Module module, string folder, Repository repository, List<RefToKeep> work)
    {
        var kept = RemoveFiles(module, folder, LocalClone.OpenTrusted(repository, configs, []), work);
        NativeFiles.DeleteFile(Path.Join(repository.GitDirectory, "index"));
        return kept.ConvertAll(module.Qualify);
    }

    private List<ByteString> RemoveFiles(Module module, string folder, LocalClone clone, List<RefToKeep> work)
    {
        var repository = clone.Repository;
        var head = RepositoryLayout.ReadHead(repository).Id;
        using var objects = clone.OpenObjects(operation.Cancellation);
        var nested = NestedIn(module, folder, repository, head, objects);
        using var removal = PlanRemoval(module, folder, clone, head, nested, objects);
        removal.Stage();
        if (removal.HasLocalWork)
        {
            const string Message = "On (no branch): saved before its removal";
            work.Add(KeptRefs.Stash(removal.WriteStash(repository.ObjectsDirectory, Message)));
        }

        ICloneObserver observer = new SubmoduleObserver(module.Path, operation.Observer);
        var reflog = ReflogPolicy.From(clone.Settings, isBare: false, operation.Host);
        var kept = new KeptRefs(repository, reflog, new KeptLfsContent(clone, operation.Cancellation), observer)
        {
            Saved = saved,
        };
        kept.Save(work);
        if (plan.Options.Force && UnfinishedOperation.Read(repository) is { } ended)
        {
            var commits = ended.Commits.Where(entry => objects.Contains(entry.Id));
            kept.Save([.. commits.Select(entry => new RefToKeep(entry, IsLocalWork: true))]);
            OperationFiles.Delete(repository, objects, kept, reflog);
        }

        if (kept.Names.Count > 0)
        {
            observer.Warning($"The saved work is in its repository, '{repository.GitDirectory}'.");
        }

        List<ByteString> names = [.. kept.Names, .. nested.SelectMany(inner => Remove(inner, folder))];
        return removal.Apply().Failures is [_, ..] failures
            ? throw Failures.CheckoutFailed(failures, Remedy.None)
            : names;
    }
}
