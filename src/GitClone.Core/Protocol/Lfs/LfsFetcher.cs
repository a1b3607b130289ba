using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>Fills the cache from wherever the remote and the settings lead.</summary>
internal sealed class LfsFetcher(LfsRemote remote, LfsSettings settings, LfsCache cache, Operation operation)
{
    /// <summary>Why each object that could not be had failed, by its oid. Only local I/O errors are thrown.</summary>
    public IReadOnlyDictionary<string, string> Fetch(IEnumerable<LfsPointer> pointers)
    {
        var lenders = cache.Lenders().ToList();
        var wanted = pointers.DistinctBy(pointer => pointer.Oid)
            .Where(pointer => !cache.Has(pointer) && !lenders.Exists(lender => cache.TryCopyFrom(lender, pointer)))
            .ToList();
        try
        {
            return wanted.Count == 0 ? new Dictionary<string, string>() : FetchFrom(Locate(out var isConfigured), isConfigured, wanted);
        }
        catch (CloneException failure)
        {
            return wanted.ToDictionary(pointer => pointer.Oid, _ => failure.Message);
        }
    }

    private GitUrl Locate(out bool isConfigured)
    {
        var text = settings.UrlFor(remote.RemoteName, out var isFromUser);
        isConfigured = text is not null;
        if (text is null)
        {
            return remote.Url;
        }

        var url = RemoteAddress.Resolve(text, settings.User, operation.Host).Effective;
        ProtocolPolicy.EnsureAllowed(url, isFromUser, settings.User, operation.Host);
        return url;
    }

    private IReadOnlyDictionary<string, string> FetchFrom(GitUrl url, bool isConfigured, List<LfsPointer> wanted)
    {
        if (url.LocalPath is null)
        {
            throw CloneException.InvalidArgument($"No LFS server is known for {url}. {isConfigured}");
        }

        var source = Repository.FindSource(url.LocalPath) is { } repository
            ? new LfsCache(repository.CommonDirectory, repository.Config, operation.Cancellation)
            : new LfsCache(url.LocalPath, GitConfig.Empty, operation.Cancellation);
        return wanted.Where(pointer => !cache.TryCopyFrom(source, pointer)).ToDictionary(
            pointer => pointer.Oid,
            _ => $"'{url}' has no sound copy of it. Run 'git lfs fetch' there, or name a server in lfs.url.");
    }
}
