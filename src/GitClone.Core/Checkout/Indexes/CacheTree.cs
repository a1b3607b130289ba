using System.Buffers.Text;
using System.Globalization;
using System.Text;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Indexes;

/// <summary>
/// The tree that the index's entries in one folder amount to, and those of its subfolders. It is stored in the TREE
/// extension, with which git sees at once that nothing is staged, and it builds trees as 'git write-tree' does.
/// </summary>
internal sealed class CacheTree
{
    private const int Invalid = -1;

    private Dictionary<ByteString, CacheTree> _subtrees = [];
    private int _entryCount = Invalid;

    /// <summary>Takes the content of a tree, and returns its id if the repository has that tree now.</summary>
    public delegate ObjectId? TreeStore(byte[] content);

    /// <summary>Meaningful only after <see cref="Update"/> has stored every tree.</summary>
    public ObjectId Id { get; private set; }

    /// <summary>Whether <see cref="Id"/> is the tree that the folder's entries amount to.</summary>
    public bool IsValid => _entryCount != Invalid;

    public int EntryCount => _entryCount;

    public IReadOnlyDictionary<ByteString, CacheTree> Subtrees => _subtrees;

    /// <summary>For an index that has exactly the entries of this tree.</summary>
    public static CacheTree From(TreeNode tree)
    {
        var result = new CacheTree { Id = tree.Id, _entryCount = tree.IsCanonical ? (int)tree.LeafCount : Invalid };
        foreach (var item in tree.Items)
        {
            if (item.Subtree is { LeafCount: > 0 })
            {
                result._subtrees[tree.NameOf(item)] = From(item.Subtree);
            }
        }

        return result;
    }

    /// <summary>Null for a damaged extension, which git ignores too.</summary>
    public static CacheTree? TryParse(ReadOnlySpan<byte> extension, ObjectFormat format) =>
        TryParse(ref extension, format, depth: 0, out _);

    /// <summary>The trees that it knows, at any depth.</summary>
    public IEnumerable<ObjectId> Trees()
    {
        var inner = _subtrees.Values.SelectMany(subtree => subtree.Trees());
        return _entryCount == Invalid ? inner : inner.Prepend(Id);
    }

    /// <summary>Forgets the trees of the folders above a path whose entry changes.</summary>
    public void Invalidate(ReadOnlySpan<byte> path)
    {
        for (var folder = this; folder is not null;)
        {
            folder._entryCount = Invalid;
            var slash = path.IndexOf((byte)'/');
            folder = slash < 0 ? null : folder._subtrees.GetValueOrDefault(path[..slash]);
            path = path[(slash + 1)..];
        }
    }

    /// <summary>Builds the trees that are not known from the entries, which are sorted and merged.</summary>
    public void Update(List<IndexEntry> entries, TreeStore store) => Update(entries, start: 0, prefix: [], store);

    public void AddTo(IndexWriter index)
    {
        using var content = new MemoryStream();
        Write(content, []);
        index.AddExtension("TREE"u8, content.GetBuffer().AsSpan(0, (int)content.Length));
    }

    // Each folder is: name, NUL, entry count, space, subfolder count, line feed, and the id unless the count is -1.
    private static CacheTree? TryParse(
        ref ReadOnlySpan<byte> rest, ObjectFormat format, int depth, out ByteString name)
    {
        var nameLength = rest.IndexOf((byte)0);
        name = rest[..Math.Max(nameLength, 0)];
        rest = rest[(nameLength + 1)..];
        if (nameLength < 0 || depth > Limits.TreeDepth || !TryReadNumber(ref rest, out var entryCount) ||
            !TryReadNumber(ref rest, out var subtreeCount) || (entryCount >= 0 && rest.Length < format.IdLength()))
        {
            return null;
        }

        var result = new CacheTree { _entryCount = Math.Max(entryCount, Invalid) };
        if (entryCount >= 0)
        {
            result.Id = new ObjectId(IndexReader.Take(ref rest, format.IdLength()));
        }

        for (; subtreeCount > 0; subtreeCount--)
        {
            if (TryParse(ref rest, format, depth + 1, out var innerName) is not { } subtree)
            {
                return null;
            }

            result._subtrees[innerName] = subtree;
        }

        return result;
    }

    private static bool TryReadNumber(ref ReadOnlySpan<byte> rest, out int number)
    {
        var isNumber = Utf8Parser.TryParse(rest, out number, out var length) && length < rest.Length;
        rest = isNumber ? rest[(length + 1)..] : rest;
        return isNumber;
    }

    private static void AddItem(MemoryStream tree, EntryMode mode, ReadOnlySpan<byte> name, ObjectId id)
    {
        tree.Write(Encoding.ASCII.GetBytes(Convert.ToString((int)mode, 8) + ' '));
        tree.Write(name);
        tree.WriteByte(0);
        tree.Write(id.Bytes);
    }

    private static bool IsInside(List<IndexEntry> entries, long at, ReadOnlySpan<byte> prefix) =>
        at < entries.Count && entries[(int)at].Path.StartsWith(prefix);

    /// <summary>Returns the position of the first entry after this folder.</summary>
    private int Update(List<IndexEntry> entries, int start, ReadOnlySpan<byte> prefix, TreeStore store)
    {
        var end = (long)start + _entryCount;
        if (_entryCount > 0 && IsInside(entries, end - 1, prefix) && !IsInside(entries, end, prefix))
        {
            return (int)end;
        }

        TreeLimits.EnsureDepth(prefix.Count((byte)'/'));
        var known = _subtrees;
        _subtrees = [];
        using var tree = new MemoryStream();
        var isComplete = true;
        var at = start;
        while (IsInside(entries, at, prefix))
        {
            var entry = entries[at];
            var rest = entry.Path.Span[prefix.Length..];
            if (rest.IndexOf((byte)'/') is >= 0 and var slash)
            {
                ByteString name = rest[..slash];
                var subtree = _subtrees[name] = known.GetValueOrDefault(name) ?? new CacheTree();
                at = subtree.Update(entries, at, entry.Path.Span[..(prefix.Length + slash + 1)], store);
                isComplete &= subtree._entryCount != Invalid;
                AddItem(tree, EntryMode.Tree, name.Span, subtree.Id);
            }
            else
            {
                at++;
                isComplete &= !entry.IsIntentToAdd;
                AddItem(tree, entry.Mode, rest, entry.Id);
            }
        }

        var id = isComplete ? store(tree.ToArray()) : null;
        (Id, _entryCount) = (id ?? default, id is null ? Invalid : at - start);
        return at;
    }

    private void Write(MemoryStream content, ReadOnlySpan<byte> name)
    {
        var counts = string.Create(CultureInfo.InvariantCulture, $"\0{_entryCount} {_subtrees.Count}\n");
        var id = Id;
        content.Write(name);
        content.Write(Encoding.ASCII.GetBytes(counts));
        content.Write(_entryCount == Invalid ? [] : id.Bytes);

        // git orders subfolders by the length of their names first.
        var names = new List<ByteString>(_subtrees.Keys);
        names.Sort((left, right) =>
            left.Length == right.Length ? ByteString.Compare(left, right) : left.Length - right.Length);
        foreach (var inner in names)
        {
            _subtrees[inner].Write(content, inner.Span);
        }
    }
}
