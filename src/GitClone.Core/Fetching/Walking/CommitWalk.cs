using GitClone.Core.Objects;

namespace GitClone.Core.Fetching.Walking;

/// <summary>
/// The commits that some tips reach. They are read newest first, and only as far back as a question needs.
/// </summary>
internal sealed class CommitWalk(
    IObjectSource objects, IReadOnlyCollection<ObjectId> tips, IReadOnlySet<ObjectId> shallow) : IDisposable
{
    private const int DenseSample = 256;
    private const int SparseSample = 8192;
    private const int SparseStride = 32;

    private readonly HashSet<ObjectId> _seen = [];
    private readonly List<ObjectId> _heads = [];
    private readonly List<ObjectId> _walked = [];
    private readonly PriorityQueue<ObjectId, long> _next = new();
    private IObjectReader? _reader;

    public bool IsEmpty => tips.Count == 0;

    /// <param name="time">Commits older than this are not read. With wrong clocks, that can miss a commit.</param>
    public bool Contains(in ObjectId commit, long time = long.MinValue)
    {
        Start();
        while (!_seen.Contains(commit) && StepUnlessOlderThan(time))
        {
        }

        return _seen.Contains(commit);
    }

    public IReadOnlyCollection<ObjectId> All()
    {
        Start();
        while (StepUnlessOlderThan(long.MinValue))
        {
        }

        return _seen;
    }

    /// <summary>Commits to send as haves: the tips, and some ancestors in case the server lacks the tips.</summary>
    public IEnumerable<ObjectId> Sample()
    {
        Start();
        while (_walked.Count < SparseSample && StepUnlessOlderThan(long.MinValue))
        {
        }

        return _heads.Concat(_walked.Where((_, age) => age < DenseSample || age % SparseStride == 0));
    }

    /// <summary>
    /// The tree of the first commit of this history that another commit's first parents lead to, or else of a tip.
    /// </summary>
    public ObjectId? TreeNearest(ObjectId commit)
    {
        Start();
        for (var step = 0; step < DenseSample && _heads.Count > 0 && !commit.IsZero; step++)
        {
            if (!_reader!.TryRead(commit, out var kind, out var content) || kind != ObjectKind.Commit)
            {
                break;
            }

            var header = new CommitHeader(content, objects.Format);
            var (tree, time, parent) = (header.Tree, header.Time, header.ParentCount > 0 ? header.Parent(0) : default);
            if (Contains(commit, time))
            {
                return tree;
            }

            commit = parent;
        }

        return _heads is [var head, ..]
            ? new CommitHeader(_reader!.Read(head, ObjectKind.Commit), objects.Format).Tree
            : null;
    }

    public void Dispose() => _reader?.Dispose();

    private void Start()
    {
        if (_reader is null && tips.Count > 0)
        {
            _reader = objects.OpenReader();
            _heads.AddRange(tips.Distinct().Select(tip => _reader.Peel(tip, out _)).Where(Enqueue));
        }
    }

    private bool StepUnlessOlderThan(long time)
    {
        if (!_next.TryPeek(out var id, out var age) || -age < time)
        {
            return false;
        }

        _walked.Add(_next.Dequeue());
        var commit = new CommitHeader(_reader!.Read(id, ObjectKind.Commit), objects.Format);
        var parents = new ObjectId[shallow.Contains(id) ? 0 : commit.ParentCount];
        for (var number = 0; number < parents.Length; number++)
        {
            parents[number] = commit.Parent(number);
        }

        Array.ForEach(parents, parent => Enqueue(parent));
        return true;
    }

    private bool Enqueue(ObjectId id)
    {
        if (_seen.Contains(id) || !_reader!.TryReadHeader(id, out var kind, out _) || kind != ObjectKind.Commit)
        {
            return false;
        }

        _next.Enqueue(id, -Math.Max(0, new CommitHeader(_reader.Read(id, kind), objects.Format).Time));
        return _seen.Add(id);
    }
}
