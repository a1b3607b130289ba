using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Transports;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Plans the clone of a submodule with what git passes down from its superproject.</summary>
internal sealed class SubmoduleOptions(CloneSite site, CloneOutcome parent)
{
    private readonly CloneOptions _parent = site.Plan.Options;

    /// <summary>A URL that begins './' or '../' starts at the superproject's own.</summary>
    public static string ResolveUrl(string url, string parentUrl)
    {
        if (!url.StartsWith("./", StringComparison.Ordinal) && !url.StartsWith("../", StringComparison.Ordinal))
        {
            return url;
        }

        var root = parentUrl.TrimEnd('/', Path.DirectorySeparatorChar);
        var floor = root.IndexOf("://", StringComparison.Ordinal) is >= 0 and var scheme ? scheme + 3 : 0;
        var joint = '/';
        for (; url is ['.', '/', ..] or ['.', '.', '/', ..]; url = url[(url.IndexOf('/') + 1)..])
        {
            if (url[1] == '.')
            {
                var slash = root.LastIndexOfAny(['/', Path.DirectorySeparatorChar]);
                var cut = slash >= floor ? slash : floor == 0 && joint == '/' ? root.LastIndexOf(':') : -1;
                joint = cut >= 0 ? (root[cut] == ':' ? ':' : '/') : throw new CloneException(
                    ErrorId.InvalidUrl,
                    "Its relative URL climbs above the superproject's host. Set its URL with -Config.");
                root = root[..cut];
            }
        }

        return root + joint + url.TrimEnd('/');
    }

    public ClonePlan Plan(Module module, string url, bool isRehearsal)
    {
        var isShallow = _parent.ShallowSubmodules == true ||
            GitConfig.ParseBool(module.Get("shallow") ?? "false") == true;
        var options = new CloneOptions
        {
            Url = url,
            Path = FolderOf(module),
            SeparateGitDir = Path.GetFullPath(Path.Join(site.Repository.GitDirectory, "modules", module.Name)),
            IfExists = parent.Status is CloneStatus.Cloned or CloneStatus.Resumed
                ? ExistingClone.Skip
                : ExistingClone.Update,
            Depth = isShallow ? 1 : null,
            SingleBranch = site.Plan.IsSingleBranch,
            Filter = _parent.AlsoFilterSubmodules == true ? _parent.Filter : null,
            AlsoFilterSubmodules = _parent.AlsoFilterSubmodules == true,
            RecurseSubmodules = true,
            ShallowSubmodules = _parent.ShallowSubmodules,
            RemoteSubmodules = _parent.RemoteSubmodules,
            Jobs = _parent.Jobs,
            RefFormat = site.Repository.RefFormat,
            AddressFamily = _parent.AddressFamily,
            SkipLfs = _parent.SkipLfs,
            Config = [.. site.Plan.SecretConfig.Where(Planning.SecretSettings.IsSecret)],
            Submodule = RoleOf(module) with { IsRehearsal = isRehearsal },
        };
        var userSettings = site.Services.Configs.Load(new ConfigScope(options.SeparateGitDir, []));
        var address = ProtocolPolicy.Resolve(url, fromUser: false, userSettings, site.Operation.Host);
        return site.Services.Planner.Plan(WithReferences(options, module), address).WithPasswordOf(site.Plan.Source);
    }

    private SubmoduleRole RoleOf(Module module)
    {
        var level = (_parent.Submodule?.Level ?? 0) + 1;
        return level <= Limits.SubmoduleDepth
            ? new SubmoduleRole(module.Commit, level, _parent.RemoteSubmodules == true ? TrackedBranch(module) : null)
            : throw Limits.Exceeded("The depth of nested submodules", Limits.SubmoduleDepth);
    }

    private string FolderOf(Module module)
    {
        var folder = Path.GetFullPath(module.Path, site.Plan.Path);
        for (var part = folder; part.Length > site.Plan.Path.Length; part = Path.GetDirectoryName(part)!)
        {
            if (new FileInfo(part).LinkTarget is not null)
            {
                throw new CloneException(ErrorId.UnsafeContent, "Its path leads through a link. Remove the link.");
            }
        }

        return folder;
    }

    private string TrackedBranch(Module module) =>
        (site.Settings.Get($"submodule.{module.Name}.branch") ?? module.Get("branch")) switch
        {
            null => "HEAD",
            "." => "refs/heads/" + (parent.Branch ?? throw new CloneException(
                ErrorId.RefNotFound, "It follows the superproject's branch, and that is detached. Clone a branch.")),
            var branch => "refs/heads/" + branch,
        };

    // The superproject's references are expected to hold the submodule under modules/ too.
    private CloneOptions WithReferences(CloneOptions options, Module module)
    {
        if (site.Settings.Get("submodule.alternateLocation") != "superproject")
        {
            return options;
        }

        var strategy = site.Settings.Get("submodule.alternateErrorStrategy") ?? "die";
        List<string> references = [.. Alternates.Read(site.Objects.Location)
            .Select(objects =>
                Path.Join(Path.GetDirectoryName(NativeFiles.RealPath(objects)), "modules", module.Name))];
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
