using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>
/// The commits that some tips reach. They are read newest first, and only as far back as a question needs.
/// </summary>
internal sealed class CommitWalk(CommitGraph graph, IReadOnlyCollection<ObjectId> tips)
{
    private const int DenseSample = 256;
    private const int SparseSample = 8192;
    private const int SparseStride = 32;

    // These hold the graph's numbers.
    private readonly HashSet<int> _seen = [];
    private readonly List<int> _heads = [];
    private readonly List<int> _walked = [];
    private readonly PriorityQueue<int, long> _next = new();

    // The commits that the server has named, and the queued ones that it is not known to have.
    private readonly List<int> _common = [];
    private readonly HashSet<int> _uncommon = [];
    private int? _firstAbsent;
    private bool _hasStarted;

    public bool IsEmpty => tips.Count == 0;

    /// <summary>Whether the walk goes on to a commit's parents. Without it, it always does.</summary>
    public Predicate<ObjectId>? ContinuesFrom { get; init; }

    /// <summary>Whether the server lists a commit. <see cref="Sample"/> goes no further back than that.</summary>
    public Predicate<ObjectId>? IsAdvertised { get; init; }

    /// <summary>After this many commits, <see cref="Contains"/> answers from those that it has seen.</summary>
    public int MaxSteps { get; init; } = int.MaxValue;

    /// <param name="time">Commits older than this are not read. With wrong clocks, that can miss a commit.</param>
    public bool Contains(in ObjectId commit, long time = long.MinValue)
    {
        if (IsEmpty)
        {
            return false;
        }

        Start();
        var number = graph.NumberOf(commit);
        while (!_seen.Contains(number) && _walked.Count < MaxSteps && CanStep(time))
        {
            Step();
        }

        return _seen.Contains(number);
    }

    /// <summary>Newest first. Commits that are absent are left out.</summary>
    public IEnumerable<ObjectId> All()
    {
        Start();
        while (CanStep(long.MinValue))
        {
            Step();
        }

        return _walked.Select(graph.IdOf);
    }

    /// <summary>Like <see cref="All"/>, but an absent commit is CorruptData.</summary>
    public List<ObjectId> AllOrFail()
    {
        List<ObjectId> commits = [.. All()];
        return _firstAbsent is { } absent
            ? throw CloneException.Corrupt($"The commit {graph.IdOf(absent)} is missing.")
            : commits;
    }

    /// <summary>Commits to send as haves: the tips, and some ancestors in case the server lacks the tips.</summary>
    public IEnumerable<ObjectId> Sample()
    {
        Start();
        while (_walked.Count < SparseSample && (IsAdvertised is null || _uncommon.Count > 0) && CanStep(long.MinValue))
        {
            Step();
        }

        var ancestors = _walked.Where((_, age) => age < DenseSample || age % SparseStride == 0);
        return _heads.Concat(_common).Concat(ancestors).Select(graph.IdOf);
    }

    /// <summary>
    /// The tree of the first commit of this history that another commit's first parents lead to, or else of a tip.
    /// </summary>
    public ObjectId? TreeNearest(ObjectId commit)
    {
        Start();
        if (_heads.Count == 0)
        {
            return null;
        }

        for (var step = 0; step < DenseSample && !commit.IsZero && graph.Has(commit); step++)
        {
            if (Contains(commit, graph.Time(commit)))
            {
                return graph.Tree(commit);
            }

            commit = graph.Parents(commit).FirstOrDefault();
        }

        return graph.Tree(graph.IdOf(_heads[0]));
    }

    private void Start()
    {
        if (_hasStarted)
        {
            return;
        }

        _hasStarted = true;
        foreach (var commit in graph.CommitsOf(tips.Distinct()))
        {
            var number = graph.NumberOf(commit);
            if (TryEnqueue(number, isCommon: false))
            {
                _heads.Add(number);
            }
        }

        // The common commits that were found so far are tips, which the sample names anyway.
        _common.Clear();
    }

    private bool CanStep(long oldestTime) => _next.TryPeek(out _, out var age) && -age >= oldestTime;

    private void Step()
    {
        var number = _next.Dequeue();
        _walked.Add(number);
        var isCommon = !_uncommon.Remove(number);
        if (ContinuesFrom?.Invoke(graph.IdOf(number)) == false)
        {
            return;
        }

        for (var index = 0; index < graph.ParentCount(number); index++)
        {
            TryEnqueue(graph.Parent(number, index), isCommon);
        }
    }

    private bool TryEnqueue(int number, bool isCommon)
    {
        if (!graph.TryRead(number))
        {
            _firstAbsent ??= number;
            return false;
        }

        if (!_seen.Add(number))
        {
            if (isCommon)
            {
                _uncommon.Remove(number);
            }

            return false;
        }

        _next.Enqueue(number, -Math.Max(0, graph.TimeOf(number)));
        if (!isCommon && IsAdvertised is not null)
        {
            ICollection<int> group = IsAdvertised(graph.IdOf(number)) ? _common : _uncommon;
            group.Add(number);
        }

        return true;
    }
}
