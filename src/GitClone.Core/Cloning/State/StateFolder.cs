using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.State;

/// <summary>Empty files in the state folder that say how far a run has come.</summary>
internal static class Marker
{
    public const string HistoryComplete = "history-complete";

    /// <summary>The first checkout has written the index, though perhaps not every file.</summary>
    public const string CheckedOut = "checked-out";

    public const string HookHasRun = "hook-has-run";

    /// <summary>The index lists files that could not be written.</summary>
    public const string FilesMissing = "files-missing";

    /// <summary>Objects may be lost, so no ref's history is complete until a walk has shown that.</summary>
    public const string HistoryInDoubt = "history-in-doubt";

    /// <summary>A file with many refs was damaged, and those of the inventory have not been restored yet.</summary>
    public const string RefsDamaged = "refs-damaged";

    /// <summary>It lists the refs whose files could not be read, until they are restored or reported.</summary>
    public const string UnreadableRefs = "unreadable-refs";
}

/// <summary>
/// The folder in a git directory that holds everything unfinished: a clone's options, markers, the quarantine and
/// a pending move of HEAD. One run at a time has it, under a lock that dies with its process.
/// </summary>
internal sealed class StateFolder : IDisposable
{
    private const string Name = "gitclone-resume";
    private const string OptionsName = "state";
    private const string MoveName = "move";
    private const int MaxRecordLength = 16 << 20;

    // No checkout can create an alias of '.git'. This file therefore proves that a folder which looks like an
    // interrupted bare clone was not committed to some repository, with options or hooks that run programs.
    private const string SealName = "git~1";

    private readonly IDisposable _lock;

    private StateFolder(string location, bool existed, IDisposable held)
    {
        (Location, WasLeftBehind, _lock) = (location, existed, held);
        Quarantine = new QuarantineFolder(location);
    }

    public string Location { get; }

    /// <summary>An earlier run was killed or failed, and may have left locks and drafts in the git directory.</summary>
    public bool WasLeftBehind { get; }

    public QuarantineFolder Quarantine { get; }

    /// <summary>The folder belongs to a first clone that is not finished.</summary>
    public bool HasOptions => IsMarked(OptionsName);

    /// <summary>The folder belongs to a first clone that has not written its index.</summary>
    public bool IsCheckoutDue => HasOptions && !IsMarked(Marker.CheckedOut);

    /// <summary>The next run needs something that is in the folder.</summary>
    public bool HasUnfinishedWork =>
        HasOptions || !Quarantine.IsEmpty || IsMarked(MoveName) || IsMarked(Marker.FilesMissing) ||
        IsMarked(Marker.HistoryInDoubt) || IsMarked(Marker.RefsDamaged) || IsMarked(Marker.UnreadableRefs);

    /// <summary>The git directory at or in the path, if it has a state folder.</summary>
    public static string? Find(string path)
    {
        var dotGit = Path.Join(path, ".git");
        var gitDirectory = Directory.Exists(dotGit) ? dotGit : GitFile.Read(dotGit) ?? path;
        return Directory.Exists(In(gitDirectory)) ? gitDirectory : null;
    }

    public static bool HasOptionsIn(string gitDirectory) => IsMarkedIn(gitDirectory, OptionsName);

    /// <summary>Without any record, a repository counts as finished.</summary>
    public static FolderState StateOf(string gitDirectory)
    {
        if (HasOptionsIn(gitDirectory))
        {
            var hasHistory = IsMarkedIn(gitDirectory, Marker.HistoryComplete);
            return hasHistory ? FolderState.CheckoutDue : FolderState.PartialHistory;
        }

        return IsMarkedIn(gitDirectory, MoveName) ? FolderState.MovePending : FolderState.Finished;
    }

    public static bool IsAllThatIsIn(string gitDirectory) =>
        Directory.GetFileSystemEntries(gitDirectory) is [var only] && Path.GetFileName(only) == Name;

    /// <summary>The options of the interrupted clone, with the paths that it has now.</summary>
    public static CloneOptions ReadOptions(string gitDirectory, GitConfig userSettings, HostEnvironment host)
    {
        var path = Path.Join(In(gitDirectory), OptionsName);
        if (!IsDotGit(gitDirectory) && !File.Exists(Path.Join(In(gitDirectory), SealName)))
        {
            throw StateFile.Damaged($"the file '{SealName}' beside it is missing");
        }

        if (!SafeDirectory.IsAllowed(gitDirectory, userSettings, host) && !NativeFiles.IsOwnedByCurrentUser(path, host))
        {
            throw new CloneException(
                ErrorId.NotResumable,
                $"The interrupted clone in '{gitDirectory}' belongs to another user. Resume it as that user, or " +
                "if you trust it, add its path to safe.directory in your global git configuration.");
        }

        var options = ResumeState.Parse(PlainFile.Read(path, MaxRecordLength));
        return options.Path is not null
            ? options with { SeparateGitDir = gitDirectory }
            : options with { Path = options.Bare ? gitDirectory : Path.GetDirectoryName(gitDirectory) };
    }

    /// <summary>Creates the folder if it is absent. Throws DestinationBusy.</summary>
    public static StateFolder Lock(string gitDirectory)
    {
        var existed = Directory.Exists(In(gitDirectory));
        var path = Directory.CreateDirectory(In(gitDirectory)).FullName;
        try
        {
            var held = File.OpenHandle(
                Path.Join(path, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            return new StateFolder(path, existed, held);
        }
        catch (IOException error) when (FileErrors.IsLockedByAnother(error))
        {
            throw Busy(gitDirectory);
        }
    }

    public static CloneException Busy(string gitDirectory) => new(
        ErrorId.DestinationBusy, $"Another command is working in '{gitDirectory}'. Wait for it to end, or stop it.");

    public void WriteOptions(CloneOptions options)
    {
        if (!IsDotGit(Path.GetDirectoryName(Location)!))
        {
            Mark(SealName);
        }

        var (path, content) = (Path.Join(Location, OptionsName), ResumeState.Format(options));
        if (!PlainFile.Read(path, MaxRecordLength).AsSpan().SequenceEqual(content))
        {
            AtomicFile.Write(path, content);
        }
    }

    /// <summary>
    /// Null where none is pending. A damaged record counts as none: what that move wrote is then taken for the user's
    /// work, which blocks an update and loses nothing.
    /// </summary>
    public HeadMove? ReadMove()
    {
        try
        {
            return WasLeftBehind && PlainFile.Read(Path.Join(Location, MoveName), MaxRecordLength) is [_, ..] content
                ? HeadMove.Parse(content)
                : null;
        }
        catch (CloneException)
        {
            return null;
        }
    }

    public void WriteMove(HeadMove move) =>
        AtomicFile.Write(Path.Join(Location, MoveName), move.Format(), flushToDisk: true);

    public void ClearMove() => Unmark(MoveName);

    public bool IsMarked(string marker) => File.Exists(Path.Join(Location, marker));

    public void Mark(string marker)
    {
        if (!IsMarked(marker))
        {
            File.OpenHandle(Path.Join(Location, marker), FileMode.OpenOrCreate, FileAccess.Write).Dispose();
        }
    }

    public void Unmark(string marker)
    {
        if (IsMarked(marker))
        {
            NativeFiles.DeleteFile(Path.Join(Location, marker));
        }
    }

    /// <summary>
    /// Subfolders go first, while a kill still leaves a clone that resuming tidies up. The options go before the
    /// markers, because options without markers would mean a clone that has hardly begun.
    /// </summary>
    public void Delete()
    {
        Array.ForEach(Directory.GetDirectories(Location), NativeFiles.DeleteTree);
        Unmark(OptionsName);
        if (OperatingSystem.IsWindows())
        {
            _lock.Dispose();
        }

        try
        {
            NativeFiles.DeleteTree(Location);
        }
        catch (IOException) when (!OperatingSystem.IsWindows() && Directory.Exists(Location))
        {
            // NFS keeps an open file under another name until it is closed.
            _lock.Dispose();
            NativeFiles.DeleteTree(Location);
        }
    }

    public void Dispose() => _lock.Dispose();

    private static string In(string gitDirectory) => Path.Join(gitDirectory, Name);

    private static bool IsMarkedIn(string gitDirectory, string marker) =>
        File.Exists(Path.Join(In(gitDirectory), marker));

    private static bool IsDotGit(string gitDirectory) => Path.GetFileName(gitDirectory) == ".git";
}
