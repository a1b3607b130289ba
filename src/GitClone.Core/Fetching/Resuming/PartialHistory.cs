using GitClone.Core.Fetching.Walking;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>The commits that have arrived so far, for choosing a few wants and haves that stand for many.</summary>
internal sealed class PartialHistory
{
    private readonly Dictionary<ObjectId, ObjectId[]> _parents = [];
    private readonly Dictionary<ObjectId, ObjectId> _targets = [];
    private readonly ConnectivityWalk _walk;

    public PartialHistory(ConnectivityWalk walk, IObjectSource objects, Advertisement server)
    {
        _walk = walk;
        using var reader = objects.OpenReader();
        var incomplete = new List<(ObjectId Id, long Time)>();
        foreach (var found in walk.Present.Where(found => found.Kind == ObjectKind.Commit).Reverse())
        {
            var commit = new CommitHeader(reader.Read(found.Id, ObjectKind.Commit), objects.Format);
            _parents[found.Id] = commit.Parents();
            if (found is { IsWanted: true, Level: < Completeness.Everything })
            {
                incomplete.Add((found.Id, commit.Time));
            }
        }

        Incomplete = [.. incomplete.OrderBy(commit => commit.Time).Select(commit => commit.Id)];

        // Packs send tag objects after all commits, so the advertisement says where a tag points.
        foreach (var entry in server.Refs.Where(entry => entry.Peeled is not null))
        {
            _targets[entry.Id] = entry.Peeled!.Value;
        }
    }

    /// <summary>The wanted commits that are present but lack something that they reach, oldest first.</summary>
    public List<ObjectId> Incomplete { get; }

    /// <summary>The fewest commits that reach all complete ones.</summary>
    public List<ObjectId> CompleteHeads() => Heads([.. _parents.Keys.Where(id => _walk.IsComplete(id))]);

    /// <summary>The commits that are missing, in the order of their children's age, oldest first.</summary>
    public IEnumerable<ObjectId> Gaps()
    {
        var missing = _walk.Missing.Select(found => found.Id).ToHashSet();
        return Incomplete.SelectMany(commit => _parents[commit]).Where(missing.Remove);
    }

    public ObjectId Peel(ObjectId tip) => _targets.GetValueOrDefault(tip, tip);

    public bool HasCommitOf(ObjectId tip) => _parents.ContainsKey(Peel(tip));

    /// <summary>One tip for each commit, without the tips whose commit is an ancestor of another's.</summary>
    public List<ObjectId> Heads(IReadOnlyCollection<ObjectId> tips)
    {
        var ancestors = new HashSet<ObjectId>();
        var pending = new Stack<ObjectId>(tips.Select(Peel));
        while (pending.TryPop(out var commit))
        {
            foreach (var parent in _parents.GetValueOrDefault(commit, []).Where(ancestors.Add))
            {
                pending.Push(parent);
            }
        }

        return [.. tips.Where(tip => !ancestors.Contains(Peel(tip))).DistinctBy(Peel)];
    }
}
