using GitClone.Core.Storage.Caching;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>The git remote whose LFS objects are wanted. Nothing connects until one is.</summary>
internal sealed record LfsRemote(GitUrl Url, string RemoteName, Network Network, ConnectionOptions Connection)
{
    /// <summary>The full name of the ref being checked out, which some servers authorise by.</summary>
    public string? Ref { get; init; }

    public RepositoryCache? Cache { get; init; }
}
