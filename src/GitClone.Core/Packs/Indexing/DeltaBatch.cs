using System.Runtime.CompilerServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

internal struct DeltaNode
{
    public const int None = -1;

    public int Entry;
    public int Parent;
    public int FirstChild;
    public int NextSibling;

    /// <summary>The number of nodes in its subtree.</summary>
    public int Weight;

    /// <summary>How many deltas lead here from a whole object, counted up to the most that a branch may have.</summary>
    public byte Depth;

    /// <summary>Whether the whole object that its chain begins with is a blob.</summary>
    public bool IsBlob;

    /// <summary>
    /// Where the scanner left the inflated entry in the arena; None if it must be read from the file.
    /// </summary>
    public int ArenaOffset;

    /// <summary>False for an object that is built only as a base, and gets its id elsewhere.</summary>
    public bool NeedsHash;
}

/// <summary>Entries to resolve together, as trees with a whole object at the root and its deltas below.</summary>
internal sealed class DeltaBatch(EntryTable table, int firstEntry)
{
    // One file's history may be most of a pack. A branch with this many nodes is therefore split off, so that another
    // worker can take it. That worker builds the branch's bases again.
    private const int BranchWeight = 1024;
    private const int MaxBranchDepth = 64;
    private const int MaxReusedLength = 128 << 10;

    private readonly Dictionary<int, NodeNumber> _earlierNodes = [];
    private readonly List<int> _roots = [];
    private readonly List<int> _blobRoots = [];
    private readonly List<int> _path = [];
    private Dictionary<ObjectId, int>? _awaiting;
    private DeltaNode[] _nodes = new DeltaNode[256];
    private int[] _nodeNumbers = new int[256];
    private int _takenRoots;

    public NativeBuffer? Arena { get; set; }

    public int ArenaUsed { get; set; }

    public int Count { get; private set; }

    public bool HasRoom(int size) => Arena is null || size <= Arena.Length - ArenaUsed;

    public bool HasRootsLeft => _takenRoots < _roots.Count;

    public bool HasBlobs => _blobRoots.Count > 0;

    public ref DeltaNode this[int node] => ref _nodes[node];

    /// <summary>Takes over the tables of a batch that is finished. New memory costs a fault for each page.</summary>
    public DeltaBatch Reusing(DeltaBatch? finished)
    {
        if (finished is { _nodeNumbers.Length: <= MaxReusedLength })
        {
            (_nodes, _nodeNumbers) = (finished._nodes, finished._nodeNumbers);
            Array.Clear(_nodeNumbers);
        }

        return this;
    }

    /// <summary>Makes room in an empty batch, since growing by steps would leave as much garbage as it holds.</summary>
    public void Expect(int nodeCount) =>
        (_nodes, _nodeNumbers) = (new DeltaNode[Math.Max(nodeCount, 1)], new int[table.Count - firstEntry]);

    /// <summary>
    /// Adds an entry that has just arrived, unless more than so many of its bases would have to be built again.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool TryAdd(int entry, int arenaOffset, int maxRebuilt)
    {
        var parent = TracePath(entry, maxRebuilt);
        if (_path.Count - 1 > maxRebuilt)
        {
            return false;
        }

        AddPath(parent, hashAll: false);
        _nodes[Count - 1].ArenaOffset = arenaOffset;
        _nodes[Count - 1].NeedsHash = true;
        return true;
    }

    /// <summary>Adds an unresolved entry with all that it builds on, while no worker runs.</summary>
    public void Add(int entry)
    {
        if (NodeOf(entry) == DeltaNode.None)
        {
            AddPath(TracePath(entry, int.MaxValue), hashAll: true);
        }
    }

    /// <summary>
    /// Links each node to its children, the heaviest first. Workers take that one last, and so hold only a
    /// logarithmic number of bases however the deltas branch.
    /// </summary>
    public void Seal()
    {
        for (var number = Count - 1; number >= 0; number--)
        {
            ref var node = ref _nodes[number];
            if (node.Parent == DeltaNode.None)
            {
                continue;
            }

            if (node is { Weight: >= BranchWeight, Depth: < MaxBranchDepth })
            {
                (node.IsBlob ? _blobRoots : _roots).Insert(0, number);
                continue;
            }

            ref var parent = ref _nodes[node.Parent];
            parent.Weight += node.Weight;
            var isHeaviest = parent.FirstChild == DeltaNode.None || node.Weight > _nodes[parent.FirstChild].Weight;
            ref var link = ref isHeaviest ? ref parent.FirstChild : ref _nodes[parent.FirstChild].NextSibling;
            (node.NextSibling, link) = (link, number);
        }
    }

    /// <summary>Until this is called, only commits, trees and tags can be taken.</summary>
    public void ReleaseBlobs() => _roots.AddRange(_blobRoots);

    public bool TryTakeRoot(out int node)
    {
        var turn = HasRootsLeft ? Interlocked.Increment(ref _takenRoots) - 1 : int.MaxValue;
        node = turn < _roots.Count ? _roots[turn] : DeltaNode.None;
        return node != DeltaNode.None;
    }

    /// <summary>The first of the ref deltas that wait for this object, with the others as its siblings.</summary>
    public int TakeAwaiting(in ObjectId id)
    {
        if (_awaiting is null)
        {
            return DeltaNode.None;
        }

        lock (_awaiting)
        {
            return _awaiting.Remove(id, out var node) ? node : DeltaNode.None;
        }
    }

    // Lists the entry and its bases up to one that has a node, which is returned, or to the top of the chain.
    private int TracePath(int entry, int maxBases)
    {
        _path.Clear();
        while (true)
        {
            _path.Add(entry);
            entry = table[entry].Base;
            var node = entry == PackEntry.NoBase ? DeltaNode.None : NodeOf(entry);
            if (entry == PackEntry.NoBase || node != DeltaNode.None || _path.Count - 1 > maxBases)
            {
                return node;
            }
        }
    }

    private void AddPath(int parent, bool hashAll)
    {
        for (var step = _path.Count - 1; step >= 0; step--)
        {
            parent = AddNode(_path[step], parent);
            _nodes[parent].NeedsHash = hashAll && !table[_path[step]].IsResolved;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int AddNode(int entry, int parent)
    {
        if (Count == _nodes.Length)
        {
            Array.Resize(ref _nodes, 2 * Count);
        }

        ref var node = ref _nodes[Count];
        node.Entry = entry;
        node.Parent = parent;
        node.Weight = 1;
        node.FirstChild = node.NextSibling = node.ArenaOffset = DeltaNode.None;
        node.IsBlob = parent == DeltaNode.None ? table[entry].Type == EntryType.Blob : _nodes[parent].IsBlob;
        node.Depth = (byte)(parent == DeltaNode.None ? 0 : Math.Min(_nodes[parent].Depth + 1, MaxBranchDepth));
        if (table[entry].AwaitsBase)
        {
            node.Depth = MaxBranchDepth;
            _awaiting ??= [];
            node.NextSibling = _awaiting.GetValueOrDefault(table[entry].Id, DeltaNode.None);
            _awaiting[table[entry].Id] = Count;
        }
        else if (parent == DeltaNode.None)
        {
            (node.IsBlob ? _blobRoots : _roots).Add(Count);
        }

        Remember(entry, Count);
        return Count++;
    }

    private void Remember(int entry, int node)
    {
        if (entry < firstEntry)
        {
            _earlierNodes[entry] = new NodeNumber(node);
            return;
        }

        if (entry - firstEntry >= _nodeNumbers.Length)
        {
            Array.Resize(ref _nodeNumbers, 2 * (entry - firstEntry));
        }

        _nodeNumbers[entry - firstEntry] = node + 1;
    }

    private int NodeOf(int entry) =>
        entry < firstEntry ? (_earlierNodes.TryGetValue(entry, out var node) ? node.Value : DeltaNode.None)
        : entry - firstEntry < _nodeNumbers.Length ? _nodeNumbers[entry - firstEntry] - 1
        : DeltaNode.None;

    // A dictionary of plain integers is not precompiled, and would run unoptimized for most of a clone.
    private readonly record struct NodeNumber(int Value);
}
