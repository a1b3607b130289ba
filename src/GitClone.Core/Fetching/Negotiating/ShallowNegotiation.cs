using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>Finds out where the history of one fetch ends.</summary>
internal sealed class ShallowNegotiation(FetchSpec spec, RemoteConnection remote, Quarantine quarantine)
{
    private readonly ObjectStore _objects = quarantine.Objects;
    private readonly ShallowBoundary _boundary = quarantine.Boundary;
    private bool _knowsBoundary = spec is PromisedSpec;

    /// <summary>Takes over the boundary that a shallow remote lists.</summary>
    public void Start(CommitWalk complete) =>
        _boundary.StartFetch(remote.Server.Shallow.Where(commit => !IsComplete(commit, complete)));

    /// <summary>Asks the server for the shallow boundary, without the history.</summary>
    public void Learn(RequestSender sender, CommitWalk complete, bool usesCache)
    {
        // The question also shows that the server would give this caller a revision that the cache has.
        var mustAsk = spec.Limit.IsSet || (spec is RevisionSpec && usesCache);
        _knowsBoundary |= spec.Tips.Count == 0 || (!mustAsk && remote.Server.Version is 0 or 1);
        var query = BoundaryQuery.For(spec, [.. _boundary.Stored.Where(_objects.IsStored)], _objects);
        while (!_knowsBoundary)
        {
            var attempt = sender.Send(query, update => Accept(update, complete));
            if (attempt is not { Failure: { } failure, ShallowUpdate: null })
            {
                _knowsBoundary = true;
                return;
            }

            if (attempt.MayBeRefusal && WithSimplerHaves(query, attempt) is { } simpler)
            {
                query = simpler;
            }
            else
            {
                sender.WaitToRetry(RequestSender.Explain(failure, query));
            }
        }
    }

    public void Accept(ShallowUpdate update, CommitWalk complete)
    {
        if (spec.RejectsShallowSource && !spec.Limit.IsSet && update.Shallow.Count > 0)
        {
            throw FetchSpec.ShallowSourceRejected();
        }

        if (spec is not PromisedSpec)
        {
            // Commits that we have with their parents keep them, unless the spec asks for exactly this boundary.
            var isExact = spec is { Limit.IsSet: true, KeptBoundary: null };
            var shallow = update.Shallow.Where(commit => isExact || !IsComplete(commit, complete));
            _boundary.Apply(update with { Shallow = [.. shallow] }, keepsAbsent: isExact);
            _knowsBoundary = true;
        }
    }

    /// <summary>Finds the boundary of a depth without the server, if the stored history reaches that far.</summary>
    public bool TryCutLocally(CancellationToken cancellation)
    {
        if (spec.Limit.Depth is not { } depth)
        {
            return false;
        }

        using var graph = new CommitGraph(_objects, cancellation);
        foreach (var level in graph.Levels(graph.CommitsOf(spec.Tips)))
        {
            if (--depth == 0)
            {
                _boundary.Add(level);
                break;
            }

            if (level.Exists(commit => _boundary.Stored.Contains(commit) || !_objects.IsStored(commit)))
            {
                return false;
            }
        }

        return true;
    }

    // Some servers take only commits as haves. One that refuses even those sends a pack along with the boundary.
    private FetchRequest? WithSimplerHaves(FetchRequest query, FetchAttempt attempt)
    {
        var tags = remote.Server.Refs.Where(entry => entry.Peeled is not null).ToLookup(entry => entry.Id);
        if (query.Haves.Any(tags.Contains))
        {
            return query with { Haves = [.. query.Haves.Select(id => tags[id].FirstOrDefault()?.Peeled ?? id)] };
        }

        return attempt.IsRefusal && query.Haves.Count > 0 ? query with { Haves = [] } : null;
    }

    private bool IsComplete(ObjectId commit, CommitWalk complete) =>
        _objects.IsStored(commit) && complete.Contains(commit);
}
