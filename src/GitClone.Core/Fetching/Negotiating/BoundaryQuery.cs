using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>
/// A request that makes a server report the shallow boundary and send no object. The server adds the parents of each
/// commit that it unshallows to the wants, so those are claimed as haves, like the tips. Otherwise it would send their
/// history, as deltas against the tips' files, which the repository may lack.
/// </summary>
internal static class BoundaryQuery
{
    /// <param name="shallow">The repository's shallow commits, all of which are present.</param>
    public static FetchRequest For(FetchSpec spec, List<ObjectId> shallow, IObjectSource objects)
    {
        if (shallow.Count == 0 || !spec.Limit.IsSet)
        {
            return new FetchRequest(spec.Tips) { Haves = spec.Tips, Shallow = shallow, Limit = spec.Limit };
        }

        using var graph = new CommitGraph(objects);
        var parents = shallow.Where(graph.Has).ToDictionary(commit => commit, graph.Parents);
        var claimed = spec.Tips.Concat(parents.Values.SelectMany(ids => ids));
        return new FetchRequest(spec.Tips)
        {
            Haves = ParentsFirst(claimed, parents),
            Shallow = shallow,
            Limit = spec.Limit,
        };
    }

    // git ignores a have that comes after its child, although it does not walk from a shallow child to that parent.
    private static List<ObjectId> ParentsFirst(IEnumerable<ObjectId> commits, Dictionary<ObjectId, ObjectId[]> parents)
    {
        List<ObjectId> ordered = [];
        HashSet<ObjectId> seen = [];
        var waiting = new Stack<(ObjectId Commit, bool AreParentsListed)>(commits.Select(commit => (commit, false)));
        while (waiting.TryPop(out var step))
        {
            if (step.AreParentsListed)
            {
                ordered.Add(step.Commit);
            }
            else if (seen.Add(step.Commit))
            {
                waiting.Push((step.Commit, true));
                foreach (var parent in parents.GetValueOrDefault(step.Commit, []))
                {
                    waiting.Push((parent, false));
                }
            }
        }

        return ordered;
    }
}
