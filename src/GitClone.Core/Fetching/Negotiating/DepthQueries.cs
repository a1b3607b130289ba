using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>
/// Asks a server where a depth would cut history. Sending the tips as both wants and haves makes it report the
/// boundary without sending their objects.
/// </summary>
internal sealed class DepthQueries(RequestSender sender, IObjectSource objects)
{
    private const int FirstDepth = 4;
    private const int LastDepth = 1 << 29;

    public IReadOnlyList<ObjectId> BoundaryAt(IReadOnlyList<ObjectId> tips, int depth) =>
        Ask(new FetchRequest(tips) { Haves = tips }, depth).Shallow;

    /// <summary>The boundary of a depth at which the tip reaches a commit of ours. Null if it never does.</summary>
    public IReadOnlyList<ObjectId>? BoundaryPast(ObjectId ours, ObjectId tip)
    {
        // Our commit is sent as shallow, and the server unshallows it once the depth leads past it. Its parents are
        // sent as haves so that the server does not then send their history.
        using var graph = new CommitGraph(objects);
        var query = new FetchRequest([tip]) { Haves = [tip, .. graph.Parents(ours)], Shallow = [ours] };
        for (var depth = FirstDepth; depth <= LastDepth; depth *= 2)
        {
            var answer = Ask(query, depth);
            if (answer.Shallow.Count == 0 && !answer.Unshallow.Contains(ours))
            {
                // Either the history has ended, or our commit is the only one at this depth.
                answer = Ask(query, depth + 1);
                return answer.Unshallow.Contains(ours) ? answer.Shallow : null;
            }

            if (answer.Unshallow.Contains(ours))
            {
                return answer.Shallow;
            }
        }

        return null;
    }

    private ShallowUpdate Ask(FetchRequest query, int depth)
    {
        var answer = ShallowUpdate.None;
        while (!sender.TrySend(query with { Limit = new HistoryLimit(depth, null, null) }, update => answer = update))
        {
        }

        return answer;
    }
}
