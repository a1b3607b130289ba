using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Plans a submodule's run, with the options that git passes down from its superproject.</summary>
internal sealed class SubmodulePlanner(
    ClonePlan parent,
    Policy policy,
    CloneSettings settings,
    Planner planner,
    ConfigLoader configs,
    HostEnvironment host)
{
    /// <summary>The submodule's folder. Throws UnsafeContent if the way there leads through a link.</summary>
    public static string FolderOf(Module module, string superproject)
    {
        if (module.Objection is { } objection)
        {
            throw new CloneException(ErrorId.CheckoutFailed, $"Its name or path can't be a folder here. {objection}");
        }

        var folder = Path.GetFullPath(module.Path, superproject);
        for (var part = folder; part.Length > superproject.Length; part = Path.GetDirectoryName(part)!)
        {
            if (new FileInfo(part).LinkTarget is not null)
            {
                throw new CloneException(ErrorId.UnsafeContent, "Its path leads through a link. Remove the link.");
            }
        }

        return folder;
    }

    /// <summary>Whether the folder holds the submodule, at another commit than it should have.</summary>
    public static bool MustMove(string folder, SubmoduleRole role) =>
        Repository.TryOpen(Path.Join(folder, ".git")) is { } repository &&
        (role.TrackedBranch is not null || repository.Refs.Read(RefName.Head)?.Id != role.Commit);

    /// <summary>Whether the folder holds the submodule at the commit that its superproject records.</summary>
    public static bool IsAt(string folder, SubmoduleRole role) =>
        role.TrackedBranch is null &&
        Repository.TryOpen(Path.Join(folder, ".git"))?.Refs.Read(RefName.Head)?.Id == role.Commit;

    /// <param name="branch">The superproject's branch, which 'branch = .' stands for.</param>
    public ClonePlan Plan(Module module, string url, ObjectId? previousCommit, string? branch, bool isDryRun)
    {
        var inherited = parent.Options;
        var isShallow = inherited.ShallowSubmodules == true ||
            GitConfig.ParseBool(module.Get("shallow") ?? "false") == true;
        var folder = FolderOf(module, parent.Path);
        var role = RoleOf(module, branch) with { PreviousCommit = previousCommit, IsDryRun = isDryRun };
        var options = new CloneOptions
        {
            Url = url,
            Path = folder,
            SeparateGitDir = module.GitDirectoryIn(settings.Repository),
            IfExists = ModeFor(folder, role),
            Clean = inherited.Clean,
            KeepReplacedRefs = inherited.KeepReplacedRefs,
            Depth = isShallow ? 1 : null,
            SingleBranch = parent.IsSingleBranch,
            Filter = inherited.AlsoFilterSubmodules == true ? inherited.Filter : null,
            AlsoFilterSubmodules = inherited.AlsoFilterSubmodules == true,
            RecurseSubmodules = Recurses(module),
            ShallowSubmodules = inherited.ShallowSubmodules,
            RemoteSubmodules = inherited.RemoteSubmodules,
            Jobs = inherited.Jobs,
            RefFormat = settings.Repository.RefFormat,
            AddressFamily = inherited.AddressFamily,
            Cache = inherited.Cache,
            SkipLfs = inherited.SkipLfs,
            Config = parent.SecretConfig,
            Submodule = role,
        };
        options = options with { Clean = options.Clean && options.IfExists == ExistingClone.Reset };
        var userSettings = configs.Load(new ConfigScope(options.SeparateGitDir, []));
        var address = ProtocolPolicy.Resolve(url, fromUser: false, userSettings, host);
        var plan = planner.Plan(WithReferences(options, module), address).WithPasswordOf(parent.Source);
        return plan with { IsFromClone = parent.IsFromClone };
    }

    // Where the user has initialized one level by hand, an update follows only the nested submodules that are there.
    private bool Recurses(Module module) =>
        parent.Options.RecurseSubmodules || settings.Own.Get("submodule.active") is not null ||
        !PopulatedSubmodules.IsPopulated(module, parent.Path);

    // While a clone is resumed, a submodule that is where it belongs needs no connection.
    private ExistingClone ModeFor(string folder, SubmoduleRole role)
    {
        var isFinishing = policy.IsClone || !policy.Fetches;
        return policy.Resets ? ExistingClone.Reset
            : isFinishing && Repository.TryOpen(Path.Join(folder, ".git")) is not null &&
                (role.TrackedBranch is not null || !MustMove(folder, role))
                ? ExistingClone.Skip
            : ExistingClone.Update;
    }

    private SubmoduleRole RoleOf(Module module, string? branch)
    {
        var level = (parent.Options.Submodule?.Level ?? 0) + 1;
        var tracked = parent.Options.RemoteSubmodules == true ? TrackedBranch(module, branch) : null;
        return level <= Limits.SubmoduleDepth
            ? new SubmoduleRole(module.Commit, level, tracked)
            : throw Limits.Exceeded("The depth of nested submodules", Limits.SubmoduleDepth);
    }

    private string TrackedBranch(Module module, string? parentBranch) =>
        (settings.Current.Get(module.Key("branch")) ?? module.Get("branch")) switch
        {
            null => "HEAD",
            "." => "refs/heads/" + (parentBranch ?? throw new CloneException(
                ErrorId.RefNotFound, "It follows the superproject's branch, and that is detached. Clone a branch.")),
            var branch => "refs/heads/" + branch,
        };

    // The superproject's references are expected to hold the submodule under modules/ too.
    private CloneOptions WithReferences(CloneOptions options, Module module)
    {
        if (settings.Current.Get("submodule.alternateLocation") != "superproject")
        {
            return options;
        }

        var strategy = settings.Current.Get("submodule.alternateErrorStrategy") ?? "die";
        List<string> references = [.. Alternates.Read(settings.Repository.ObjectsDirectory)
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
