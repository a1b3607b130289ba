using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout;

/// <summary>What 'git lfs fetch --all' does.</summary>
internal static class LfsMirror
{
    /// <summary>
    /// Fetches the LFS objects of all history, and returns a path for each one that failed. The .lfsconfig of the first
    /// tip applies, so pass HEAD first. Objects that a shallow or partial clone lacks are skipped.
    /// </summary>
    /// <returns>Null where the history does not use LFS.</returns>
    public static IReadOnlyList<PathFailure>? FetchAll(
        string gitDirectory,
        IObjectSource objects,
        IReadOnlyList<ObjectId> tips,
        GitConfig config,
        LfsRemote remote,
        Operation operation)
    {
        using var graph = new CommitGraph(objects, operation.Cancellation);
        var history = new LfsHistory(graph, tips, operation.Cancellation);
        if (!history.UsesLfs())
        {
            return null;
        }

        if (new LfsSettings(config, GitConfig.Empty, operation.Host).SkipsSmudge)
        {
            operation.Observer.Warning(
                "The mirror gets no LFS objects, because GIT_LFS_SKIP_SMUDGE or the LFS filter's setting skips them. " +
                "Remove that for a full backup, or give -SkipLfs.");
            return [];
        }

        var pointers = history.FindPointers();
        var settings = LfsSettings.Load(config, graph.Reader, history.FirstTree, operation);
        var cache = new LfsCache(gitDirectory, config, operation.Cancellation);
        var failures = new LfsFetcher(remote, settings, cache, operation).Fetch(pointers.Keys);
        return
        [
            .. pointers.Where(found => failures.ContainsKey(found.Key.Oid))
                .Select(found => new PathFailure(found.Value, Explain(found.Key, failures)))
                .OrderBy(failure => failure.Path, ByteString.Order),
        ];
    }

    internal static string Explain(LfsPointer pointer, IReadOnlyDictionary<string, string> failures) =>
        $"Its LFS object {pointer.Oid[..12]} could not be downloaded: {failures[pointer.Oid]}";
}
