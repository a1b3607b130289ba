using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>Tells whether one commit is in the history of another.</summary>
internal static class Ancestry
{
    private const long ClockSkew = 24 * 60 * 60;

    /// <summary>The exact answer. It reads little beyond the place where the two histories meet.</summary>
    public static bool IsAncestor(this CommitGraph graph, ObjectId ancestor, ObjectId tip)
    {
        // No commit of the ancestor's own history leads back to the ancestor.
        var older = new CommitWalk(graph, [ancestor]);
        var newer = new CommitWalk(graph, [tip]) { ContinuesFrom = id => !older.Contains(id, graph.Time(id)) };
        return newer.Contains(ancestor);
    }

    /// <summary>
    /// A quick answer, which reads no commit that is much older than the ancestor. With wrong clocks it can be a
    /// false no, but never a false yes.
    /// </summary>
    public static bool IsNearAncestor(this CommitGraph graph, ObjectId ancestor, ObjectId tip) =>
        graph.Has(ancestor) && new CommitWalk(graph, [tip]).Contains(ancestor, graph.Time(ancestor) - ClockSkew);

    public static bool IsReachable(this CommitGraph graph, ObjectId commit, IReadOnlyCollection<ObjectId> tips) =>
        new CommitWalk(graph, tips).Contains(commit);

    /// <summary>
    /// How many commits the tip has that the other lacks. As in git, a commit whose clock was wrong by a long time can
    /// make that too many.
    /// </summary>
    public static int CountAhead(this CommitGraph graph, ObjectId tip, ObjectId other)
    {
        var shared = new CommitWalk(graph, [other]);
        var own = new CommitWalk(graph, [tip]) { ContinuesFrom = id => !shared.Contains(id, graph.Time(id)) };
        var commits = own.AllOrFail();
        var oldest = commits.Select(graph.Time).DefaultIfEmpty().Min();
        return commits.Count(id => !shared.Contains(id, oldest - ClockSkew));
    }

    /// <summary>The commits that none of the tips reaches. With wrong clocks it can list too many.</summary>
    public static HashSet<ObjectId> NotReached(
        this CommitGraph graph, IEnumerable<ObjectId> commits, IReadOnlySet<ObjectId> tips)
    {
        var walk = new CommitWalk(graph, tips);
        return [.. commits.Where(id => !tips.Contains(id) && !walk.Contains(id, graph.Time(id) - ClockSkew))];
    }

    /// <summary>Whether the tip's history ends at a shallow commit behind which the other commit may lie.</summary>
    public static bool MayHideAncestor(this CommitGraph graph, ObjectId ancestor, ObjectId tip)
    {
        var (newer, older) = (new CommitWalk(graph, [tip]), new CommitWalk(graph, [ancestor]));
        return graph.Shallow.Any(commit => newer.Contains(commit) && !older.Contains(commit));
    }
}
