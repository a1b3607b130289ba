using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// The user's own read-only folders in which a reset must change something. It makes them writable, as a fresh clone's
/// are. An update leaves them alone.
/// </summary>
internal sealed class ReadOnlyFolders(UpdateInputs inputs)
{
    private static readonly ByteString Top = "."u8;

    private readonly Dictionary<ByteString, UnixFileMode> _modes = [];

    public static ReadOnlyFolders Find(UpdatePlan plan, UpdateInputs inputs)
    {
        var found = new ReadOnlyFolders(inputs);
        if (!inputs.Move.IsReset)
        {
            return found;
        }

        // Moving a folder changes its entry for its parent, so it must be writable itself.
        List<ByteString> folders = [.. plan.FoldersInTheWay, .. plan.Repositories, .. inputs.Move.SubmodulesToClone];
        var paths = plan.Changes.Select(change => change.Path).Concat(plan.Untracked.Keys).Concat(plan.Deleted);
        var candidates = UpdatePlan.Ancestors(paths.Concat(folders));
        candidates.UnionWith([Top, .. folders]);
        using var cursor = new FolderCursor(inputs.WorkTree);
        foreach (var path in candidates.Order(ByteString.Order))
        {
            if (cursor.Status(path.Span) is { IsRestrictedFolder: true } status &&
                NativeFiles.IsOwnedByCurrentUser(Path.Join(inputs.Options.WorkTree, path.ToText())))
            {
                found._modes[path] = status.Permissions;
            }
        }

        return found;
    }

    /// <summary>Whether the nearest folder that exists above the path is one of them.</summary>
    public bool Hold(ByteString path, FolderCursor cursor) => _modes.Count > 0 && _modes.ContainsKey(
        UpdatePlan.Ancestors(path).FirstOrDefault(folder => cursor.Status(folder.Span).Kind == FileKind.Folder, Top));

    public void MakeWritable() => SetModes(FileStatus.OwnerAccess);

    /// <summary>For a reset that has changed nothing after all.</summary>
    public void Restore()
    {
        SetModes(UnixFileMode.None);
        _modes.Clear();
    }

    private void SetModes(UnixFileMode added)
    {
        using var cursor = new FolderCursor(inputs.WorkTree);
        foreach (var (path, mode) in _modes)
        {
            if (cursor.ParentOf(path.Span, out var name) is { } parent && parent.Status(name).Kind == FileKind.Folder)
            {
                parent.TrySetPermissions(name, mode | added);
            }
        }
    }
}
