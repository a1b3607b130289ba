using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Divides an untracked folder into what a reset deletes and what exclusions and locks spare.</summary>
internal static class UntrackedFolder
{
    /// <summary>The highest paths that hold nothing to spare. That may be the folder itself.</summary>
    public static List<ByteString> PartsToDelete(ByteString top, UpdateInputs inputs)
    {
        using var cursor = new FolderCursor(inputs.WorkTree);
        var spared = FindSpared(top, cursor, inputs);
        if (spared.Count == 0)
        {
            return [top];
        }

        var holders = UpdatePlan.Ancestors(spared);
        List<ByteString> parts = [];
        foreach (var holder in holders.Where(holder => holder.Length >= top.Length))
        {
            parts.AddRange(List(holder, cursor).Select(entry => entry.Path)
                .Where(path => !spared.Contains(path) && !holders.Contains(path)));
        }

        return parts;
    }

    private static HashSet<ByteString> FindSpared(ByteString top, FolderCursor cursor, UpdateInputs inputs)
    {
        HashSet<ByteString> spared = [];
        for (var waiting = new Stack<ByteString>([top]); waiting.TryPop(out var folder);)
        {
            inputs.Operation.Cancellation.ThrowIfCancellationRequested();
            try
            {
                var entries = List(folder, cursor);
                if (entries.Exists(entry => entry.Path.Span.EndsWith("/.git"u8)) &&
                    WorkTreeLocks.Protect(folder, inputs.Options))
                {
                    spared.Add(folder);
                    continue;
                }

                foreach (var (path, found) in entries)
                {
                    // A git directory stays or goes as a whole, since a part of one is of no use.
                    var isFolder = found.Kind == FileKind.Folder;
                    if (!inputs.Move.Exclusions.IsEmpty && inputs.Move.Exclusions.Matches(path, isFolder))
                    {
                        spared.Add(path);
                    }
                    else if (isFolder && !path.Span.EndsWith("/.git"u8))
                    {
                        waiting.Push(path);
                    }
                }
            }
            catch (PathRefusedException) when (inputs.Move.Exclusions.IsEmpty)
            {
                // A folder that can't be read holds no work tree in use, and the deletion makes it readable.
            }
            catch (PathRefusedException refusal)
            {
                spared.Add(folder);
                inputs.Operation.Observer.Warning(
                    $"The untracked '{ServerText.Clean(folder.Span)}' stays, because it can't be searched for " +
                    $"excluded files. {refusal.Message}");
            }
        }

        return spared;
    }

    private static List<FoundFile> List(ByteString path, FolderCursor cursor)
    {
        var prefix = path + "/"u8;
        return cursor.ParentOf(prefix.Span, out _) is { } folder
            ? folder.List().ConvertAll(name => new FoundFile(prefix + new ByteString(name), folder.Status(name)))
            : [];
    }
}
