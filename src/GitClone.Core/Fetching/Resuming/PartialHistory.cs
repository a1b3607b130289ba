using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>The commits that have arrived so far, for choosing a few wants and haves that stand for many.</summary>
internal sealed class PartialHistory : IDisposable
{
    private readonly Dictionary<ObjectId, ObjectId> _targets = [];
    private readonly ConnectivityWalk _walk;
    private readonly CommitGraph _graph;
    private readonly HashSet<ObjectId> _commits;

    public PartialHistory(ConnectivityWalk walk, IObjectSource objects, Advertisement server)
    {
        (_walk, _graph) = (walk, new CommitGraph(objects));
        var commits = walk.Present.Where(found => found.Kind == ObjectKind.Commit).Reverse().ToList();
        _commits = [.. commits.Select(found => found.Id)];
        Incomplete =
        [
            .. commits.Where(found => found is { IsWanted: true, Level: < Completeness.Everything })
                .Select(found => found.Id).OrderBy(_graph.Time),
        ];

        // Packs send tag objects after all commits, so the advertisement says where a tag points.
        foreach (var entry in server.Refs.Where(entry => entry.Peeled is not null))
        {
            _targets[entry.Id] = entry.Peeled!.Value;
        }
    }

    /// <summary>The wanted commits that are present but lack something that they reach, oldest first.</summary>
    public List<ObjectId> Incomplete { get; }

    /// <summary>The fewest commits that reach all complete ones.</summary>
    public List<ObjectId> CompleteHeads() => Heads([.. _commits.Where(id => _walk.IsComplete(id))]);

    /// <summary>The commits that are missing, in the order of their children's age, oldest first.</summary>
    public IEnumerable<ObjectId> Gaps()
    {
        var missing = _walk.Missing.Select(found => found.Id).ToHashSet();
        return Incomplete.SelectMany(_graph.Parents).Where(missing.Remove);
    }

    public ObjectId Peel(ObjectId tip) => _targets.GetValueOrDefault(tip, tip);

    public bool HasCommitOf(ObjectId tip) => _commits.Contains(Peel(tip));

    /// <summary>One tip for each commit, without the tips whose commit is an ancestor of another's.</summary>
    public List<ObjectId> Heads(IReadOnlyCollection<ObjectId> tips)
    {
        List<ObjectId> parents = [.. tips.Select(Peel).Where(_commits.Contains).SelectMany(_graph.Parents)];
        var walk = new CommitWalk(_graph, parents) { ContinuesFrom = _commits.Contains };

        // A parent that has not arrived is an ancestor too.
        var ancestors = walk.All().Where(_commits.Contains).SelectMany(_graph.Parents).Concat(parents).ToHashSet();
        return [.. tips.Where(tip => !ancestors.Contains(Peel(tip))).DistinctBy(Peel)];
    }

    public void Dispose() => _graph.Dispose();
}
