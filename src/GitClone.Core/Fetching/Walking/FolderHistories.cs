using GitClone.Core.Objects;

namespace GitClone.Core.Fetching.Walking;

/// <summary>The tree that a walk has last read for each folder, so that the next one can be compared with it.</summary>
internal sealed class FolderHistories(ObjectFormat format)
{
    private const int MinLength = 256;
    private const long MaxBytes = 8 << 20;

    private readonly Dictionary<ulong, TreeDiff> _folders = [];
    private long _bytes;

    /// <summary>Visits the entries that are new at this place. Returns the marks of all; see TreeDiff.</summary>
    /// <param name="place">Stands for the folder's path. Folders that share one only make each other slower.</param>
    public ReadOnlySpan<byte> Read(ulong place, ReadOnlySpan<byte> tree, ITreeVisitor visitor)
    {
        if (tree.Length < MinLength)
        {
            for (var entries = new TreeReader(tree, format); entries.MoveNext();)
            {
                visitor.Visit(entries);
            }

            return [];
        }

        if (_bytes > MaxBytes)
        {
            Clear();
        }

        var diff = _folders.TryGetValue(place, out var known) ? known : _folders[place] = new TreeDiff(format);
        _bytes -= diff.Capacity;
        var marks = diff.Read(tree, visitor);
        _bytes += diff.Capacity;
        return marks;
    }

    public void Clear()
    {
        _folders.Clear();
        _bytes = 0;
    }
}
