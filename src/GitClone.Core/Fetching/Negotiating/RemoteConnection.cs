using System.Security.Cryptography;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage.Caching;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>The remote repository, reached with retries. It connects on first use.</summary>
internal sealed class RemoteConnection : IDisposable
{
    private readonly RemoteRequest _request;
    private readonly Operation _operation;
    private IRemote? _remote;
    private Advertisement? _server;
    private HashSet<ObjectId>? _advertised;

    public RemoteConnection(
        RemoteRequest request,
        Network network,
        ConnectionOptions options,
        Operation operation,
        RepositoryCache? cache = null)
    {
        (_request, Network, _operation) = (request, network, operation);
        Retries = new RetrySchedule(options, operation);
        Lfs = new LfsRemote(request.Url, request.Name, network, options) { Cache = cache };
    }

    public GitUrl Url => _request.Url;

    public GitConfig Settings => _request.Settings;

    public Network Network { get; }

    public LfsRemote Lfs { get; }

    public RepositoryCache? Cache => Lfs.Cache;

    public RetrySchedule Retries { get; }

    public int Attempts => Retries.Attempts;

    public IRemote Remote => _remote ?? Open();

    /// <summary>The remote's latest list of refs and capabilities.</summary>
    public Advertisement Server => _server ?? ListRefs([RefName.Head]);

    /// <summary>Null while the remote has not been contacted.</summary>
    public string? ProtocolName => _server?.ProtocolName;

    /// <summary>
    /// Only git's own server answers a question about depth with an empty pack; JGit sends a snapshot. And over SSH
    /// or git://, protocol version 0 allows one request for each connection.
    /// </summary>
    public bool AnswersDepthQueriesForFree => Server.Kind == RemoteKind.Local ||
        (HasAgent("git/") && (Server.Version == 2 || Url.Transport is TransportKind.Http or TransportKind.Https));

    public bool Supports(RemoteFeatures features) => (Server.Features & features) == features;

    /// <summary>Whether a ref in the latest list names the object. It asks the remote nothing.</summary>
    public bool Advertises(ObjectId id) => _server is not null &&
        (_advertised ??= [.. _server.Refs.Select(entry => entry.Peeled ?? entry.Id)]).Contains(id);

    public bool HasAgent(string prefix) =>
        Server.Capabilities.Any(capability => capability.StartsWith("agent=" + prefix, StringComparison.Ordinal));

    public Advertisement ListRefs(IReadOnlyList<ByteString> prefixes)
    {
        _operation.Observer.Progress(new ProgressReport(ClonePhase.Connecting));
        (_server, _advertised) = (Retries.Run(() => Remote.ListRefs(prefixes)), null);
        _operation.Observer.Verbose($"The remote lists {_server.Refs.Count} refs (protocol {_server.ProtocolName}).");
        return _server;
    }

    public GitConfig? ListBundles() => Retries.Run(Remote.ListBundles);

    public void EnsureSupports(HistoryLimit limit)
    {
        var unsupported = limit.Depth is not null && !Supports(RemoteFeatures.Shallow) ? "-Depth"
            : limit.Since is not null && !Supports(RemoteFeatures.ShallowSince) ? "-ShallowSince"
            : limit.Exclude is { Count: > 0 } && !Supports(RemoteFeatures.ShallowExclude) ? "-ShallowExclude"
            : null;
        if (unsupported is not null && Server.Version is not null)
        {
            throw new CloneException(
                ErrorId.UnsupportedByServer, $"The server cannot cut history as {unsupported} asks. Clone without it.");
        }
    }

    /// <summary>
    /// Downloads a file into quarantine, and continues by range after a break or in a later run. Returns its path, or
    /// null where the server has no such file.
    /// </summary>
    public string? Download(GitUrl url, Quarantine quarantine)
    {
        // A signature in the query changes from run to run, and must not reach the disk.
        var name = SHA256.HashData(ByteString.FromText(SecretSettings.Storable(url.Text)).Span);
        var path = Path.Join(quarantine.DownloadDirectory, Convert.ToHexString(name, 0, 12));
        return File.Exists(path) || Retries.Run(Continue, () => Network.DownloadedBytes(path)) ? path : null;

        bool Continue()
        {
            var (held, received) = (Network.DownloadedBytes(path), Network.BytesReceived);
            var exists = Network.Download(url, path);

            // A server that ignores the range sends the whole file again, and then nothing was reused.
            var spared = exists ? new FileInfo(path).Length - (Network.BytesReceived - received) : 0;
            quarantine.CountReused(Math.Clamp(spared, 0, held));
            return exists;
        }
    }

    /// <summary>
    /// Parses an address that the server supplied. It must be a web address that protocol.allow permits.
    /// </summary>
    public GitUrl ResolveSupplied(string address)
    {
        var url = ProtocolPolicy.Resolve(address, fromUser: false, Settings, _operation.Host).Effective;
        return url.WebAddress is not null ? url : throw new CloneException(
            ErrorId.ProtocolNotAllowed, $"The server named '{url}', which is not a web address. Tell its operator.");
    }

    /// <summary>Hangs up. The next request connects again.</summary>
    public void Close()
    {
        _remote?.Dispose();
        _remote = null;
    }

    public void Dispose() => Close();

    private IRemote Open()
    {
        _remote = RemoteFactory.Open(_request, Network, _operation);
        if (_server is not null)
        {
            // Every kind of remote expects to list refs before it is asked for objects.
            _remote.ListRefs([RefName.Head]);
        }

        return _remote;
    }
}
