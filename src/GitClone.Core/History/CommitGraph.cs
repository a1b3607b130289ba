using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>
/// A repository's commits, each read once and then known by a number. Walks that share a graph share that work.
/// </summary>
/// <param name="shallow">The commits whose parents are hidden. The set may change between questions.</param>
internal sealed class CommitGraph(
    IObjectSource objects, IReadOnlySet<ObjectId> shallow, CancellationToken cancellation = default) : IDisposable
{
    private readonly ObjectTable<Node> _nodes = new();
    private readonly List<int> _parents = [];
    private IObjectReader? _reader;

    /// <summary>A graph in which every commit has the parents that it names, whether they are present or not.</summary>
    public CommitGraph(IObjectSource objects, CancellationToken cancellation = default)
        : this(objects, new HashSet<ObjectId>(), cancellation)
    {
    }

    public IReadOnlySet<ObjectId> Shallow => shallow;

    public IObjectReader Reader => _reader ??= objects.OpenReader();

    public bool Has(ObjectId commit) => TryRead(NumberOf(commit));

    /// <summary>The commits that the tips name, through tags too. Any other tip is left out.</summary>
    public IEnumerable<ObjectId> CommitsOf(IEnumerable<ObjectId> tips)
    {
        foreach (var tip in tips)
        {
            var target = Reader.Peel(tip, out var kind);
            if (kind == ObjectKind.Commit)
            {
                yield return target;
            }
        }
    }

    public ObjectId Tree(ObjectId commit) => _nodes[Read(commit)].Tree;

    public long Time(ObjectId commit) => TimeOf(Read(commit));

    public ObjectId[] Parents(ObjectId commit)
    {
        var number = Read(commit);
        var parents = new ObjectId[ParentCount(number)];
        for (var index = 0; index < parents.Length; index++)
        {
            parents[index] = IdOf(Parent(number, index));
        }

        return parents;
    }

    /// <summary>Whether the history is cut at the commit. A root commit may be listed as shallow too.</summary>
    public bool HidesParentsOf(ObjectId commit) => shallow.Contains(commit) && _nodes[Read(commit)].ParentCount > 0;

    /// <summary>The commits at each depth, as --depth counts it. A level is read when the next is asked for.</summary>
    public IEnumerable<List<ObjectId>> Levels(IEnumerable<ObjectId> commits)
    {
        HashSet<ObjectId> seen = [];
        var level = commits.Where(seen.Add).ToList();
        while (level.Count > 0)
        {
            yield return level;
            level = [.. level.SelectMany(Parents).Where(seen.Add)];
        }
    }

    public int NumberOf(in ObjectId id) => _nodes.NumberOf(id) is >= 0 and var known ? known : _nodes.Add(new Node(id));

    public ObjectId IdOf(int number) => _nodes[number].Id;

    public long TimeOf(int number) => _nodes[number].Time;

    public int ParentCount(int number) =>
        shallow.Count > 0 && shallow.Contains(IdOf(number)) ? 0 : _nodes[number].ParentCount;

    public int Parent(int number, int index) => _parents[_nodes[number].FirstParent + index];

    /// <summary>False where the object is absent or no commit. That is not remembered, since it may arrive.</summary>
    public bool TryRead(int number)
    {
        cancellation.ThrowIfCancellationRequested();
        ref var node = ref _nodes[number];
        if (!node.IsRead && Reader.TryRead(node.Id, out var kind, out var content) && kind == ObjectKind.Commit)
        {
            var header = new CommitHeader(content, objects.Format);
            node = new Node(node.Id, header.Tree, header.Time, _parents.Count, header.ParentCount, IsRead: true);
            for (var index = 0; index < header.ParentCount; index++)
            {
                _parents.Add(NumberOf(header.Parent(index)));
            }
        }

        return node.IsRead;
    }

    public void Dispose() => _reader?.Dispose();

    private int Read(ObjectId commit)
    {
        var number = NumberOf(commit);
        return TryRead(number) ? number : throw CloneException.Corrupt($"The commit {commit} is missing.");
    }

    private readonly record struct Node(
        ObjectId Id, ObjectId Tree = default, long Time = 0, int FirstParent = 0, int ParentCount = 0,
        bool IsRead = false) : IHasObjectId;
}
