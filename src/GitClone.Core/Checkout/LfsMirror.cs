using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout;

/// <summary>What 'git lfs fetch --all' does, but under the settings that skip objects in a checkout.</summary>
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
        var filter = new LfsPathFilter(settings);
        var wanted = filter.SelectsAll ? pointers : history.FindPointers(filter);
        var reasons = new LfsFetcher(remote, settings, cache, operation).Fetch(wanted.Keys);
        var excluded = pointers.Where(found => !wanted.ContainsKey(found.Key) && !cache.Has(found.Key));
        WarnOfExcluded([.. excluded.Select(found => found.Value)], operation.Observer);
        List<PathFailure> failures =
        [
            .. wanted.Where(found => reasons.ContainsKey(found.Key.Oid))
                .Select(found => new PathFailure(found.Value, Explain(found.Key, reasons)))
                .OrderBy(failure => failure.Path, ByteString.Order),
        ];
        if (failures.Count == 0 || !settings.SkipsErrors)
        {
            return failures;
        }

        operation.Observer.Warning(
            $"The mirror lacks LFS content of {List(failures.Select(failure => failure.Path))}, because " +
            "lfs.skipDownloadErrors or GIT_LFS_SKIP_DOWNLOAD_ERRORS skips what fails. Each run tries again. " +
            $"'{ServerText.Clean(failures[0].Path.Span)}': {failures[0].Reason}");
        return [];
    }

    internal static string Explain(LfsPointer pointer, IReadOnlyDictionary<string, string> failures) =>
        $"Its LFS object {pointer.Oid[..12]} could not be downloaded: {failures[pointer.Oid]}";

    private static void WarnOfExcluded(List<ByteString> paths, ICloneObserver observer)
    {
        if (paths.Count > 0)
        {
            observer.Warning(
                $"The mirror lacks LFS content of {List(paths)}, because lfs.fetchInclude or lfs.fetchExclude leaves " +
                "it out. For a full backup, set both to nothing with -Config.");
        }
    }

    private static string List(IEnumerable<ByteString> paths) =>
        ServerText.List([.. paths.Distinct().Order(ByteString.Order)]);
}
