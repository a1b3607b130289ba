using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Plans a submodule's run, with the options that git passes down from its superproject.</summary>
internal sealed class SubmodulePlanner(SubmoduleList list, Planner planner, ConfigLoader configs, HostEnvironment host)
{
    private readonly ClonePlan _parent = list.Target.Plan;
    private readonly LocalClone _clone = list.Clone;

    /// <summary>Whether the plan's folder holds the submodule at the commit that its superproject records.</summary>
    public static bool IsAtItsCommit(ClonePlan plan) =>
        plan.Options.Submodule is { TrackedBranch: null } role && HeadIn(plan.Path) == role.Commit;

    /// <param name="branch">The superproject's branch, which 'branch = .' stands for.</param>
    public ClonePlan Plan(Module module, string url, string? branch)
    {
        var inherited = _parent.Options;
        var isShallow = inherited.ShallowSubmodules == true ||
            GitConfig.ParseBool(module.Get("shallow") ?? "false") == true;
        var folder = module.FolderIn(_parent.Path);
        var earlier = list.Start is { HasCompleteHistory: true, Commit: { } old } ? list.Lists.AtEarlier(old) : [];
        var role = RoleOf(module, branch) with
        {
            PreviousCommit = earlier.Find(other => other.Name == module.Name)?.Commit,
            Prefix = $"{inherited.Submodule?.Prefix}{module.Path}/",

            // After a takeover that was killed, only the superproject's record of its URLs still shows it.
            HasNewSuperproject = _parent.TakesOver || list.Start.Fetched.Urls.Count > 1,
        };
        var options = new CloneOptions
        {
            Url = url,
            Path = folder,
            SeparateGitDir = module.GitDirectoryIn(_clone.Repository),
            IfExists = ModeFor(folder, role),
            Clean = inherited.Clean,
            CleanExclude = inherited.CleanExclude,
            Force = inherited.Force,
            Repair = inherited.Repair,
            RetentionDays = inherited.RetentionDays,
            FetchOnly = inherited.FetchOnly,
            KeepReplacedRefs = inherited.KeepReplacedRefs,
            Depth = isShallow ? 1 : null,
            SingleBranch = _parent.IsSingleBranch,
            Filter = inherited.AlsoFilterSubmodules == true ? inherited.Filter : null,
            AlsoFilterSubmodules = inherited.AlsoFilterSubmodules == true,
            RecurseSubmodules = Recurses(module),
            ShallowSubmodules = inherited.ShallowSubmodules,
            RemoteSubmodules = inherited.RemoteSubmodules,
            Jobs = inherited.Jobs,
            RefFormat = _clone.Repository.RefFormat,
            AddressFamily = inherited.AddressFamily,
            Cache = inherited.Cache,
            SkipLfs = inherited.SkipLfs,
            Config = _parent.SecretConfig,
            Submodule = role,
        };
        var userSettings = configs.Load(new ConfigScope(options.SeparateGitDir, []));
        var address = ProtocolPolicy.Resolve(url, fromUser: false, userSettings, host);
        var plan = planner.Plan(WithReferences(options, module), address).WithPasswordOf(_parent.Source);
        return plan with { IsFromClone = _parent.IsFromClone, Spared = _parent.Spared };
    }

    public static ObjectId? HeadIn(string folder) => PopulatedSubmodules.Open(folder)?.Refs.Read(RefName.Head)?.Id;

    // Where the user has initialized one level by hand, an update follows only the nested submodules that are there.
    private bool Recurses(Module module) =>
        _parent.Options.RecurseSubmodules || _clone.Own.Get("submodule.active") is not null ||
        !module.IsPopulatedIn(_parent.Path);

    // While a clone is resumed, a submodule that is where it belongs needs no connection.
    private ExistingClone ModeFor(string folder, SubmoduleRole role) => list.Target.LocalWork switch
    {
        LocalWorkRule.Reset => ExistingClone.Reset,
        LocalWorkRule.Leave when HeadIn(folder) is { } head &&
            (role.TrackedBranch is not null || head == role.Commit) => ExistingClone.Skip,
        _ => ExistingClone.Update,
    };

    private SubmoduleRole RoleOf(Module module, string? branch)
    {
        var level = (_parent.Options.Submodule?.Level ?? 0) + 1;
        var tracked = _parent.Options.RemoteSubmodules == true ? TrackedBranch(module, branch) : null;
        return level <= Limits.SubmoduleDepth
            ? new SubmoduleRole(module.Commit, level, tracked)
            : throw Limits.Exceeded("The depth of nested submodules", Limits.SubmoduleDepth);
    }

    private string TrackedBranch(Module module, string? parentBranch) =>
        (_clone.Settings.Get(module.Key("branch")) ?? module.Get("branch")) switch
        {
            null => "HEAD",
            "." => "refs/heads/" + (parentBranch ?? throw new CloneException(
                ErrorId.RefNotFound, "It follows the superproject's branch, and that is detached. Clone a branch.")),
            var branch => "refs/heads/" + branch,
        };

    // The superproject's references are expected to hold the submodule under modules/ too.
    private CloneOptions WithReferences(CloneOptions options, Module module)
    {
        if (_clone.Settings.Get("submodule.alternateLocation") != "superproject")
        {
            return options;
        }

        var strategy = _clone.Settings.Get("submodule.alternateErrorStrategy") ?? "die";
        List<string> references = [.. Alternates.Read(_clone.Repository.ObjectsDirectory)
            .Select(NativeFiles.RealPath)
            .Select(objects => Path.Join(Path.GetDirectoryName(objects), "modules", module.Name))];
        return options with
        {
            Reference = strategy == "die" ? references : [],
            ReferenceIfAble = strategy == "die" ? [] : references,
            Config =
            [
                .. options.Config,
                new("submodule.alternateLocation", "superproject"),
                new("submodule.alternateErrorStrategy", strategy),
            ],
        };
    }
}
