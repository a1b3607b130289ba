using GitClone.Core.Objects;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>
/// The history behind tips that are known to be complete, such as the refs of a reference repository. It is walked
/// newest first, and only as far back as a question needs.
/// </summary>
internal sealed class TrustedHistory(
    IObjectSource objects, IReadOnlyCollection<ObjectId> tips, IReadOnlySet<ObjectId> shallow)
    : IDisposable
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

    public bool Contains(in ObjectId commit, long time)
    {
        while (!_seen.Contains(commit) && StepIfNotBefore(time))
        {
        }

        return _seen.Contains(commit);
    }

    /// <summary>Commits to tell a server of: the tips, and ancestors in case it does not know those.</summary>
    public IEnumerable<ObjectId> Sample()
    {
        while (_walked.Count < SparseSample && StepIfNotBefore(long.MinValue))
        {
        }

        return _heads.Concat(_walked.Where((_, age) => age < DenseSample || age % SparseStride == 0));
    }

    public void Dispose() => _reader?.Dispose();

    private bool StepIfNotBefore(long time)
    {
        if (_reader is null && tips.Count > 0)
        {
            _reader = objects.OpenReader();
            _heads.AddRange(tips.Select(tip => _reader.Peel(tip, out _)).Where(Enqueue));
        }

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
