using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Knows the repositories inside a work tree, which an update must not write into.</summary>
internal sealed class NestedRepositories
{
    private readonly UpdateInputs _inputs;
    private readonly HashSet<string> _gitDirectories;
    private readonly HashSet<ByteString> _vacated;
    private readonly int[] _vacatedLengths;

    public NestedRepositories(UpdateInputs inputs)
    {
        _inputs = inputs;
        var top = NativeFiles.RealPath(inputs.Options.WorkTree);
        GitDirectories =
        [
            .. ((string[])[inputs.Options.GitDirectory, inputs.Options.SharedDirectory])
                .Select(directory => PathInside(top, directory))
                .OfType<string>()
                .Select(ByteString.FromText),
        ];
        _gitDirectories = [.. GitDirectories.Select(path => inputs.Rules.Fold(path.Span))];
        _vacated = [.. inputs.Move.VacatedSubmodules.Where(HasDotGit)];
        _vacatedLengths = [.. _vacated.Select(folder => folder.Length).Distinct()];
    }

    /// <summary>The clone's own git directories, where they lie inside the work tree.</summary>
    public IReadOnlyList<ByteString> GitDirectories { get; }

    public static bool HasDotGit(FolderCursor cursor, ByteString folder) =>
        cursor.Status((folder + "/.git"u8).Span).Kind != FileKind.Absent;

    public bool IsGitDirectory(ByteString path) => _gitDirectories.Contains(_inputs.Rules.Fold(path.Span));

    public bool HasDotGit(ByteString folder)
    {
        using var cursor = new FolderCursor(_inputs.WorkTree);
        return HasDotGit(cursor, folder);
    }

    /// <summary>Whether a change's path is to be a submodule, and is a submodule's folder already.</summary>
    public bool HoldsSubmodule(PathChange change) =>
        change is { WantsFile: true, New.IsSubmodule: true, Found.Kind: FileKind.Folder } && !IsVacated(change.Path) &&
        (change.WasSubmodule || IsSubmoduleWorkTree(change.Path));

    /// <summary>Whether the repository in this folder stays even in a reset that deletes what is untracked.</summary>
    public bool MustStay(ByteString folder)
    {
        var spared = _inputs.Move.Spared.Select(path => _inputs.Rules.Fold(path.Span)).ToHashSet();
        return IsGitDirectory(folder) || _inputs.Move.Exclusions.Covers(folder + "/.git"u8, isFolder: true) ||
            GitDirectories.Any(own => own.StartsWith((folder + "/.git"u8).Span)) ||
            UpdatePlan.Ancestors(folder).Append(folder).Any(path => WorkTreeLocks.Protect(path, _inputs.Options)) ||
            UpdatePlan.Ancestors(folder).Append(folder).Any(path => spared.Contains(_inputs.Rules.Fold(path.Span)));
    }

    public bool IsVacated(ByteString folder) => _vacated.Contains(folder);

    /// <summary>What is at a path, or will be once the caller has emptied the submodules that go.</summary>
    public FileStatus Status(FolderCursor cursor, ByteString path)
    {
        _inputs.Operation.Cancellation.ThrowIfCancellationRequested();
        return IsInsideVacated(path) ? default : cursor.Status(path.Span);
    }

    // Only the lengths that a vacated path has are tried, since hashing every folder above a deep path is slow.
    private bool IsInsideVacated(ByteString path)
    {
        foreach (var length in _vacatedLengths)
        {
            if (length < path.Length && path.Span[length] == '/' && IsVacated(path.Slice(0, length)))
            {
                return true;
            }
        }

        return false;
    }

    // A submodule that was removed with local work in it has kept its folder, and may come back.
    private bool IsSubmoduleWorkTree(ByteString folder) =>
        GitFile.Read(Path.Join(_inputs.Options.WorkTree, folder.ToText(), ".git")) is { } gitDirectory &&
        PathInside(NativeFiles.RealPath(Path.Join(_inputs.Options.GitDirectory, "modules")), gitDirectory) is not null;

    private static string? PathInside(string realTop, string path)
    {
        var relative = Path.GetRelativePath(realTop, NativeFiles.RealPath(path))
            .Replace(Path.DirectorySeparatorChar, '/');
        return Path.IsPathRooted(relative) || relative.Split('/')[0] is "." or ".." ? null : relative;
    }
}
