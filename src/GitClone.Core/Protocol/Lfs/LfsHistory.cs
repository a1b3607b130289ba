using GitClone.Core.History;
using GitClone.Core.Objects;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>Searches all history for LFS pointers. Objects that a shallow or partial clone lacks are skipped.</summary>
internal sealed class LfsHistory
{
    private const int MaxPlaces = 10_000_000;

    private readonly IObjectReader _reader;
    private readonly CancellationToken _cancellation;

    // The top trees of the tips, and then of all other commits.
    private readonly List<ObjectId> _trees;
    private readonly int _tipCount;

    // The top trees of the commits at which the history that needs no search begins.
    private readonly List<ObjectId> _searchedTrees;

    /// <param name="searched">History that needs no search.</param>
    public LfsHistory(
        CommitGraph graph, IReadOnlyList<ObjectId> tips, CancellationToken cancellation, CommitWalk? searched = null)
    {
        (_reader, _cancellation) = (graph.Reader, cancellation);
        var heads = graph.CommitsOf(tips).Distinct().ToList();
        bool IsNew(ObjectId commit) => searched?.Contains(commit, graph.Time(commit)) != true;
        var walk = new CommitWalk(graph, heads) { ContinuesFrom = IsNew };
        var commits = heads.Union(walk.All()).ToList();
        _trees = commits.ConvertAll(graph.Tree);
        _searchedTrees = searched is null ? [] : [.. commits.Where(commit => !IsNew(commit)).Select(graph.Tree)];
        _tipCount = heads.Count;
    }

    private delegate void BlobVisitor(Place folder, ReadOnlySpan<byte> name, in ObjectId id);

    public ObjectId FirstTree => _trees[0];

    /// <summary>
    /// Whether 'filter=lfs' is in any .gitattributes of a tip, or in the top one of any commit. This quick check spares
    /// repositories without LFS the search of every tree and blob.
    /// </summary>
    public bool UsesLfs()
    {
        var files = new HashSet<ObjectId>();
        Walk(_trees.Take(_tipCount), (_, name, in id) =>
        {
            if (name.SequenceEqual(".gitattributes"u8))
            {
                files.Add(id);
            }
        });
        var entry = " .gitattributes\0"u8;
        foreach (var top in _trees.Skip(_tipCount))
        {
            var tree = Read(top, ObjectKind.Tree);
            if (tree.IndexOf(entry) is >= 0 and var at && tree.Length >= at + entry.Length + top.Bytes.Length)
            {
                files.Add(new ObjectId(tree.Slice(at + entry.Length, top.Bytes.Length)));
            }
        }

        return files.Any(file => Read(file, ObjectKind.Blob).IndexOf("filter=lfs"u8) >= 0);
    }

    /// <summary>
    /// Each pointer, with one of the paths that it has had. Those that the history takes over from where it needs no
    /// search are left out.
    /// </summary>
    public Dictionary<LfsPointer, ByteString> FindPointers()
    {
        var pointers = new Dictionary<LfsPointer, ByteString>();
        var seen = new HashSet<ObjectId>();
        Walk(_searchedTrees, (_, _, in id) => seen.Add(id));
        Walk(_trees, (folder, name, in id) =>
        {
            if (seen.Add(id) && ReadPointer(id) is { } pointer)
            {
                pointers.TryAdd(pointer, folder.PathOf(name));
            }
        });
        return pointers;
    }

    /// <summary>Each pointer that has ever had a path that the filter selects, with that path.</summary>
    public Dictionary<LfsPointer, ByteString> FindPointers(LfsPathFilter filter)
    {
        var pointers = new Dictionary<LfsPointer, ByteString>();
        var blobs = new Dictionary<ObjectId, LfsPointer?>();
        var places = new HashSet<(ObjectId, ByteString)>();
        Walk(_trees, IsNewPlace, (folder, name, in id) =>
        {
            if (!blobs.TryGetValue(id, out var pointer))
            {
                blobs[id] = pointer = ReadPointer(id);
            }

            if (pointer is not null && !pointers.ContainsKey(pointer) && filter.Selects(folder.PathOf(name).Span))
            {
                pointers[pointer] = folder.PathOf(name);
            }
        });
        return pointers;

        // A folder may have been renamed into the filter or out of it, so a tree is visited at each of its paths.
        // A few trees that name each other over and over have more paths than any real history.
        bool IsNewPlace(Place folder) => places.Count < MaxPlaces
            ? places.Add((folder.Tree, folder.PathOf([])))
            : throw new CloneException(
                ErrorId.LimitExceeded,
                "The history has too many folders to match against lfs.fetchInclude and lfs.fetchExclude. " +
                "Set both to nothing with -Config.");
    }

    private LfsPointer? ReadPointer(ObjectId blob) =>
        _reader.TryReadHeader(blob, out _, out var size) && size < LfsPointer.TooLarge
            ? LfsPointer.TryParse(Read(blob, ObjectKind.Blob))
            : null;

    private ReadOnlySpan<byte> Read(ObjectId id, ObjectKind expected)
    {
        _cancellation.ThrowIfCancellationRequested();
        return _reader.TryRead(id, out var kind, out var content) && kind == expected ? content : [];
    }

    /// <summary>Visits the files of each distinct tree.</summary>
    private void Walk(IEnumerable<ObjectId> tops, BlobVisitor visit)
    {
        var seen = new HashSet<ObjectId>();
        Walk(tops, folder => seen.Add(folder.Tree), visit);
    }

    private void Walk(IEnumerable<ObjectId> tops, Func<Place, bool> isNew, BlobVisitor visit)
    {
        var waiting = new Stack<Place>(tops.Select(top => new Place(top, null, [])).Where(isNew).Reverse());
        while (waiting.TryPop(out var folder))
        {
            // A copy, because the visitor reads other objects.
            var tree = new TreeReader(Read(folder.Tree, ObjectKind.Tree).ToArray(), folder.Tree.Format);
            while (tree.MoveNext())
            {
                if (tree.Mode == EntryMode.Tree)
                {
                    var inner = new Place(tree.Id, folder, tree.Name.ToArray());
                    if (isNew(inner))
                    {
                        waiting.Push(inner);
                    }
                }
                else if (tree.Mode is EntryMode.File or EntryMode.Executable)
                {
                    visit(folder, tree.Name, tree.Id);
                }
            }
        }
    }

    private sealed record Place(ObjectId Tree, Place? Parent, byte[] Name)
    {
        public ByteString PathOf(ReadOnlySpan<byte> name)
        {
            var path = new List<byte>(name.ToArray());
            for (var folder = this; folder.Parent is not null; folder = folder.Parent)
            {
                path.InsertRange(0, [.. folder.Name, (byte)'/']);
            }

            return new ByteString([.. path]);
        }
    }
}
