using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Local;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Fetching;

/// <summary>Fetches a commit by its id. If the server refuses that, the history of all its refs is searched.</summary>
internal sealed class RevisionFetch(
    Func<FetchSpec, FetchedHistory> fetch,
    RemoteConnection remote,
    Quarantine quarantine,
    CachedFetch? cache,
    Operation operation)
{
    /// <summary>The depth that git's protocol uses for --unshallow.</summary>
    public static HistoryLimit WholeHistory => new(int.MaxValue, null, null);

    /// <summary>The one commit that a prefix stands for. Throws RefNotFound.</summary>
    public static ObjectId Choose(string prefix, List<ObjectId> matches) => matches switch
    {
        [var commit] => commit,
        [] => throw new CloneException(
            ErrorId.RefNotFound, $"No branch, tag or commit of the remote is named {prefix}. Check -Ref."),
        _ => throw new CloneException(
            ErrorId.RefNotFound, $"The ids of {matches.Count} commits start with {prefix}. Give more digits."),
    };

    public FetchedHistory Run(FetchSpec spec)
    {
        var id = spec.Tips[0];
        var server = remote.Server;
        var isListed = server.WithHead().Any(entry => entry.Id == id);
        if (!isListed && server.Version is 0 or 1 && !remote.Supports(RemoteFeatures.WantsById))
        {
            return SearchAllRefs(spec, refusal: null);
        }

        try
        {
            return fetch(spec);
        }
        catch (RequestRefusedException refusal) when (!refusal.IsTransient && !isListed)
        {
            // In protocol version 2, git gives out every object that it has, so a refusal means that it has none.
            var isAbsent = server.Version is 2 or null &&
                refusal.Reason.Contains("not our ref", StringComparison.Ordinal) && !remote.HasAgent("JGit");
            return isAbsent ? throw FetchSpec.RevisionNotFound(id.ToString()) : SearchAllRefs(spec, refusal.Reason);
        }
        catch (CloneException error) when (
            error.Id == ErrorId.CorruptData && server.Version is null && !isListed && !quarantine.Objects.Contains(id))
        {
            throw FetchSpec.RevisionNotFound(id.ToString());
        }
    }

    /// <summary>The commits in the history of the tips whose ids start with the prefix.</summary>
    public List<ObjectId> Find(string prefix, IReadOnlyCollection<ObjectId> tips)
    {
        using var graph = new CommitGraph(quarantine.Objects, quarantine.Boundary.Commits, operation.Cancellation);
        var history = new CommitWalk(graph, tips);
        return [.. history.All().Where(id => id.ToString().StartsWith(prefix, StringComparison.OrdinalIgnoreCase))];
    }

    /// <summary>No protocol can ask for a prefix, so the history of the spec's tips is fetched and searched.</summary>
    public List<ObjectId> FetchAndFind(string prefix, FetchSpec spec)
    {
        FetchAllHistory(spec);
        var matches = Find(prefix, spec.Tips);
        quarantine.Boundary.Revert();
        return matches;
    }

    private void FetchAllHistory(FetchSpec spec)
    {
        quarantine.KeepsOnlyNeeded = true;
        fetch(spec with { Limit = quarantine.Boundary.Stored.Count > 0 ? WholeHistory : default });
    }

    // All history goes into quarantine, and only what the revision reaches is kept.
    private FetchedHistory SearchAllRefs(FetchSpec spec, string? refusal)
    {
        var id = spec.Tips[0];
        var boundary = quarantine.Boundary;
        operation.Observer.Verbose($"The server does not give out {id} by its id. Searching the history of its refs.");
        List<ObjectId> tips = [.. remote.ListRefs([]).WithHead().Select(entry => entry.Id).Distinct()];
        FetchAllHistory(spec with { Tips = tips });

        // The cache may have a commit that the server has withdrawn, or shows only to other callers.
        var isThere = cache?.IsAttached == true ? Find(id.ToString(), tips).Count > 0 : quarantine.Objects.Contains(id);
        if (!isThere)
        {
            quarantine.Discard();
            throw refusal is null ? FetchSpec.RevisionNotFound(id.ToString()) : new CloneException(
                ErrorId.RefNotFound,
                $"The server refused the revision {id} ({refusal}), and it is absent from the history of its refs. " +
                "Check it, and that a ref still leads to it.");
        }

        boundary.Add(FindBoundary(spec));
        if (spec.KeptBoundary is not null)
        {
            boundary.Add(boundary.Stored);
        }

        var walk = new ConnectivityWalk(quarantine.Objects, boundary.Commits, quarantine.Filter, null, operation)
            .Walk([id, .. boundary.UnshallowedParents()]);
        return new FetchedHistory(walk.EnsureComplete().Needed, []);
    }

    // Where the server would have cut the revision's history.
    private List<ObjectId> FindBoundary(FetchSpec spec)
    {
        using var graph = new CommitGraph(quarantine.Objects, quarantine.Boundary.Commits, operation.Cancellation);
        var reader = graph.Reader;
        List<ObjectId> excluded = [.. (spec.Limit.Exclude ?? []).Select(name =>
            Refspec.Parse(name).Select(remote.Server.Refs) is [var found, ..]
                ? reader.Peel(found.Id, out _)
                : throw FetchSpec.RevisionNotFound(name))];
        var commit = reader.Peel(spec.Tips[0], out var kind);
        var request = new FetchRequest(spec.Tips) { Limit = spec.Limit };
        return kind == ObjectKind.Commit ? HistoryCut.Find(graph, [commit], request, excluded).Shallow : [];
    }
}
