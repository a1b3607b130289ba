using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>Stands for a folder's path. Folders that share one only make each other's walk slower.</summary>
internal static class Place
{
    public static ulong Of(int depth, uint nameHash, uint parentNameHash) =>
        ((ulong)depth << 32) | (nameHash + (31 * parentNameHash));
}

/// <summary>
/// The tree that a walk has last read for each folder, so that only what differs in the next one is visited. It can
/// start from the tree of a complete commit, and an update then walks only what has changed since.
/// </summary>
/// <param name="completeMark">The mark of an entry that has all that it reaches.</param>
internal sealed class FolderHistories(ObjectFormat format, byte completeMark) : ITreeVisitor
{
    private const int MinLength = 256;
    private const long MaxBytes = 8 << 20;

    private readonly Dictionary<ulong, TreeDiff> _folders = [];
    private readonly Dictionary<ulong, ObjectId> _completeTrees = [];
    private (int Depth, uint NameHash) _preparing;
    private long _bytes;

    public void StartFrom(ObjectId completeRoot) => _completeTrees[Place.Of(0, 0, 0)] = completeRoot;

    /// <summary>Reads the complete tree at this place, if there is one and it has not been read.</summary>
    public void Prepare(ulong place, in WalkedObject tree, IObjectReader reader)
    {
        if (_completeTrees.Count > 0 && _completeTrees.Remove(place, out var id) &&
            reader.TryRead(id, out var kind, out var content) && kind == ObjectKind.Tree)
        {
            _preparing = (tree.Depth, tree.NameHash);
            _folders[place] = new TreeDiff(format);
            Read(place, content, this);
        }
    }

    /// <summary>Visits the entries that are new at this place. Returns the marks of all; see TreeDiff.</summary>
    public ReadOnlySpan<byte> Read(ulong place, ReadOnlySpan<byte> tree, ITreeVisitor visitor)
    {
        if (!_folders.TryGetValue(place, out var diff) && tree.Length < MinLength)
        {
            for (var entries = new TreeReader(tree, format); entries.MoveNext();)
            {
                visitor.Visit(entries);
            }

            return [];
        }

        if (_bytes > MaxBytes)
        {
            _folders.Clear();
            _bytes = 0;
        }

        _folders[place] = diff ??= new TreeDiff(format);
        _bytes -= diff.Capacity;
        var marks = diff.Read(tree, visitor);
        _bytes += diff.Capacity;
        return marks;
    }

    byte ITreeVisitor.Visit(in TreeReader entry)
    {
        if (entry.Kind == ObjectKind.Tree)
        {
            _completeTrees[Place.Of(_preparing.Depth + 1, entry.NameHash, _preparing.NameHash)] = entry.Id;
        }

        return completeMark;
    }
}
