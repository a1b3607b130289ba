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
    private readonly PriorityQueue<Queued, long> _next = new();

    // The commits that the server has named, and the queued ones that it is not known to have.
    private readonly List<ObjectId> _common = [];
    private readonly HashSet<ObjectId> _uncommon = [];
    private IObjectReader? _reader;

    public bool IsEmpty => tips.Count == 0;

    /// <summary>Whether the server lists a commit. <see cref="Sample"/> goes no further back than that.</summary>
    public Predicate<ObjectId>? IsAdvertised { get; init; }

    /// <summary>After this many commits, <see cref="Contains"/> answers from those that it has seen.</summary>
    public int MaxSteps { get; init; } = int.MaxValue;

    /// <param name="time">Commits older than this are not read. With wrong clocks, that can miss a commit.</param>
    public bool Contains(in ObjectId commit, long time = long.MinValue)
    {
        Start();
        while (!_seen.Contains(commit) && _walked.Count < MaxSteps && StepUnlessOlderThan(time))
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
        while (_walked.Count < SparseSample && (IsAdvertised is null || _uncommon.Count > 0) &&
            StepUnlessOlderThan(long.MinValue))
        {
        }

        return _heads.Concat(_common).Concat(_walked.Where((_, age) => age < DenseSample || age % SparseStride == 0));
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
            foreach (var tip in tips.Distinct())
            {
                if (_reader.Peel(tip, out var kind) is var commit && kind == ObjectKind.Commit &&
                    Enqueue(commit, isCommon: false))
                {
                    _heads.Add(commit);
                }
            }

            // Those that are tips are named anyway.
            _common.Clear();
        }
    }

    private bool StepUnlessOlderThan(long time)
    {
        if (!_next.TryPeek(out var next, out var age) || -age < time)
        {
            return false;
        }

        _walked.Add(_next.Dequeue().Id);
        var isCommon = !_uncommon.Remove(next.Id);
        foreach (var parent in next.Parents)
        {
            Enqueue(parent, isCommon);
        }

        return true;
    }

    private bool Enqueue(ObjectId id, bool isCommon)
    {
        if (_seen.Contains(id))
        {
            _ = isCommon && _uncommon.Remove(id);
            return false;
        }

        if (!_reader!.TryRead(id, out var kind, out var content) || kind != ObjectKind.Commit)
        {
            return false;
        }

        var commit = new CommitHeader(content, objects.Format);
        _next.Enqueue(new Queued(id, shallow.Contains(id) ? [] : commit.Parents()), -Math.Max(0, commit.Time));
        if (!isCommon && IsAdvertised is not null)
        {
            (IsAdvertised(id) ? (ICollection<ObjectId>)_common : _uncommon).Add(id);
        }

        return _seen.Add(id);
    }

    private readonly record struct Queued(ObjectId Id, ObjectId[] Parents);
}
