using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Finds what of the user's an update would destroy. Unlike in git, an ignored file is the user's too.
/// </summary>
internal sealed class Obstacles(
    List<PathChange> changes, Folder workTree, PathRules rules, CancellationToken cancellation)
{
    private readonly HashSet<string> _removed =
        [.. changes.Where(change => change.Removes).Select(change => rules.Fold(change.Path.Span))];

    /// <summary>
    /// Folders with nothing of the user's in them that stand where a file will, the outer ones first.
    /// </summary>
    public List<ByteString> SpentFolders { get; } = [];

    public List<ByteString> Find()
    {
        var indexed = changes.Where(change => (change.IsKept ? change.Staged : change.New) is not null).ToList();
        var paths = indexed.Select(change => change.Path).ToHashSet();
        var obstacles = indexed.Where(change => Ancestors(change.Path).Any(paths.Contains))
            .Select(change => change.Path).ToList();
        using var cursor = new FolderCursor(workTree);
        foreach (var change in changes.Where(change => !change.IsKept))
        {
            cancellation.ThrowIfCancellationRequested();
            if (change.HasStagedChange || HasLocalChange(change))
            {
                obstacles.Add(change.Path);
            }
            else if (change.Writes && change.Found.Kind == FileKind.Absent)
            {
                obstacles.AddRange(Ancestors(change.Path).Where(folder =>
                    cursor.Status(folder.Span).Kind is not (FileKind.Absent or FileKind.Folder) && !IsRemoved(folder)));
            }
            else if (change.Writes && change.Found.Kind == FileKind.Folder && change.New!.Mode != EntryMode.Submodule)
            {
                obstacles.AddRange(Inhabitants(change.Path, cursor));
            }
        }

        return obstacles;
    }

    public static IEnumerable<ByteString> Ancestors(ByteString path)
    {
        for (var end = path.Length; (end = path.Span[..end].LastIndexOf((byte)'/')) > 0;)
        {
            yield return path.Slice(0, end);
        }
    }

    private bool IsRemoved(ByteString path) => _removed.Contains(rules.Fold(path.Span));

    private bool HasLocalChange(PathChange change)
    {
        if (change.IsOutside || change.HoldsOld || change.HoldsNew)
        {
            return false;
        }

        if (change.Found.Kind is not (FileKind.Absent or FileKind.Folder))
        {
            // Where case is ignored, a file that is renamed is found under its new name too.
            return !IsRemoved(change.Path);
        }

        // The user has deleted a file that the new commit changes.
        return change.Staged is { SkipsWorkTree: false, Mode: not EntryMode.Submodule } &&
            change.New is { Mode: not EntryMode.Submodule };
    }

    private List<ByteString> Inhabitants(ByteString top, FolderCursor cursor)
    {
        var inhabitants = new List<ByteString>();
        var next = SpentFolders.Count;
        SpentFolders.Add(top);
        for (; next < SpentFolders.Count && inhabitants.Count == 0; next++)
        {
            var prefix = SpentFolders[next] + "/"u8;
            var folder = cursor.ParentOf(prefix.Span, out _);
            foreach (var name in folder?.List() ?? [])
            {
                var path = prefix + new ByteString(name);
                if (folder!.Status(name).Kind == FileKind.Folder)
                {
                    SpentFolders.Add(path);
                }
                else if (!IsRemoved(path))
                {
                    inhabitants.Add(path);
                }
            }
        }

        return inhabitants;
    }
}
