using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

internal sealed record FoundFile(ByteString Path, FileStatus Found);

/// <summary>Everything that an update will do. A path that has no change keeps its file and its index entry.</summary>
internal sealed class UpdatePlan
{
    private readonly IndexFile _index;
    private readonly Dictionary<ByteString, PathChange> _byPath = [];
    private readonly List<PathChange> _changes = [];
    private bool _isSorted = true;
    private bool? _mayHaveLfs;

    public UpdatePlan(UpdateInputs inputs)
    {
        _index = inputs.Index;
        TargetConversions = new ConversionLookup(
            inputs.Options,
            inputs.Operation.Host,
            path => inputs.ReadAttributes(Find(path) is { } change ? change.New : _index.Find(path)));
    }

    /// <summary>In the order of the index.</summary>
    public List<PathChange> Changes
    {
        get
        {
            if (!_isSorted)
            {
                _changes.Sort((left, right) => ByteString.Compare(left.Path, right.Path));
                _isSorted = true;
            }

            return _changes;
        }
    }

    /// <summary>By the attribute files that the index will have.</summary>
    public ConversionLookup TargetConversions { get; }

    /// <summary>Files that a reset saves in the stash and then removes, other than those at a change's path.</summary>
    public Dictionary<ByteString, FileStatus> Untracked { get; } = [];

    /// <summary>Folders that must be gone before the new files can be moved in.</summary>
    public HashSet<ByteString> FoldersInTheWay { get; } = [];

    /// <summary>The '.git' of each untracked repository in the way. The rest of it is untracked files.</summary>
    public HashSet<ByteString> Repositories { get; } = [];

    /// <summary>The paths that are unmerged in the index, and will not be in the next one.</summary>
    public HashSet<ByteString> Conflicts { get; } = [];

    /// <summary>Untracked files and folders that are deleted last, with all that they hold.</summary>
    public List<ByteString> Deleted { get; } = [];

    public HashSet<ByteString> Collisions { get; set; } = [];

    /// <summary>The colliding paths that will have no file of their own.</summary>
    public HashSet<ByteString> Shadowed { get; set; } = [];

    /// <summary>Tracked files that the stash records as deleted.</summary>
    public List<ByteString> LocallyDeleted { get; } = [];

    /// <summary>Files at a change's path that the stash records as they are now.</summary>
    public List<PathChange> LocallyChanged { get; } = [];

    public bool HasStagedWork { get; set; }

    public bool HasLocalWork =>
        HasStagedWork || LocallyDeleted.Count + LocallyChanged.Count + Untracked.Count > 0;

    public bool HasChanges =>
        Untracked.Count + FoldersInTheWay.Count + Deleted.Count + Conflicts.Count > 0 || Changes.Exists(change =>
            change.Writes || change.Removes || !change.KeepsVersion ||
            change.Flags != (change.Staged?.Flags ?? 0));

    /// <summary>The files and links that go, with the stat data that they must still have.</summary>
    public List<FoundFile> Removals =>
    [
        .. Changes.Where(change => change.Removes).Select(change => new FoundFile(change.Path, change.Found)),
        .. Untracked.Select(file => new FoundFile(file.Key, file.Value)),
    ];

    /// <summary>The folders above a path, the nearest first.</summary>
    public static IEnumerable<ByteString> Ancestors(ByteString path)
    {
        for (var end = path.Length; (end = path.Span[..end].LastIndexOf((byte)'/')) > 0;)
        {
            yield return path.Slice(0, end);
        }
    }

    /// <summary>The folders above any of the paths.</summary>
    public static HashSet<ByteString> Ancestors(IEnumerable<ByteString> paths)
    {
        var folders = new HashSet<ByteString>();
        foreach (var path in paths)
        {
            // A folder that is known already has had its own ancestors added.
            _ = Ancestors(path).All(folders.Add);
        }

        return folders;
    }

    /// <summary>It is quick where no attribute file mentions LFS. Call it after all new versions are added.</summary>
    public bool IsLfs(ByteString path) => (_mayHaveLfs ??= MayHaveLfs()) && TargetConversions.IsLfs(path);

    public PathChange? Find(ByteString path) => _byPath.GetValueOrDefault(path);

    public PathChange Add(PathChange change)
    {
        _isSorted &= _changes.Count == 0 || ByteString.Compare(_changes[^1].Path, change.Path) < 0;
        _byPath.Add(change.Path, change);
        _changes.Add(change);
        return change;
    }

    public void RemoveAll(Predicate<PathChange> isDropped) =>
        _changes.RemoveAll(change => isDropped(change) && _byPath.Remove(change.Path));

    /// <summary>The index's entries with the changes applied.</summary>
    public List<IndexEntry> MergeIntoIndex()
    {
        var (entries, at) = (_index.Entries, 0);
        var merged = new List<IndexEntry>(entries.Count);
        foreach (var change in Changes)
        {
            for (; at < entries.Count && ByteString.Compare(entries[at].Path, change.Path) is <= 0 and var order; at++)
            {
                if (order < 0)
                {
                    merged.Add(entries[at]);
                }
            }

            if (change.NextEntry is { } next)
            {
                merged.Add(next);
            }
        }

        merged.AddRange(entries.Skip(at));
        return merged;
    }

    // A file outside a sparse checkout is not read for this, since a partial clone would have to fetch it.
    private bool MayHaveLfs()
    {
        bool Mentions(IndexEntry? entry) => entry is not null && entry.Path.Span.EndsWith(AttributeFile.Name) &&
            (entry.SkipsWorkTree || TargetConversions.MentionsLfs(entry.Path));

        return _index.Entries.Exists(Mentions) || _changes.Exists(change => Mentions(change.NextEntry)) ||
            TargetConversions.MentionsLfs(AttributeFile.Name);
    }
}
