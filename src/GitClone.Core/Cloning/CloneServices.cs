using System.Collections.Concurrent;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Smart;
using GitClone.Core.Storage.Caching;
using GitClone.Core.Transports;

namespace GitClone.Core.Cloning;

/// <summary>
/// What all clones of one command share, beside the workers and memory of an <see cref="Operation"/>.
/// </summary>
internal sealed record CloneServices(
    ConfigLoader Configs, Planner Planner, TransportSession Transports, CapabilityCache Capabilities)
{
    private readonly ConcurrentDictionary<string, CacheFolder> _caches = [];

    /// <summary>Only this is not shared: each clone has its own, together with its submodules.</summary>
    public SavedRefs Saved { get; init; } = new();

    public RemoteConnection Connect(ClonePlan plan, GitConfig settings, Operation operation)
    {
        // Filters, bundle lists and packfile URIs are capabilities that can differ between one host's repositories.
        var needsOwnCapabilities = plan.Filter is not null || settings.Get(plan.RemoteKey("promisor")) is not null ||
            settings.Get("transfer.bundleURI") is not null || settings.Get("fetch.uriProtocols") is not null;
        var request = new RemoteRequest(plan.Source, plan.Origin, settings)
        {
            GitDirectory = plan.GitDirectory,
            UploadPack = plan.Options.UploadPack,
            ServerOptions = plan.Options.ServerOption,
            CapabilityCache = needsOwnCapabilities ? null : Capabilities,
        };
        var network = Transports.For(settings, plan.Options.AddressFamily, operation, plan.Origin);
        return new RemoteConnection(request, network, Transports.Options, operation, CacheOf(plan));
    }

    private RepositoryCache? CacheOf(ClonePlan plan) => plan is { Options.Cache: { } folder, UsesCache: true }
        ? new RepositoryCache(
            _caches.GetOrAdd(folder, root => new CacheFolder(root)),
            plan.Source.Identity,
            RepositoryCache.MaxBytes(plan.Settings),
            Configs.Load())
        : null;
}
