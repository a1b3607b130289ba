using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>Fills the LFS cache from alternates, -Cache, a local source or an LFS server.</summary>
internal sealed class LfsFetcher(LfsRemote remote, LfsSettings settings, LfsCache cache, Operation operation)
{
    /// <summary>
    /// Fetches the objects, and returns the reason for each one that failed, by its oid. Errors of the local disk are
    /// thrown. Unfinished downloads of all other objects are deleted.
    /// </summary>
    public IReadOnlyDictionary<string, string> Fetch(IEnumerable<LfsPointer> pointers)
    {
        var alternates = cache.Alternates().ToList();
        var wanted = pointers.DistinctBy(pointer => pointer.Oid)
            .Where(pointer => !cache.Has(pointer) && !cache.TryAdoptLeftover(pointer))
            .Where(pointer => !alternates.Exists(other => cache.TryCopyFrom(other, pointer)))
            .ToList();
        using var entry = wanted.Count > 0 ? remote.Cache?.Lock(operation) : null;
        var shared = entry is null ? null : new SharedLfsContent(entry, cache, operation);
        wanted.RemoveAll(pointer => shared?.TryTake(pointer) == true);
        var failures = FetchOrExplain(wanted);
        shared?.Store(wanted.Where(pointer => !failures.ContainsKey(pointer.Oid)));
        cache.DeleteDrafts(isStillWanted: failures.ContainsKey);
        return failures;
    }

    private static bool IsLocal(GitUrl url) => url.Transport is TransportKind.Local or TransportKind.File;

    private IReadOnlyDictionary<string, string> FetchOrExplain(List<LfsPointer> wanted)
    {
        try
        {
            // A local source may be a backup, whose .lfsconfig names a server that is gone.
            if (wanted.Count > 0 && IsLocal(remote.Url) && settings.UrlFor(remote.RemoteName, out _) is not null)
            {
                var absent = Copy(wanted, remote.Url.LocalPath!);
                wanted = wanted.FindAll(pointer => absent.ContainsKey(pointer.Oid));
            }

            return wanted.Count == 0 ? new Dictionary<string, string>() : FetchFromSource(wanted);
        }
        catch (CloneException failure)
        {
            return wanted.ToDictionary(pointer => pointer.Oid, _ => failure.Message);
        }
    }

    private IReadOnlyDictionary<string, string> FetchFromSource(List<LfsPointer> wanted)
    {
        var url = remote.Url;
        var configured = settings.UrlFor(remote.RemoteName, out var isFromUser);
        if (configured is not null)
        {
            url = ProtocolPolicy.Resolve(configured, isFromUser, settings.User, operation.Host).Effective;
        }

        if (IsLocal(url))
        {
            return Copy(wanted, url.LocalPath!);
        }

        var connection = settings.ApplyTo(remote.Connection, url);
        var tuned = remote with { Connection = connection, Network = remote.Network.With(connection) };
        var endpoint = new LfsEndpoint(url, configured is not null, tuned, settings, operation.Host);
        var api = new LfsBatchApi(endpoint, tuned, operation);
        return new LfsDownloads(api, tuned, settings, cache, wanted, operation).Run();
    }

    private Dictionary<string, string> Copy(List<LfsPointer> wanted, string path)
    {
        var source = Repository.FindSource(path) is { } repository
            ? new LfsCache(repository.CommonDirectory, repository.Config, operation.Cancellation)
            : new LfsCache(path, GitConfig.Empty, operation.Cancellation);
        List<LfsCache> stores = [source, source.Kept(), .. source.Alternates()];
        var failures = new Dictionary<string, string>();
        for (var done = 0; done < wanted.Count; done++)
        {
            operation.Observer.Progress(new ProgressReport(ClonePhase.DownloadingLfs, done, wanted.Count));
            if (!stores.Exists(store => cache.TryCopyFrom(store, wanted[done])))
            {
                failures[wanted[done].Oid] =
                    $"'{path}' has no intact copy of it. Run 'git lfs fetch' there, or name a server in lfs.url.";
            }
        }

        return failures;
    }
}
