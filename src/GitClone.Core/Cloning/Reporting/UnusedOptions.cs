using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Cloning.Setup;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Local;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Reporting;

/// <summary>Warns of options that a run accepts and does not apply, so that none is ignored in silence.</summary>
internal sealed class UnusedOptions(ClonePlan plan, Policy policy, ICloneObserver observer)
{
    private readonly CloneOptions _options = plan.Options;

    public void Warn(
        SeedChoice seeds,
        Advertisement server,
        RefSelection selection,
        Repository repository,
        FetchedRefs fetchedRefs,
        Fetcher fetcher)
    {
        foreach (var warning in selection.Warnings)
        {
            observer.Warning(warning);
        }

        Say(selection is { IsAsCloned: true, Pin: null, Head.Id: null }, selection.Refs.Count == 0
            ? "The repository is empty."
            : "The remote's HEAD names an absent branch, so nothing is checked out. Name one with -Branch.");
        Say(
            _options is { Cache: not null, Submodule: null, RecurseSubmodules: false } && !plan.UsesCache,
            "-Cache is not used for a local path, a bundle or a remote helper.");
        Say(
            plan.UsesCache && fetcher.Filter?.SparseBlob is not null,
            "-Cache saves no download under a sparse:oid filter, since only the server knows what that keeps.");
        if (policy.FollowsCommand)
        {
            WarnAsGitWould(seeds.IsLocalCopy, server);
        }

        if (!policy.IsClone && _options.Submodule is null && !plan.IsFromClone)
        {
            WarnOfExisting(repository, fetchedRefs, fetcher);
        }
    }

    // git accepts these where they can do nothing.
    private void WarnAsGitWould(bool isLocalCopy, Advertisement server)
    {
        var isWhole = isLocalCopy || server.Kind == RemoteKind.Bundle;
        var remedy = isLocalCopy
            ? "in a local clone. Use a file:// URL or -Local:$false"
            : "when the source is a bundle";
        Say(isWhole && plan.Limit.IsSet, $"-Depth, -ShallowSince and -ShallowExclude cut no history {remedy}.");
        Say(isWhole && _options.Filter is not null, $"-Filter leaves nothing out {remedy}.");
        Say(
            !isWhole && _options.Filter is not null && (server.Features & RemoteFeatures.Filter) == 0,
            "The server does not support filters, so -Filter leaves nothing out.");
        Say(
            !isLocalCopy && (_options.Local == true || _options.Shared || _options.NoHardlinks),
            "-Local, -Shared and -NoHardlinks apply only to the path of a repository that is not shallow.");
        Say(
            isLocalCopy && policy.IsClone && (_options.Seed.Count > 0 || _options.BundleUri is not null),
            $"-Seed and -BundleUri save nothing {remedy}.");
        Say(
            _options.UploadPack is not null && plan.Source.Transport is not (TransportKind.Ssh or TransportKind.Helper),
            "-UploadPack applies only to SSH and remote helpers.");
        Say(
            _options.ServerOption.Count > 0 && server.Version is null,
            "This source has no server to take -ServerOption.");
        Say(
            !_options.RecurseSubmodules && (_options.ShallowSubmodules == true || _options.RemoteSubmodules == true),
            "-ShallowSubmodules and -RemoteSubmodules apply only with -RecurseSubmodules.");
        Say(
            plan.SecretConfig.Count > 0,
            "-Config settings that hold a secret are used for this clone, and not saved in it.");
    }

    private void WarnOfExisting(Repository repository, FetchedRefs fetchedRefs, Fetcher fetcher)
    {
        const string NewFolder = "Clone into a new folder to change that.";
        var filter = fetcher.Filter?.Spec;
        Say(
            filter is not null && filter != plan.Filter?.Spec && (policy.Resets || plan.Filter is not null),
            $"The clone keeps its filter {filter}, because its history depends on it. {NewFolder}");
        if (policy.Resets)
        {
            Say(
                repository.Config.GetAll(plan.RemoteKey("fetch"))
                    .Count > 1 + plan.SavedConfig.GetAll(plan.RemoteKey("fetch")).Count,
                $"The further refspecs in {plan.RemoteKey("fetch")} are removed. Give them with -Config to keep them.");
            Say(plan.KeptLayout.Count > 0, $"The clone keeps {string.Join(" and ", plan.KeptLayout)}. {NewFolder}");
            Say(_options.RefFormat != repository.RefFormat, $"The clone keeps its ref format. {NewFolder}");
            Say(
                _options.NoCheckout && RepositoryLayout.HasIndex(repository),
                $"The clone keeps its checkout. {NewFolder}");
            Say(
                _options.Dissociate && Alternates.Read(repository.ObjectsDirectory).Count > 0,
                $"The clone keeps its alternates. {NewFolder}");
            return;
        }

        const string UseReset = "is not applied by an update. Use -IfExists Reset for that.";
        Say(filter is null && plan.Filter is not null, $"-Filter {UseReset}");
        Say(_options.Sparse && !SparseConfig.Matches(plan, repository), $"-Sparse or -SparsePath {UseReset}");
        if (_options.Depth is { } depth)
        {
            var isSame = fetchedRefs.Depth is { } known ? known == depth : HasDepth(repository, depth, fetcher);
            Say(!isSame, $"-Depth {depth} is not the clone's depth, and {UseReset}");
        }
    }

    // For a clone that git made. A shallow one grows with each update, so it may be deeper than it was asked to be.
    private static bool HasDepth(Repository repository, int depth, Fetcher fetcher)
    {
        using var reader = fetcher.Objects.OpenReader();
        var graph = new CommitGraph(reader, [], CancellationToken.None);
        List<ObjectId> level = RefSnapshot.ReadHead(repository) is { Id.IsZero: false } head ? [head.Id] : [];
        HashSet<ObjectId> seen = [];
        for (var reached = 1; level.Count > 0 && reached <= depth; reached++)
        {
            if (level.Exists(commit => fetcher.Shallow.Contains(commit) && graph.Parents(commit).Length > 0))
            {
                return reached == depth;
            }

            level = [.. level.SelectMany(graph.Parents).Where(seen.Add)];
        }

        return level.Count == 0 || fetcher.Shallow.Count > 0;
    }

    private void Say(bool applies, string warning)
    {
        if (applies)
        {
            observer.Warning(warning);
        }
    }
}
