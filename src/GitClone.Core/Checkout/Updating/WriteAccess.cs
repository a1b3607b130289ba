using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Finds unwritable folders and, on Windows, files that are in use, before the first change.</summary>
internal static class WriteAccess
{
    /// <summary>Throws UpdateBlocked, unless only paths are concerned that may fail.</summary>
    public static void Check(UpdatePlan plan, UpdateInputs inputs, ReadOnlyFolders madeWritable)
    {
        if (plan.Changes.Count > 0)
        {
            CheckGitFile(IndexFile.PathIn(inputs.Options.GitDirectory));
        }

        using var cursor = new FolderCursor(inputs.WorkTree);
        foreach (var change in plan.Changes.Where(change => change.Writes || change.Removes))
        {
            inputs.Operation.Cancellation.ThrowIfCancellationRequested();
            if (FindRefusal(cursor, change.Path) is { } refusal && !madeWritable.Hold(change.Path, cursor))
            {
                change.Fail(change.MayFail && change.Writes ? refusal : throw Blocked(refusal));
                if (change.Removes)
                {
                    throw Blocked(refusal);
                }
            }
        }

        foreach (var path in plan.Untracked.Keys.Concat(plan.Repositories))
        {
            if (FindRefusal(cursor, path) is { } refusal && !madeWritable.Hold(path, cursor))
            {
                throw Blocked(refusal);
            }
        }
    }

    /// <summary>Throws UpdateBlocked if a file such as the index or HEAD could not be replaced.</summary>
    public static void CheckGitFile(string path)
    {
        try
        {
            NativeFiles.EnsureReplaceable(path);
        }
        catch (PathRefusedException refusal)
        {
            throw Blocked(refusal.Message);
        }
    }

    private static CloneException Blocked(string refusal) =>
        new(ErrorId.UpdateBlocked, $"No file was changed. {refusal}");

    private static string? FindRefusal(FolderCursor cursor, ByteString path)
    {
        try
        {
            // Where the path's folder is absent, the change is made in the nearest folder that exists.
            cursor.NearestAbove(path.Span, out var name).EnsureReplaceable(name);
            return null;
        }
        catch (PathRefusedException refusal)
        {
            return refusal.Message;
        }
    }
}
