using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// A run's hold on its folder: it locks the state folder, and creates or removes the folders of a new clone.
/// </summary>
internal sealed class FolderClaim : IDisposable
{
    private const int CreationTries = 5;

    private readonly ClonePlan _plan;
    private readonly List<string> _created;

    private FolderClaim(ClonePlan plan, StateFolder state, List<string> created) =>
        (_plan, State, _created) = (plan, state, created);

    public StateFolder State { get; }

    public static FolderClaim Take(Destination destination) =>
        destination.Content == FolderContent.Nothing ? Create(destination.Plan) : TakeOver(destination);

    public static bool IsAbsentOrEmpty(string path) =>
        !Path.Exists(path) || (Directory.Exists(path) && !Directory.EnumerateFileSystemEntries(path).Any());

    /// <summary>Throws DestinationNotEmpty unless a new clone can be made there.</summary>
    public static void EnsureRoom(ClonePlan plan)
    {
        foreach (var path in (string[])[plan.Path, plan.GitDirectory])
        {
            // A run that was killed at its very start leaves a git directory that is empty but for the state folder.
            var hasRoom = IsAbsentOrEmpty(path) || (Directory.Exists(path) && (path == plan.GitDirectory
                ? StateFolder.IsAllThatIsIn(path)
                : Directory.EnumerateFileSystemEntries(path).All(entry => entry == plan.GitDirectory)));
            if (!hasRoom)
            {
                throw NotEmpty(plan.Options.SeparateGitDir is null ? plan.Path : path);
            }
        }
    }

    /// <summary>Removes the state folder, unless the run failed and the next one needs it.</summary>
    public void Release(bool hasSucceeded)
    {
        // Until now the gitfile let Resume-GitClone find the clone from its work tree.
        if (hasSucceeded && _plan.Options.HasNoGitFile && State.HasOptions)
        {
            NativeFiles.DeleteFile(Path.Join(_plan.Path, ".git"));
        }

        if (hasSucceeded || !State.HasUnfinishedWork)
        {
            State.Delete();
        }
    }

    /// <summary>
    /// Whether an unfinished clone holds refs, an index or loose objects, which may be someone's work.
    /// </summary>
    public bool MayHoldUsersWork() => Repository.TryOpen(_plan.GitDirectory) is { } repository &&
        (RepositoryLayout.HasIndex(repository) || repository.Refs.ReadAll().Count > 0 ||
            repository.Refs.Read(RefName.Head) is { Id.IsZero: false } ||
            LooseObjects.Files(repository.ObjectsDirectory).Any());

    /// <summary>Removes what the clone made. Other files in the work tree stay, and so do their folders.</summary>
    public void Abandon(bool isResumed)
    {
        if (State.IsMarked(Milestone.HistoryComplete))
        {
            DeleteCheckedOutFiles();
            State.Unmark(Milestone.HistoryComplete);
        }

        foreach (var entry in Directory.GetFileSystemEntries(_plan.GitDirectory)
            .Where(entry => entry != State.Location))
        {
            NativeFiles.DeleteTree(entry);
        }

        if (_plan.WorkTree is { } workTree && File.Exists(Path.Join(workTree, ".git")))
        {
            NativeFiles.DeleteFile(Path.Join(workTree, ".git"));
        }

        State.Delete();
        _created.AddRange(_plan.Options.SeparateGitDir is null && !_plan.Options.Bare ? [_plan.GitDirectory] : []);
        _created.AddRange(isResumed && _plan.Options.Submodule is null ? [_plan.Path, _plan.GitDirectory] : []);
        RemoveEmpty(_created);
    }

    public void Dispose() => State.Dispose();

    private static FolderClaim TakeOver(Destination destination)
    {
        var plan = destination.Plan;
        var state = StateFolder.Lock(plan.GitDirectory);
        try
        {
            // Another command may have come and gone between the look at the folder and the lock.
            var expected = destination.Content == FolderContent.FinishedClone
                ? FolderContent.Nothing
                : destination.Content;
            if (Destination.FindInterrupted(plan).Content != expected)
            {
                throw StateFolder.Busy(plan.GitDirectory);
            }

            if (state.WasLeftBehind)
            {
                LockFile.RemoveAbandoned(plan.GitDirectory);
                if (destination.Repository is { } linked && linked.CommonDirectory != linked.GitDirectory)
                {
                    LockFile.RemoveAbandoned(linked.CommonDirectory);
                }
            }

            if (state.HasOptions && destination.Policy is { FollowsCommand: true } or { Fetches: false })
            {
                state.WriteOptions(plan.Options);
            }

            return new FolderClaim(plan, state, []);
        }
        catch
        {
            state.Dispose();
            throw;
        }
    }

    private static FolderClaim Create(ClonePlan plan)
    {
        EnsureRoom(plan);
        List<string> created = [];
        FolderClaim? claim = null;
        try
        {
            claim = new FolderClaim(plan, LockNew(plan, created), created);
            claim.Begin();
            return claim;
        }
        catch (Exception error)
        {
            if (claim is not null && error is not CloneException)
            {
                claim.Abandon(isResumed: false);
            }

            claim?.Dispose();
            RemoveEmpty(created);
            if (error is IOException or UnauthorizedAccessException && !FileErrors.IsDiskFull(error))
            {
                throw CloneException.InvalidArgument(
                    $"The folder '{plan.Path}' cannot be made: {error.Message} Choose another -Path.");
            }

            throw;
        }
    }

    private static StateFolder LockNew(ClonePlan plan, List<string> created)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                created.AddRange([.. MissingFolders(plan.Path), .. MissingFolders(plan.GitDirectory)]);
                return StateFolder.Lock(plan.GitDirectory);
            }
            catch (DirectoryNotFoundException) when (attempt < CreationTries)
            {
                // Another clone of the list failed, and removed a parent folder that it had made.
            }
        }
    }

    private static IEnumerable<string> MissingFolders(string? path)
    {
        for (; path is not null && !Path.Exists(path); path = Path.GetDirectoryName(path))
        {
            yield return path;
        }
    }

    private static void RemoveEmpty(List<string> folders)
    {
        foreach (var folder in folders.OrderByDescending(path => path.Length))
        {
            NativeFiles.TryDeleteEmptyFolder(folder);
        }
    }

    private static CloneException NotEmpty(string path) => new(
        ErrorId.DestinationNotEmpty,
        $"'{path}' exists and is not an empty folder. Choose another -Path, or for a clone of the same repository " +
        "use -IfExists Skip, Update or Reset.");

    private void Begin()
    {
        // Another command may have come and gone between the look at the folder and the lock.
        if (State.HasOptions || !StateFolder.IsAllThatIsIn(_plan.GitDirectory))
        {
            Release(hasSucceeded: false);
            throw NotEmpty(_plan.GitDirectory);
        }

        State.WriteOptions(_plan.Options);
        if (_plan.Options.SeparateGitDir is not null)
        {
            Directory.CreateDirectory(_plan.Path);
            GitFile.Write(_plan.Path, _plan.GitDirectory, relative: _plan.Options.Submodule is not null);
        }
    }

    private void DeleteCheckedOutFiles()
    {
        if (!_plan.ChecksOut || Repository.TryOpen(_plan.GitDirectory) is not { } repository ||
            repository.Refs.Read(RefName.Head) is not { Id.IsZero: false } head)
        {
            return;
        }

        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format);
        var names = new TreePath(objects).TopLevelNames(head.Id).ToHashSet();
        using var workTree = Folder.Open(_plan.Path);
        foreach (var name in workTree.List().Where(name => names.Contains(new ByteString(name))))
        {
            var path = Path.Join(_plan.Path, new ByteString(name).ToText());
            if (Path.GetRelativePath(path, _plan.GitDirectory).StartsWith("..", StringComparison.Ordinal))
            {
                workTree.DeleteTree(name);
            }
        }
    }
}
