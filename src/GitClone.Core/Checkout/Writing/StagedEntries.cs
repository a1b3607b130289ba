using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// Moves the staged entries into the work tree. A folder is moved as a whole unless the work tree has it already.
/// </summary>
internal static class StagedEntries
{
    /// <summary>Nothing is replaced: an entry whose path is taken ends as Differs.</summary>
    /// <param name="moved">Hears the path of each file or folder that was moved.</param>
    public static void MoveIntoPlace(WriteJob job, Action<ByteString>? moved, CancellationToken cancellation)
    {
        var listing = job.States.Listing;
        if (!job.Staging.IsCreated)
        {
            return;
        }

        var buffer = new byte[listing.LongestPath];
        using var staging = new FolderCursor(job.Staging.Folder);
        using var workTree = new FolderCursor(job.WorkTree);
        for (var entry = 0; entry < listing.Count;)
        {
            cancellation.ThrowIfCancellationRequested();
            var merges = false;
            try
            {
                merges = job.States[entry] == EntryState.Staged &&
                    !TryPlace(job, entry, listing.PathOf(entry, buffer), staging, workTree, moved);
            }
            catch (PathRefusedException refusal)
            {
                job.States.Fail(entry, refusal.Message);
            }

            entry = merges ? entry + 1 : listing.After(entry);
        }
    }

    /// <summary>False for a folder that exists already, whose entries must be moved one by one.</summary>
    private static bool TryPlace(
        WriteJob job,
        int entry,
        ReadOnlySpan<byte> path,
        FolderCursor staging,
        FolderCursor workTree,
        Action<ByteString>? moved)
    {
        var (states, listing) = (job.States, job.States.Listing);
        var parent = workTree.ParentOf(path, out var name) ?? throw InTheWay();
        var source = staging.ParentOf(path, out _) ??
            throw new DirectoryNotFoundException("A folder of the staging area has been deleted.");
        var isFolder = !listing.HasBlob(entry);

        // Where case is ignored, a folder may have been moved already under another spelling.
        var isMovedAlready = isFolder && source.Status(name).Kind == FileKind.Absent;
        if (isMovedAlready || source.TryMove(name, parent, name, replace: false))
        {
            if (!isMovedAlready)
            {
                moved?.Invoke(path);
            }

            for (int inner = entry, end = listing.After(entry); inner < end; inner++)
            {
                states[inner] = states[inner] == EntryState.Staged ? EntryState.InPlace : states[inner];
            }

            // Moving a file changes its ctime; moving its folder does not.
            states.StatusOf(entry) = isFolder ? default : AfterMove(states.StatusOf(entry), parent.Status(name));
            return true;
        }

        if (isFolder && parent.Status(name).Kind != FileKind.Folder)
        {
            throw InTheWay();
        }

        states.Set(entry, isFolder ? EntryState.InPlace : EntryState.Differs);
        if (!isFolder)
        {
            source.TryDeleteFile(name);
        }

        return listing.ModeOf(entry) != EntryMode.Tree;
    }

    // Only the ctime is taken, so that an edit in the moment between the two calls still shows.
    private static FileStatus AfterMove(FileStatus before, FileStatus after) =>
        before with { ChangedSeconds = after.ChangedSeconds, ChangedNanoseconds = after.ChangedNanoseconds };

    private static PathRefusedException InTheWay() =>
        new("A file or link stands where its folder belongs. Move that file away.");
}
