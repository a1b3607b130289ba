using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching;

/// <summary>
/// Plans a fetch into a shallow repository so that it stays shallow. A plain fetch brings the whole history of a line
/// that bypasses the boundary, and a fetch with a depth moves the boundary. So the server is first asked where a depth
/// would cut, and those commits are then sent as shallow in a plain fetch. Where that question would cost a pack or a
/// new connection, moved refs are fetched as 'git pull' fetches them, and only new refs get a depth.
/// </summary>
internal sealed class ShallowFetch(
    RemoteConnection remote, Quarantine quarantine, IReadOnlyCollection<ObjectId> completeTips)
{
    /// <summary>The fetches that together fulfil the spec. Each must be migrated before the next is taken.</summary>
    public IEnumerable<FetchSpec> Split(FetchSpec spec)
    {
        if (spec.KeptBoundary is not { } kept || spec is RevisionSpec)
        {
            yield return spec;
            yield break;
        }

        var plain = spec with { Limit = default };
        if (quarantine.Boundary.Stored.Count == 0 || !remote.Supports(RemoteFeatures.Shallow))
        {
            yield return plain;
            yield break;
        }

        var depth = spec.Limit.Depth ?? 1;
        var first = plain with { ListAgain = null };
        if (!remote.AnswersDepthQueriesForFree)
        {
            if (spec.Limit.IsSet && kept.NewRefTips.Count > 0)
            {
                yield return first with { Tips = [.. spec.Tips.Except(kept.NewRefTips)] };
                yield return first with { Tips = NewAmong(kept.NewRefTips), Limit = new(depth, null, null) };
            }

            yield return plain;
            yield break;
        }

        var queries = new DepthQueries(new RequestSender(remote, quarantine), quarantine.Objects);
        if (kept.CurrentBranch is var (oldTip, newTip) && NewAmong([newTip]).Count > 0)
        {
            CutAt(queries.BoundaryPast(oldTip, newTip) ?? queries.BoundaryAt([newTip], depth));
            yield return first with { Tips = [newTip] };
        }

        if (spec.Limit.IsSet && NewAmong(spec.Tips) is [_, ..] tips)
        {
            CutAt(queries.BoundaryAt(tips, depth));
        }

        yield return first;
    }

    private void CutAt(IReadOnlyList<ObjectId> commits) => quarantine.Boundary.Add(NewAmong(commits));

    private List<ObjectId> NewAmong(IEnumerable<ObjectId> tips)
    {
        var objects = quarantine.Objects;
        using var graph = new CommitGraph(objects, quarantine.Boundary.Stored);
        var complete = new CommitWalk(graph, completeTips);
        return [.. tips.Where(tip => !objects.IsStored(tip) || !complete.Contains(graph.Reader.Peel(tip, out _)))];
    }
}
