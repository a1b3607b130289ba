using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Empties the folder of a submodule that has gone, moved or become plain files. Its repository stays in the
/// superproject's git directory, as in git, and with it every commit that was made there.
/// </summary>
/// <param name="cleans">Untracked files are deleted instead of saved.</param>
internal sealed class SubmoduleRemoval(ConfigLoader configs, bool cleans, Operation operation)
{
    /// <summary>Why the folder must stay; null if it may go.</summary>
    /// <param name="savesLocalWork">Local work is no obstacle, because it will be saved first.</param>
    public string? FindObstacle(Module module, string superproject, bool savesLocalWork)
    {
        var folder = SubmodulePlanner.FolderOf(module, superproject);
        if (Directory.Exists(Path.Join(folder, ".git")))
        {
            return "its repository is inside it";
        }

        if (PopulatedSubmodules.Open(folder) is not { } repository || !RepositoryLayout.HasIndex(repository))
        {
            return null;
        }

        var head = RefSnapshot.ReadHead(repository);
        if (head.Id.IsZero)
        {
            return "it has staged files and no commit";
        }

        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation);
        var nested = PopulatedSubmodules.In(folder, head.Id, objects);
        try
        {
            HeadUpdate.EnsureAtRest(repository);
            using var removal = Plan(folder, repository, head.Id, nested, objects);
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

    /// <summary>Saves any local work, and leaves the folder empty. It can run again after a kill.</summary>
    public void Remove(Module module, string superproject)
    {
        var folder = SubmodulePlanner.FolderOf(module, superproject);
        if (PopulatedSubmodules.Open(folder) is not { } repository)
        {
            return;
        }

        using var state = StateFolder.Lock(repository.GitDirectory);
        LockFile.RemoveAbandoned(repository.GitDirectory);
        if (RepositoryLayout.HasIndex(repository))
        {
            RemoveCheckout(module, folder, repository, leavesHead: true);
        }

        // git refuses to work in a repository whose core.worktree is absent.
        var config = ConfigEditor.Open(Path.Join(repository.GitDirectory, "config"));
        config.Unset("core.worktree");
        config.Save();
        if (state.HasOptions && !state.IsMarked(Milestone.HistoryComplete))
        {
            // It was never checked out. If it comes back, its clone is resumed.
            state.Dispose();
        }
        else
        {
            state.Delete();
        }

        NativeFiles.DeleteFile(Path.Join(folder, ".git"));
    }

    /// <summary>
    /// A repository whose folder is empty may still have the index of the folder that it had. What is staged there is
    /// saved, and the index deleted, so that the next checkout writes every file.
    /// </summary>
    public void DropStaleIndex(Module module, string superproject, string gitDirectory)
    {
        var folder = SubmodulePlanner.FolderOf(module, superproject);
        if (FolderClaim.IsAbsentOrEmpty(folder) && Repository.TryOpen(gitDirectory) is { } repository &&
            RepositoryLayout.HasIndex(repository) && !RefSnapshot.ReadHead(repository).Id.IsZero)
        {
            using var state = StateFolder.Lock(gitDirectory);
            RemoveCheckout(module, Directory.CreateDirectory(folder).FullName, repository, leavesHead: false);
        }
    }

    private static bool HasLocalCommits(Module module, Repository repository, RefEntry head) =>
        head.Id != module.Commit && !new FetchedRefs(repository.GitDirectory).Contains(head);

    private GitConfig SettingsOf(Repository repository) =>
        configs.Load(new ConfigScope(repository.GitDirectory, repository.Config.Entries));

    private WorkTreeUpdate Plan(
        string folder, Repository repository, ObjectId head, List<Module> nested, IObjectSource objects)
    {
        var move = new WorkTreeMove(head)
        {
            IsReset = true,
            RemovesAll = true,
            Untracked = cleans ? UntrackedFiles.Delete : UntrackedFiles.Stash,
            VacatedSubmodules = nested.ConvertAll(inner => ByteString.FromText(inner.Path)),
        };
        return WorkTreeUpdate.Plan(
            new CheckoutOptions(folder, repository.GitDirectory, head, SettingsOf(repository)),
            move,
            objects,
            operation);
    }

    // The index goes last, so that a kill never leaves the staging area in a folder that nothing marks as ours.
    private void RemoveCheckout(Module module, string folder, Repository repository, bool leavesHead)
    {
        RemoveFiles(module, folder, repository, leavesHead);
        NativeFiles.DeleteFile(Path.Join(repository.GitDirectory, "index"));
    }

    private void RemoveFiles(Module module, string folder, Repository repository, bool leavesHead)
    {
        var refs = RefSnapshot.Read(repository);
        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation);
        var nested = PopulatedSubmodules.In(folder, refs.Head.Id, objects);
        using var removal = Plan(folder, repository, refs.Head.Id, nested, objects);
        removal.Stage();
        var observer = new SubmoduleObserver(module.Path, operation.Observer);
        var reflog = ReflogPolicy.From(SettingsOf(repository), isBare: false, operation.Host);
        var kept = new KeptRefs(repository, reflog, refs.Refs, observer);
        if (leavesHead && HasLocalCommits(module, repository, refs.Head))
        {
            kept.Add(refs.Head, isLocalWork: true);
        }

        if (removal.HasLocalWork)
        {
            var stash = removal.WriteStash(repository.ObjectsDirectory, "On (no branch): saved before its removal");
            kept.Add(new RefEntry("refs/stash"u8, stash), isLocalWork: true);
        }

        kept.Save();
        if (kept.Names.Count > 0)
        {
            observer.Warning($"The saved work is in its repository, '{repository.GitDirectory}'.");
        }

        nested.ForEach(inner => Remove(inner, folder));
        if (removal.Apply().Failures is [_, ..] failures)
        {
            throw Failures.CheckoutFailed(failures, isResumable: false);
        }
    }
}
