using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Protocol.Local;

/// <summary>
/// Gathers what a fetch sends: all that the wants reach, less what the client has or its filter omits.
/// </summary>
internal sealed class ObjectSelection(
    IObjectReader reader, ObjectFilter? filter, PatternList? sparse, CancellationToken cancellation)
{
    private readonly HashSet<ObjectId> _sent = [];
    private readonly HashSet<ObjectId> _held = [];
    private readonly HashSet<ObjectId> _wantedTrees = [];

    /// <summary>
    /// The depth at which each tree was visited. A filter may decide differently when the same tree appears higher up
    /// or under another path.
    /// </summary>
    private readonly Dictionary<(ObjectId Id, ByteString Path), int> _visitedAtDepth = [];

    public List<ObjectId> Objects { get; } = [];

    /// <summary>Adds the wanted tags, trees and blobs, which no filter omits. Returns the wanted commits.</summary>
    public List<ObjectId> AddWants(IReadOnlyList<ObjectId> wants)
    {
        var commits = new List<ObjectId>();
        foreach (var want in wants)
        {
            var id = AddTagChain(want, out var kind);
            if (kind == ObjectKind.None)
            {
                throw new RequestRefusedException($"not our ref {id}");
            }

            if (kind == ObjectKind.Commit)
            {
                commits.Add(id);
                continue;
            }

            Add(id);
            if (kind == ObjectKind.Tree)
            {
                _wantedTrees.Add(id);
            }
        }

        return commits;
    }

    /// <param name="ends">Commits whose parents are not sent.</param>
    public void AddHistory(CommitGraph graph, List<ObjectId> tips, FetchRequest request, HashSet<ObjectId> ends)
    {
        var heldTips = HoldAll(request.Haves);
        var heldEnds = request.Shallow.ToHashSet();
        _held.UnionWith(new CommitWalk(graph, heldTips) { ContinuesFrom = id => !heldEnds.Contains(id) }.All());
        var commits = new CommitWalk(graph, tips) { ContinuesFrom = id => !_held.Contains(id) && !ends.Contains(id) }
            .AllOrFail();

        // As in git, only the trees next to the new commits are searched for what the client has.
        foreach (var edge in commits.Concat(ends.Count > 0 ? heldTips : []).Where(_held.Contains).ToList())
        {
            Hold(graph.Tree(edge));
        }

        commits.RemoveAll(_held.Contains);
        foreach (var commit in filter?.Omits(ObjectKind.Commit, 0, 0) == true ? commits.Intersect(tips) : commits)
        {
            Add(commit);
        }

        // Depth 0 is a commit's root tree, or the entries of a tree that is wanted by id.
        var tops = commits.ConvertAll(graph.Tree);
        foreach (var tree in _wantedTrees.Except(tops))
        {
            AddTree(tree, depth: -1);
        }

        tops.ForEach(tree => AddTree(tree, depth: 0));
    }

    public void AddTags(IReadOnlyList<RefEntry> tags)
    {
        foreach (var tag in tags)
        {
            if (tag.Peeled is { } peeled && _sent.Contains(peeled))
            {
                AddTagChain(tag.Id, out _);
            }
        }
    }

    private void Add(ObjectId id)
    {
        if (_sent.Add(id))
        {
            Objects.Add(id);
        }
    }

    private ObjectId AddTagChain(ObjectId id, out ObjectKind kind)
    {
        cancellation.ThrowIfCancellationRequested();
        var chain = new HashSet<ObjectId>();
        while (reader.TryReadHeader(id, out kind, out _) && kind == ObjectKind.Tag && chain.Add(id))
        {
            Add(id);
            id = TagHeader.Parse(reader.Read(id, ObjectKind.Tag), id.Format).Target;
        }

        return id;
    }

    /// <summary>
    /// Marks what the haves reach as present, and returns the commits among them. Unknown haves are ignored.
    /// </summary>
    private List<ObjectId> HoldAll(IReadOnlyList<ObjectId> haves)
    {
        var commits = new List<ObjectId>();
        foreach (var have in haves)
        {
            cancellation.ThrowIfCancellationRequested();
            var id = reader.Peel(have, out var kind);
            if (kind == ObjectKind.Commit)
            {
                commits.Add(id);
            }
            else if (kind == ObjectKind.Tree)
            {
                Hold(id);
            }
            else if (kind == ObjectKind.Blob)
            {
                _held.Add(id);
            }
        }

        return commits;
    }

    private void Hold(ObjectId root)
    {
        for (var pending = new Stack<ObjectId>(_held.Add(root) ? [root] : []); pending.TryPop(out var tree);)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var entries = new TreeReader(reader.Read(tree, ObjectKind.Tree), tree.Format); entries.MoveNext();)
            {
                if (entries.Kind != ObjectKind.None && _held.Add(entries.Id) && entries.Kind == ObjectKind.Tree)
                {
                    pending.Push(entries.Id);
                }
            }
        }
    }

    private void AddTree(ObjectId root, int depth)
    {
        var pending = new Stack<Place>([new Place(root, ObjectKind.Tree, depth, default, sparse is null)]);
        while (pending.TryPop(out var place))
        {
            cancellation.ThrowIfCancellationRequested();
            if (_held.Contains(place.Id) && !(place.Id == root && _wantedTrees.Contains(root)))
            {
                continue;
            }

            if (!IsOmitted(place))
            {
                Add(place.Id);
            }

            if (place.Kind == ObjectKind.Tree && NeedsVisit(place))
            {
                PushEntries(place, pending);
            }
        }
    }

    private bool IsOmitted(Place place)
    {
        if (filter is null || (place.Kind == ObjectKind.Blob && !place.IsMatched))
        {
            return filter is not null;
        }

        // Read the object's size only if it could change the answer.
        return filter.Omits(place.Kind, place.Depth, 0) ||
            (filter.Omits(place.Kind, place.Depth, long.MaxValue) &&
                reader.TryReadHeader(place.Id, out _, out var size) && filter.Omits(place.Kind, place.Depth, size));
    }

    private bool NeedsVisit(Place tree)
    {
        var below = tree.Depth + 1;
        var omitsAll = filter?.Omits(ObjectKind.Tree, below, 0) == true && filter.Omits(ObjectKind.Blob, below, 0);
        if (omitsAll || (_visitedAtDepth.TryGetValue((tree.Id, tree.Path), out var depth) && depth <= tree.Depth))
        {
            return false;
        }

        _visitedAtDepth[(tree.Id, tree.Path)] = filter is null ? 0 : tree.Depth;
        if (sparse is not null && _visitedAtDepth.Count > Limits.CheckoutPaths)
        {
            throw Limits.Exceeded("The number of folders", Limits.CheckoutPaths);
        }

        return tree.Depth <= Limits.TreeDepth ? true : throw Limits.Exceeded("The depth of a tree", Limits.TreeDepth);
    }

    private void PushEntries(Place tree, Stack<Place> pending)
    {
        for (var entries = new TreeReader(reader.Read(tree.Id, ObjectKind.Tree), tree.Id.Format); entries.MoveNext();)
        {
            if (entries.Kind == ObjectKind.None || (entries.Kind == ObjectKind.Blob && _sent.Contains(entries.Id)))
            {
                continue;
            }

            var path = sparse is null ? default : new ByteString([.. tree.Path.Span, (byte)'/', .. entries.Name]);
            var isMatched = sparse?.Decide(path.Span[1..], entries.Kind == ObjectKind.Tree) ?? tree.IsMatched;
            pending.Push(new Place(entries.Id, entries.Kind, tree.Depth + 1, path, isMatched));
        }
    }

    /// <param name="Path">With a leading slash, and only for a sparse filter.</param>
    /// <param name="IsMatched">The sparse patterns match it, or there are none.</param>
    private readonly record struct Place(ObjectId Id, ObjectKind Kind, int Depth, ByteString Path, bool IsMatched);
}
