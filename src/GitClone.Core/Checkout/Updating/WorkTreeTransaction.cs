using System.Globalization;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Changes the work tree by renames that can be undone: old files are moved into the staging area, and new ones out of
/// it. Nothing is ever overwritten, so after a kill each path holds its old version, its new one, or nothing.
/// </summary>
internal sealed class WorkTreeTransaction(UpdatePlan plan, UpdateInputs inputs, StagingArea staging)
{
    private readonly Stack<Action<FolderCursor>> _undo = new();
    private int _backupCount;

    // No commit has an entry of this name, so no staged file has.
    private static ReadOnlySpan<byte> BackupFolder => ".git"u8;

    /// <summary>Nothing has been changed yet, or every change has been undone.</summary>
    public bool IsUntouched { get; private set; } = true;

    /// <summary>Throws UpdateBlocked if a file that is to go has changed since the plan was made.</summary>
    public void EnsureUnchanged()
    {
        using var cursor = new FolderCursor(inputs.WorkTree);
        var changed = plan.Removals.FindAll(file => cursor.Status(file.Path.Span) is var now &&
            (now.Kind != file.Found.Kind || !LocalContent.HasSameStatData(file.Found, now)));
        if (changed.Count > 0)
        {
            throw UpdateErrors.ChangedMeanwhile(changed.Select(file => file.Path));
        }
    }

    /// <param name="commit">Writes the index. If it fails, the files are put back too.</param>
    public void Run(NewContent content, Action commit)
    {
        // Staging may have taken minutes, in which the user may have been at work.
        EnsureUnchanged();
        IsUntouched = false;
        try
        {
            RemoveOldFiles();
            FolderCleanup.RemoveEmptied(plan, inputs, folder => _undo.Push(cursor => Recreate(cursor, folder)));
            content.MoveIntoPlace(path => _undo.Push(cursor => MoveToBackup(cursor, path)));
            commit();
        }
        catch (Exception error)
        {
            IsUntouched = Undo();
            var isFileError = error is IOException or UnauthorizedAccessException && !FileErrors.IsDiskFull(error);
            if (!isFileError && (IsUntouched || error is not CloneException))
            {
                throw;
            }

            // The message of a CloneException says that no file was changed, which is no longer true.
            var cause = isFileError ? error.Message : "A file changed meanwhile, or could not be written.";
            var state = IsUntouched ? "The work tree is as it was" : "The next run will finish the update";
            throw new CloneException(
                ErrorId.CheckoutFailed, $"The work tree could not be updated. {cause} {state}.", error);
        }
    }

    private static void Recreate(FolderCursor cursor, ByteString folder) =>
        cursor.ParentOf(folder.Span, out var name)?.TryCreateFolder(name);

    private void RemoveOldFiles()
    {
        using var cursor = new FolderCursor(inputs.WorkTree);
        foreach (var dotGit in plan.Repositories)
        {
            var backup = MoveToBackup(cursor, dotGit);
            _undo.Push(undoCursor => Restore(undoCursor, backup, dotGit, isOnlyCopy: false));
        }

        plan.Removals.ForEach(file => Remove(cursor, file));
    }

    private void Remove(FolderCursor cursor, FoundFile file)
    {
        var backup = MoveToBackup(cursor, file.Path);
        var isUnchanged = false;
        _undo.Push(undoCursor => Restore(undoCursor, backup, file.Path, isOnlyCopy: !isUnchanged));

        // The file may have been edited since the check. The rename itself changes its ctime, and on FAT its inode.
        var moved = staging.Folder.Status(backup.Span);
        isUnchanged = moved.Kind == file.Found.Kind && moved.Size == file.Found.Size &&
            moved.ModifiedSeconds == file.Found.ModifiedSeconds &&
            moved.ModifiedNanoseconds == file.Found.ModifiedNanoseconds;
        if (!isUnchanged)
        {
            throw UpdateErrors.ChangedMeanwhile([file.Path]);
        }
    }

    private ByteString MoveToBackup(FolderCursor cursor, ByteString path)
    {
        if (_backupCount == 0)
        {
            staging.Folder.TryCreateFolder(BackupFolder);
        }

        var backup = BackupFolder + ByteString.FromText("/" + _backupCount++.ToString(CultureInfo.InvariantCulture));
        return cursor.ParentOf(path.Span, out var name)?.TryMove(name, staging.Folder, backup.Span, false) == true
            ? backup
            : throw UpdateErrors.ChangedMeanwhile([path]);
    }

    // A file that somebody has put at the path meanwhile stays.
    private void Restore(FolderCursor cursor, ByteString backup, ByteString path, bool isOnlyCopy)
    {
        var isRestored = false;
        try
        {
            var parent = cursor.ParentOf(path.Span, out var name) ?? throw new DirectoryNotFoundException();
            isRestored = staging.Folder.TryMove(backup.Span, parent, name, replace: false);
        }
        finally
        {
            if (isOnlyCopy && !isRestored)
            {
                // It must leave the staging area, which is about to be deleted.
                var saved = $"gitclone-saved-{Guid.NewGuid():N}";
                staging.Folder.TryMove(backup.Span, inputs.WorkTree, ByteString.FromText(saved).Span, replace: false);
                inputs.Operation.Observer.Warning(
                    $"'{ServerText.Clean(path.Span)}' was edited during the update and could not be put back. That " +
                    $"version is now the file '{saved}' at the top of the work tree.");
            }
        }
    }

    /// <summary>False where a step could not be undone. That leaves what a kill would have left.</summary>
    private bool Undo()
    {
        var isUndone = true;
        using var cursor = new FolderCursor(inputs.WorkTree);
        while (_undo.TryPop(out var step))
        {
            try
            {
                step(cursor);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or CloneException)
            {
                isUndone = false;
            }
        }

        return isUndone;
    }
}
