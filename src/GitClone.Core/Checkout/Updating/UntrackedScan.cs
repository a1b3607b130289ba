using GitClone.Core.Checkout.Writing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Adds to a reset's plan the untracked and ignored files and folders that are not in the way. It follows no link, and
/// does not enter a git directory or a populated submodule.
/// </summary>
/// <param name="plan">Has a change for every tracked path.</param>
internal sealed class UntrackedScan(
    UpdatePlan plan, UpdateInputs inputs, NestedRepositories repositories, Obstacles obstacles)
{
    private readonly bool _stashes = inputs.Move.Untracked == UntrackedFiles.Stash;
    private readonly HashSet<string> _skipped = [];
    private readonly HashSet<string> _trackedFiles = [];
    private readonly HashSet<string> _entered = [];

    public void Run()
    {
        ClassifyKnownPaths();
        using var cursor = new FolderCursor(inputs.WorkTree);
        for (var waiting = new Stack<ByteString>([default]); waiting.TryPop(out var prefix);)
        {
            inputs.Operation.Cancellation.ThrowIfCancellationRequested();
            var folder = cursor.ParentOf(prefix.Span, out _);
            var names = folder?.List() ?? [];
            if (IsLockedWorkTree(prefix, names))
            {
                continue;
            }

            foreach (var name in names)
            {
                var path = prefix + new ByteString(name);
                var key = Fold(path);
                if (_trackedFiles.Contains(key) || _skipped.Contains(key) || IsGitsOwn(prefix, new ByteString(name)))
                {
                    continue;
                }

                var found = folder!.Status(name);
                if (found.Kind == FileKind.Folder && _entered.Contains(key))
                {
                    waiting.Push(path + "/"u8);
                }
                else
                {
                    Add(path, found);
                }
            }
        }
    }

    private string Fold(ByteString path) => inputs.Rules.Fold(path.Span);

    private void ClassifyKnownPaths()
    {
        List<ByteString> skipped = [.. repositories.GitDirectories, .. plan.FoldersInTheWay, .. inputs.Move.Spared];
        List<ByteString> tracked = [.. plan.Untracked.Keys];
        List<ByteString> needed = [];
        foreach (var change in plan.Changes)
        {
            var isSubmodule = change.Found.Kind == FileKind.Folder && (change.WasSubmodule || change.HoldsNew);
            if (isSubmodule && repositories.HasDotGit(change.Path))
            {
                var isLeftBehind = _stashes && !change.WantsFile && !repositories.IsVacated(change.Path);
                skipped.Add(isLeftBehind ? throw UpdateErrors.Repository(change.Path) : change.Path);
            }
            else if (change.IsOccupied && (change.Removes || change.HoldsNew))
            {
                tracked.Add(change.Path);
            }
            else if (change.WantsFile)
            {
                // The closing slash makes an empty submodule's own folder one of those that are entered.
                needed.Add(isSubmodule ? change.Path + "/"u8 : change.Path);
            }
        }

        _skipped.UnionWith(skipped.Select(Fold));
        _trackedFiles.UnionWith(tracked.Select(Fold));
        _entered.UnionWith(UpdatePlan.Ancestors([.. skipped, .. tracked, .. needed]).Select(Fold));
    }

    private bool IsLockedWorkTree(ByteString prefix, List<byte[]> names) =>
        !_stashes && prefix.Length > 0 && names.Exists(name => name.AsSpan().SequenceEqual(".git"u8)) &&
        WorkTreeLocks.Protect(prefix.Slice(0, prefix.Length - 1), inputs.Options);

    private bool IsGitsOwn(ByteString prefix, ByteString name)
    {
        if (prefix.Length == 0)
        {
            return Fold(name) == Fold(".git"u8) || (StagingArea.IsStagingName(name) && !inputs.IsTracked(name));
        }

        // Somebody has run 'git init' in a tracked folder. 'git clean' leaves that repository too.
        return Fold(name) == Fold(".git"u8) &&
            (_stashes ? throw UpdateErrors.Repository(prefix.Slice(0, prefix.Length - 1)) : true);
    }

    private void Add(ByteString path, FileStatus found)
    {
        if (!_stashes)
        {
            Delete(path, isFolder: found.Kind == FileKind.Folder);
        }
        else if (found.Kind == FileKind.Folder)
        {
            obstacles.Inside(path, plan.FoldersInTheWay).ForEach(file => plan.Untracked[file.Path] = file.Found);
        }
        else
        {
            plan.Untracked[path] = found;
        }
    }

    private void Delete(ByteString path, bool isFolder)
    {
        var exclusions = inputs.Move.Exclusions;
        if (exclusions.IsEmpty || !exclusions.Covers(path, isFolder))
        {
            plan.Deleted.AddRange(isFolder ? UntrackedFolder.PartsToDelete(path, inputs) : [path]);
        }
    }
}
