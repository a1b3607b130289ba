using GitClone.Core.Platform.Files;

namespace GitClone.Core.Configuration;

/// <summary>
/// Holds 'name.lock', which keeps git from changing 'name', until it is disposed. Unlike git, it writes the new content
/// to a separate draft. The lock itself holds only a <see cref="LockMark"/>, so that a lock left by a killed run can
/// always be told from one of git's, and be taken over.
/// </summary>
internal sealed class LockFile : IDisposable
{
    private const int MaxWaitMilliseconds = 800;
    private const int PauseMilliseconds = 20;

    private readonly string _path;
    private readonly LockMark _mark;
    private FileStream? _draft;

    private LockFile(string path, LockMark mark)
    {
        _path = path;
        _mark = mark;
    }

    /// <summary>The draft that the next <see cref="Commit"/> puts in place. It is not buffered.</summary>
    public Stream Content => Draft;

    private FileStream Draft =>
        _draft ??= new FileStream(DraftBeside(_path), FileMode.CreateNew, FileAccess.Write, FileShare.None, 0);

    /// <param name="whenBusy">The error for a lock that is in use, or that may be git's.</param>
    public static LockFile Acquire(string path, ErrorId whenBusy = ErrorId.DestinationBusy)
    {
        for (var waited = 0; waited <= MaxWaitMilliseconds; waited += PauseMilliseconds)
        {
            if (TryAcquire(path) is { } held)
            {
                return held;
            }

            Thread.Sleep(PauseMilliseconds);
        }

        throw new CloneException(
            whenBusy,
            $"Another program, probably git, holds the lock '{path}.lock'. Wait for it to finish. " +
            "If no git process is running, delete that file.")
        {
            Remedy = LockMark.MayBeOurs(path + ".lock") ? Remedy.None : Remedy.Force,
        };
    }

    /// <summary>Null where the lock is in use, or may be git's.</summary>
    public static LockFile? TryAcquire(string path)
    {
        var lockPath = path + ".lock";
        var mark = Path.Exists(lockPath)
            ? LockMark.TryTakeOver(lockPath)
            : LockMark.TryCreate(lockPath, DraftBeside(path));
        return mark is null ? null : new LockFile(path, mark);
    }

    /// <summary>
    /// Removes the locks and drafts that a killed or failed run left in a git directory. Locks that are in use or may
    /// be git's stay, and so does everything in the git directories of submodules and linked work trees.
    /// </summary>
    public static void RemoveAbandoned(string gitDirectory) => AbandonedFiles.Remove(gitDirectory);

    /// <summary>
    /// Adds <paramref name="content"/> to the draft and renames the draft over the file. The lock is still held
    /// afterwards, so the file can be replaced again.
    /// </summary>
    public void Commit(ReadOnlySpan<byte> content = default, bool flushToDisk = false)
    {
        var draft = Draft;
        draft.Write(content);
        draft.Flush(flushToDisk);
        NativeFiles.CopyPermissions(_path, draft.Name);
        draft.Dispose();
        NativeFiles.Move(draft.Name, _path, overwrite: true);
        _draft = null;
    }

    /// <summary>Releases the lock. A draft that was not committed is deleted, and the file stays as it was.</summary>
    public void Dispose()
    {
        using (_mark)
        {
            if (_draft is { } draft)
            {
                _draft = null;
                draft.Dispose();
                NativeFiles.DeleteFile(draft.Name);
            }
        }
    }

    private static string DraftBeside(string path) =>
        Path.Join(Path.GetDirectoryName(path), AbandonedFiles.NewDraftName());
}
