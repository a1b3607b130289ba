using GitClone.Core.Checkout.Updating;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout.Status;

/// <summary>
/// Finds the paths that are neither tracked nor ignored. As in git, a folder without a tracked file stands for all
/// that is in it, unless status.showUntrackedFiles says otherwise. It follows no link and enters no other repository.
/// </summary>
internal sealed class UntrackedPaths : IDisposable
{
    private readonly UpdateInputs _inputs;
    private readonly bool _listsAll;
    private readonly TrackedPaths _tracked;
    private readonly FolderCursor _cursor;
    private readonly WorkTreeReader _files;
    private readonly Stack<Place> _waiting = [];
    private readonly List<ByteString> _found = [];

    private UntrackedPaths(UpdateInputs inputs, bool listsAll)
    {
        (_inputs, _listsAll) = (inputs, listsAll);
        _tracked = new TrackedPaths(inputs.Index.Entries, inputs.Options.Config);
        (_cursor, _files) = (new FolderCursor(inputs.WorkTree), new WorkTreeReader(inputs));
    }

    public static List<ByteString> Find(UpdateInputs inputs)
    {
        var mode = inputs.Options.Config.Get("status.showuntrackedfiles") ?? "normal";
        if (GitConfig.ParseBool(mode) == false)
        {
            return [];
        }

        using var search = new UntrackedPaths(inputs, listsAll: mode == "all");
        search._waiting.Push(new Place(default, IgnoreRules.Load(inputs.Options, inputs.Operation.Host), null));
        while (search._waiting.TryPop(out var place))
        {
            inputs.Operation.Cancellation.ThrowIfCancellationRequested();
            search.Search(place);
        }

        search._found.Sort(ByteString.Order);
        return search._found;
    }

    public void Dispose()
    {
        _cursor.Dispose();
        _files.Dispose();
    }

    private void Search(Place place)
    {
        // The search is depth first, so an untracked folder that is listed already is the last that was found.
        if (place.ListedAs is { } listed && _found is [.., var last] && last == listed)
        {
            return;
        }

        var (folder, names) = List(place.Prefix);
        var rules = place.Rules.With(place.Prefix, ReadIgnoreFile(place.Prefix + IgnoreRules.FileName));
        var here = place with { Rules = rules };
        foreach (var name in names)
        {
            var path = new ByteString([.. place.Prefix.Span, .. name]);

            // A folder in the place of a tracked file is never listed itself, so it matters only if its files are.
            if ((_tracked.HasEntry(path) && !_listsAll) || _tracked.IsDotGit(name))
            {
                continue;
            }

            if (Examine(path, folder!.Status(name).Kind, here) is { } untracked)
            {
                _found.Add(place.ListedAs ?? untracked);
                if (place.ListedAs is not null)
                {
                    return;
                }
            }
        }
    }

    /// <summary>Returns what is to be listed. A folder whose content decides that is put off until later.</summary>
    private ByteString? Examine(ByteString path, FileKind kind, Place parent)
    {
        if (kind is FileKind.Absent or FileKind.Other || parent.Rules.Ignores(path.Span, kind == FileKind.Folder))
        {
            return null;
        }

        if (kind != FileKind.Folder)
        {
            return _tracked.HasFile(path) ? (ByteString?)null : path;
        }

        if (_tracked.HasSubmodule(path))
        {
            return null;
        }

        var (prefix, isTracked) = (path + "/"u8, _tracked.HasFolder(path));
        if (!isTracked && IsRepository(path))
        {
            return _tracked.HasEntry(path) ? (ByteString?)null : prefix;
        }

        var listedAs = isTracked || _listsAll ? (ByteString?)null : parent.ListedAs ?? prefix;
        _waiting.Push(new Place(prefix, parent.Rules, listedAs));
        return null;
    }

    private (Folder? Folder, List<byte[]> Names) List(ByteString prefix)
    {
        try
        {
            var folder = _cursor.ParentOf(prefix.Span, out _);
            return (folder, folder?.List() ?? []);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _inputs.Operation.Observer.Warning(
                $"The folder '{ServerText.Clean(prefix.Span)}' can't be read, so its untracked files are not listed.");
            return (null, []);
        }
    }

    // A link is not followed. Outside a sparse checkout, the file is only in the index.
    private byte[] ReadIgnoreFile(ByteString path)
    {
        try
        {
            return _cursor.Status(path.Span) is { Kind: FileKind.File, Size: <= IgnoreRules.MaxFileLength } found
                ? _files.ContentOf(path, found).AsBlob().Whole.ToArray()
                : _inputs.Index.Find(path) is { SkipsWorkTree: true } entry && _inputs.Objects.Contains(entry.Id)
                    ? _inputs.ReadAttributes(entry) ?? []
                    : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _inputs.Operation.Observer.Warning(
                $"The file '{ServerText.Clean(path.Span)}' can't be read, so its patterns do not apply.");
            return [];
        }
    }

    private bool IsRepository(ByteString folder)
    {
        try
        {
            return Repository.TryOpen(Path.Join(_inputs.Options.WorkTree, folder.ToText(), ".git")) is not null;
        }
        catch (CloneException)
        {
            // It has a repository's files, though its settings can't be read.
            return true;
        }
    }

    /// <param name="Prefix">A folder with its closing slash; empty at the top.</param>
    /// <param name="ListedAs">The outermost untracked folder around it, if that stands for its files.</param>
    private sealed record Place(ByteString Prefix, IgnoreRules Rules, ByteString? ListedAs);
}
