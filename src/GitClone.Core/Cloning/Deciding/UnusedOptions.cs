using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Protocol;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Finds the options that a run accepts and does not apply, so that none is ignored in silence.</summary>
internal sealed class UnusedOptions
{
    private const string NewFolder = "Clone into a new folder to change that.";
    private const string NotApplied = "is not applied by an update.";

    private readonly ClonePlan _plan;
    private readonly CloneOptions _options;
    private readonly CloneSnapshot _clone;
    private readonly ObjectFilter? _filter;

    public UnusedOptions(Target target, CloneSnapshot clone)
    {
        (_plan, _options, _clone, _filter) = (target.Plan, target.Plan.Options, clone, target.History.Filter);
        WarnIf(
            _options is { Cache: not null, Submodule: null, RecurseSubmodules: false } && !_plan.UsesCache,
            "-Cache is not used for a local path, a bundle or a remote helper.");
        WarnIf(
            _plan.UsesCache && _filter?.SparseBlob is not null,
            "-Cache saves no download under a sparse:oid filter, since only the server knows what that keeps.");
        WarnIf(
            _options.RecurseSubmodules && _options.Bare,
            "A bare clone or mirror has no submodules, so -RecurseSubmodules fetches none. Clone each by its own URL.");
        WarnIf(
            _options.UploadPack is not null &&
                _plan.Source.Transport is not (TransportKind.Ssh or TransportKind.Helper),
            "-UploadPack applies only to SSH and remote helpers.");
    }

    public List<Warning> Warnings { get; } = [];

    /// <summary>git accepts these where they can do nothing.</summary>
    public void CheckAsGitWould(bool isLocalCopy, Advertisement server)
    {
        var isWhole = isLocalCopy || server.Kind == RemoteKind.Bundle;
        var remedy = isLocalCopy
            ? "in a local clone. Use a file:// URL or -Local:$false"
            : "when the source is a bundle";
        WarnIf(isWhole && _plan.Limit.IsSet, $"-Depth, -ShallowSince and -ShallowExclude cut no history {remedy}.");
        WarnIf(isWhole && _options.Filter is not null, $"-Filter leaves nothing out {remedy}.");
        WarnIf(
            !isWhole && _options.Filter is not null && (server.Features & RemoteFeatures.Filter) == 0,
            "The server does not support filters, so -Filter leaves nothing out.");
        WarnIf(
            !isLocalCopy && (_options.Local == true || _options.Shared || _options.NoHardlinks),
            "-Local, -Shared and -NoHardlinks apply only to the path of a repository that is not shallow.");
        WarnIf(
            isLocalCopy && !_clone.HasCompleteHistory && (_options.Seed.Count > 0 || _options.BundleUri is not null),
            $"-Seed and -BundleUri save nothing {remedy}.");
        WarnIf(
            _options.ServerOption.Count > 0 && server.Version is null,
            "This source has no server to take -ServerOption.");
        WarnIf(
            !_options.RecurseSubmodules && (_options.ShallowSubmodules == true || _options.RemoteSubmodules == true),
            "-ShallowSubmodules and -RemoteSubmodules apply only with -RecurseSubmodules.");
        WarnIf(
            _plan.SecretConfig.Count > 0,
            "-Config settings that hold a secret are used for this clone, and not saved in it.");
    }

    public void CheckLfsOverrides()
    {
        var keys = LfsOverrides.Removable(_plan, _clone.Own).FindAll(key => _plan.SavedConfig.Get(key) is null);
        WarnIf(
            keys.Count > 0,
            $"These LFS settings are removed from the clone's config: {string.Join(", ", keys)}. " +
            "Give them with -Config to keep them.");
    }

    public void CheckWhatResetKeeps()
    {
        var fetch = _plan.RemoteKey("fetch");
        CheckFilter();
        WarnIf(
            _clone.Own.GetAll(fetch).Count(refspec => refspec != KeptRefs.ProtectingRefspec) >
                1 + _plan.SavedConfig.GetAll(fetch).Count,
            $"The further refspecs in {fetch} are removed. Give them with -Config to keep them.");
        WarnIf(_plan.KeptLayout.Count > 0, $"The clone keeps {string.Join(" and ", _plan.KeptLayout)}. {NewFolder}");
        WarnIf(_options.RefFormat != _clone.RefFormat, $"The clone keeps its ref format. {NewFolder}");
        WarnIf(_options.NoCheckout && _clone.HasIndex, $"The clone keeps its checkout. {NewFolder}");
        WarnIf(_options.Dissociate && _clone.HasAlternates, $"The clone keeps its alternates. {NewFolder}");
    }

    public void CheckWhatUpdateKeeps(CommitGraph graph)
    {
        if (_plan.Filter is not null)
        {
            CheckFilter();
            WarnIf(_filter is null, $"-Filter {NotApplied}", Remedy.ResetWithOptions);
        }

        WarnIf(
            _options.Sparse && !CloneConfig.HasSparseFolders(_plan, _clone),
            $"-Sparse or -SparsePath {NotApplied}",
            Remedy.ResetWithOptions);
        if (_options.Depth is { } depth)
        {
            var isSame = _clone.Fetched.Depth is { } known ? known == depth : HasDepth(depth, graph);
            WarnIf(!isSame, $"-Depth {depth} is not the clone's depth, and {NotApplied}", Remedy.ResetWithOptions);
        }
    }

    private void CheckFilter() => WarnIf(
        _filter is not null && _filter.Spec != _plan.Filter?.Spec,
        $"The clone keeps its filter {_filter?.Spec}, because its history depends on it. {NewFolder}");

    // For a clone that git made. A shallow one grows with each update, so it may be deeper than it was asked to be.
    private bool HasDepth(int depth, CommitGraph graph)
    {
        var reached = 0;
        foreach (var level in graph.Levels(graph.CommitsOf([_clone.Head.Id])))
        {
            if (++reached > depth)
            {
                return graph.Shallow.Count > 0;
            }

            if (level.Exists(graph.HidesParentsOf))
            {
                return reached == depth;
            }
        }

        return true;
    }

    private void WarnIf(bool applies, string warning, Remedy remedy = Remedy.None)
    {
        if (applies)
        {
            Warnings.Add(new Warning(warning, remedy));
        }
    }
}
