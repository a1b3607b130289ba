using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Finds the untracked files that stand where an update will write. Unlike in git, an ignored file counts too.
/// A repository in the way is UpdateBlocked, unless it may be deleted.
/// Make it once it is decided which tracked files go.
/// </summary>
internal sealed class Obstacles(UpdatePlan plan, UpdateInputs inputs, NestedRepositories repositories) : IDisposable
{
    private readonly HashSet<string> _removed =
        [.. plan.Changes.Where(change => change.Removes).Select(change => inputs.Rules.Fold(change.Path.Span))];

    private readonly Dictionary<ByteString, FoundFile?> _checkedFolders = [];
    private readonly FolderCursor _cursor = new(inputs.WorkTree);

    /// <summary>
    /// The files where the change needs a folder, or inside a folder where it needs a file or a submodule. Such folders
    /// are added to <paramref name="folders"/>.
    /// </summary>
    public List<FoundFile> Of(PathChange change, ICollection<ByteString> folders)
    {
        if (FileAbove(change.Path) is { } file)
        {
            return [file];
        }

        return change.Found.Kind == FileKind.Folder ? Inside(change.Path, folders) : [];
    }

    /// <summary>The files at any depth in a folder that is to go, other than the tracked ones that go anyway.</summary>
    public List<FoundFile> Inside(ByteString top, ICollection<ByteString> folders)
    {
        var files = new List<FoundFile>();
        for (var waiting = new Stack<ByteString>([top]); waiting.TryPop(out var path);)
        {
            inputs.Operation.Cancellation.ThrowIfCancellationRequested();
            folders.Add(path);
            var prefix = path + "/"u8;
            var folder = repositories.IsVacated(path) ? null : _cursor.ParentOf(prefix.Span, out _);
            foreach (var name in folder?.List() ?? [])
            {
                var inner = new FoundFile(prefix + new ByteString(name), folder!.Status(name));
                if (GitAlias.IsDotGit(name) || repositories.IsGitDirectory(path))
                {
                    DeleteRepository(path, inner.Path);
                }
                else if (inner.Found.Kind == FileKind.Folder)
                {
                    waiting.Push(inner.Path);
                }
                else if (!IsRemoved(inner.Path))
                {
                    files.Add(inner);
                }
            }
        }

        return files;
    }

    public void Dispose() => _cursor.Dispose();

    private void DeleteRepository(ByteString folder, ByteString dotGit)
    {
        if (plan.Find(folder)?.WasSubmodule == true || repositories.MustStay(folder))
        {
            throw UpdateErrors.Repository(folder);
        }

        if (inputs.Move.Untracked != UntrackedFiles.Delete)
        {
            throw UpdateErrors.UntrackedRepository(folder);
        }

        plan.Repositories.Add(dotGit);
    }

    private bool IsRemoved(ByteString path) => _removed.Contains(inputs.Rules.Fold(path.Span));

    /// <summary>The file or link that stands in place of one of the folders above a path.</summary>
    private FoundFile? FileAbove(ByteString path)
    {
        var slash = path.Span.LastIndexOf((byte)'/');
        if (slash < 0)
        {
            return null;
        }

        var folder = path.Slice(0, slash);
        if (_checkedFolders.TryGetValue(folder, out var known))
        {
            return known;
        }

        var found = repositories.Status(_cursor, folder);
        if (found.Kind == FileKind.Folder && IsRepository(folder))
        {
            DeleteRepository(folder, folder + "/.git"u8);
        }

        FoundFile? file = null;
        if (found.Kind is FileKind.Absent or FileKind.Folder)
        {
            file = FileAbove(folder);
        }
        else if (!IsRemoved(folder))
        {
            file = new FoundFile(folder, found);
        }

        _checkedFolders[folder] = file;
        return file;
    }

    private bool IsRepository(ByteString folder)
    {
        if (repositories.IsVacated(folder))
        {
            return false;
        }

        // git goes on tracking the files of a folder in which somebody has run 'git init'.
        return repositories.IsGitDirectory(folder) ||
            (NestedRepositories.HasDotGit(_cursor, folder) && !inputs.Index.Below(folder).Any());
    }
}
