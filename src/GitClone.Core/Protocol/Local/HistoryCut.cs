using GitClone.Core.History;
using GitClone.Core.Objects;

namespace GitClone.Core.Protocol.Local;

/// <summary>The shallow boundary of a fetch from a local source.</summary>
/// <param name="Shallow">Commits that the client is to hold without their parents from now on.</param>
/// <param name="Unshallow">The client's shallow commits that now get their parents.</param>
/// <param name="Ends">All of the client's shallow commits, old and new.</param>
internal sealed record HistoryCut(List<ObjectId> Shallow, List<ObjectId> Unshallow, HashSet<ObjectId> Ends)
{
    private enum Inclusion
    {
        Outside,
        Whole,
        Cut,
    }

    /// <param name="excluded">The commits that the request's exclusions name.</param>
    public static HistoryCut Find(CommitGraph graph, List<ObjectId> tips, FetchRequest request, List<ObjectId> excluded)
    {
        var held = new HashSet<ObjectId>(request.Shallow);
        var limit = request.Limit;
        if (!limit.IsSet && graph.Shallow.Count == 0)
        {
            return new HistoryCut([], [], held);
        }

        var inclusions = limit switch
        {
            { IsSet: false } => [],
            { Depth: null } => WithinRange(graph, tips, limit.Since?.ToUnixTimeSeconds() ?? long.MinValue, excluded),
            { Depth: { } depth, Since: null } when excluded.Count == 0 => WithinDepth(graph, tips, depth),
            _ => throw new RequestRefusedException("a depth cannot be combined with a date or an exclusion"),
        };
        Inclusion InclusionOf(ObjectId id) =>
            graph.Shallow.Contains(id) ? Inclusion.Cut : inclusions.GetValueOrDefault(id);
        bool Passes(ObjectId id) =>
            InclusionOf(id) == Inclusion.Whole || (InclusionOf(id) == Inclusion.Outside && !held.Contains(id));

        // Like git, also report shallow commits that lie behind another one, although they are not sent.
        var reached = new CommitWalk(graph, tips) { ContinuesFrom = Passes }.AllOrFail();
        var shallow = reached.Union(inclusions.Keys)
            .Where(id => InclusionOf(id) == Inclusion.Cut && !held.Contains(id)).ToList();
        var unshallow = reached.FindAll(id => InclusionOf(id) == Inclusion.Whole && held.Contains(id));
        held.UnionWith(shallow);
        return new HistoryCut(shallow, unshallow, held);
    }

    /// <summary>
    /// A commit's depth is its shortest path from a tip. As in git, a root commit at the last level is marked shallow
    /// too.
    /// </summary>
    private static Dictionary<ObjectId, Inclusion> WithinDepth(CommitGraph graph, List<ObjectId> tips, int depth) =>
        graph.Levels(tips).Take(depth)
            .SelectMany((level, index) => level.Select(id => (Id: id, IsLast: index == depth - 1)))
            .ToDictionary(commit => commit.Id, commit => commit.IsLast ? Inclusion.Cut : Inclusion.Whole);

    /// <summary>
    /// Includes the commits that 'git rev-list --since --not' lists. A commit with any parent outside that list becomes
    /// shallow. A tip outside the list does not, so git sends its whole history.
    /// </summary>
    private static Dictionary<ObjectId, Inclusion> WithinRange(
        CommitGraph graph, List<ObjectId> tips, long since, List<ObjectId> excluded)
    {
        var listed = new CommitWalk(graph, tips) { ContinuesFrom = id => graph.Time(id) >= since }.All().ToHashSet();
        var old = listed.Where(id => graph.Time(id) < since).ToList();

        // As in git, an old commit also excludes its newer ancestors, but only when an exclusion is given too.
        listed.ExceptWith(excluded.Count == 0 ? old : new CommitWalk(graph, [.. excluded, .. old]).All());
        return listed.Count > 0
            ? listed.ToDictionary(
                id => id, id => graph.Parents(id).All(listed.Contains) ? Inclusion.Whole : Inclusion.Cut)
            : throw new RequestRefusedException("no commits selected for shallow requests");
    }
}
