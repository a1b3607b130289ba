using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.History;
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
    private readonly FolderState _found;
    private readonly List<string> _created;

    private FolderClaim(Destination destination, StateFolder state, List<string> created) =>
        (_plan, _found, State, _created) = (destination.Plan, destination.State, state, created);

    public StateFolder State { get; }

    public static FolderClaim Take(Destination destination) =>
        destination.State == FolderState.Empty ? Create(destination) : TakeOver(destination);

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

    /// <summary>Removes the state folder after a run that has succeeded.</summary>
    public void Release()
    {
        // Until now the gitfile let a later run find the clone from its work tree.
        if (_plan.Options.HasNoGitFile && State.HasOptions)
        {
            NativeFiles.DeleteFile(Path.Join(_plan.Path, ".git"));
        }

        State.Delete();
    }

    /// <summary>Removes the state folder after a run that has failed, unless the next run needs it.</summary>
    public void ReleaseUnlessNeeded()
    {
        if (!State.HasUnfinishedWork)
        {
            State.Delete();
        }
    }

    /// <summary>Keeps or removes the folder of a first clone that has failed.</summary>
    public FailureVerdict EndAfter(Exception error)
    {
        var hasHistory = State.IsMarked(Marker.HistoryComplete);
        var mayHoldWork = _found != FolderState.Empty && (hasHistory || HoldsMoreThanPacks());
        var verdict = Failures.Judge(error, new(_found, hasHistory, State.Quarantine.HasNewData, mayHoldWork));
        if (!verdict.KeepsFolder)
        {
            Abandon();
        }

        return verdict;
    }

    public void Dispose() => State.Dispose();

    private static FolderClaim TakeOver(Destination destination)
    {
        var gitDirectory = destination.Plan.GitDirectory;
        var state = StateFolder.Lock(gitDirectory);
        try
        {
            // Another command may have come and gone between the look at the folder and the lock.
            if (StateFolder.StateOf(gitDirectory) != destination.State)
            {
                throw StateFolder.Busy(gitDirectory);
            }

            if (state.WasLeftBehind)
            {
                LockFile.RemoveAbandoned(gitDirectory);
                if (destination.Repository is { } linked && linked.CommonDirectory != linked.GitDirectory)
                {
                    LockFile.RemoveAbandoned(linked.CommonDirectory);
                }
            }

            return new FolderClaim(destination, state, []);
        }
        catch
        {
            state.Dispose();
            throw;
        }
    }

    private static FolderClaim Create(Destination destination)
    {
        var plan = destination.Plan;
        EnsureRoom(plan);
        List<string> created = [];
        FolderClaim? claim = null;
        try
        {
            claim = new FolderClaim(destination, LockNew(plan, created), created);
            claim.Begin();
            return claim;
        }
        catch (Exception error)
        {
            if (claim is not null && error is not CloneException)
            {
                claim.Abandon();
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

    private static CloneException NotEmpty(string path) =>
        new(ErrorId.DestinationNotEmpty, $"'{path}' exists and is not an empty folder.")
        {
            Remedy = Remedy.SayWhatToDoIfExists,
        };

    private void Begin()
    {
        // Another command may have come and gone between the look at the folder and the lock.
        if (State.HasOptions || !StateFolder.IsAllThatIsIn(_plan.GitDirectory))
        {
            ReleaseUnlessNeeded();
            throw NotEmpty(_plan.GitDirectory);
        }

        State.WriteOptions(_plan.Options);
        if (_plan.Options.SeparateGitDir is not null)
        {
            Directory.CreateDirectory(_plan.Path);
            GitFile.Write(_plan.Path, _plan.GitDirectory, relative: _plan.Options.Submodule is not null);
        }
    }

    private bool HoldsMoreThanPacks() => Repository.TryOpen(_plan.GitDirectory) is { } repository &&
        (RepositoryLayout.HasIndexOrRefs(repository) || LooseObjects.Files(repository.ObjectsDirectory).Any());

    // Other files in the work tree stay, and so do their folders.
    private void Abandon()
    {
        if (State.IsMarked(Marker.HistoryComplete))
        {
            DeleteCheckedOutFiles();
            State.Unmark(Marker.HistoryComplete);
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
        if (_plan.Options is { SeparateGitDir: null, Bare: false })
        {
            _created.Add(_plan.GitDirectory);
        }

        if (_found != FolderState.Empty && _plan.Options.Submodule is null)
        {
            _created.AddRange([_plan.Path, _plan.GitDirectory]);
        }

        RemoveEmpty(_created);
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
