using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Does 'git submodule init' and 'sync': decides each submodule's URL, and writes it to config. A URL that the user has
/// put there stays, except in a reset. It is told from an outdated one by never having been in .gitmodules.
/// </summary>
internal sealed class SubmoduleUrls(
    ClonePlan plan,
    Policy policy,
    CloneSettings settings,
    ModuleLists lists,
    ObjectId? previousCommit,
    FetchedRefs fetched)
{
    private const int MaxEarlierCommits = 100;

    private List<Module>? _earlier;

    // A reset goes by what a fresh clone would see, and not by what earlier runs wrote into the clone's config.
    private GitConfig Given => policy == Policy.Reset ? plan.Settings : settings.Current;

    /// <summary>A URL that begins with './' or '../' is relative to the superproject's own.</summary>
    public static string Resolve(string url, string parentUrl)
    {
        if (!url.StartsWith("./", StringComparison.Ordinal) && !url.StartsWith("../", StringComparison.Ordinal))
        {
            return url;
        }

        var root = parentUrl.TrimEnd('/', Path.DirectorySeparatorChar);
        var floor = root.IndexOf("://", StringComparison.Ordinal) is >= 0 and var scheme ? scheme + 3 : 0;
        var separator = '/';
        for (; url is ['.', '/', ..] or ['.', '.', '/', ..]; url = url[(url.IndexOf('/') + 1)..])
        {
            if (url[1] == '.')
            {
                var slash = root.LastIndexOfAny(['/', Path.DirectorySeparatorChar]);
                var cut = slash >= floor ? slash : floor == 0 && separator == '/' ? root.LastIndexOf(':') : -1;
                separator = cut >= 0 ? (root[cut] == ':' ? ':' : '/') : throw new CloneException(
                    ErrorId.InvalidUrl,
                    "Its relative URL climbs above the superproject's host. Set its URL with -Config.");
                root = root[..cut];
            }
        }

        return root + separator + url.TrimEnd('/');
    }

    public bool IsChosen(string path) => Pathspec.Selects(settings.Current.GetAll("submodule.active"), path);

    public bool IsActive(Module module) => Given.GetBool(module.Key("active")) ??
        (IsNamed(module) || (settings.Current.Get("submodule.active") is not null
            ? IsChosen(module.Path)
            : plan.Options is { RecurseSubmodules: true, SubmodulePath.Count: 0 } ||
                Given.Get(module.Key("url")) is not null));

    public string? UpdateMode(Module module) => Given.Get(module.Key("update")) ?? module.Get("update");

    /// <summary>Returns the URL to fetch from.</summary>
    public string Register(Module module, ConfigEditor config)
    {
        var configured = Given.Get(module.Key("url"));
        var listed = module.Get("url");
        var url = configured is not null && (listed is null || !IsFromHistory(module, configured))
            ? configured
            : Resolve(
                listed ?? throw new CloneException(
                    ErrorId.InvalidUrl, ".gitmodules has no URL for it. Set one with -Config."),
                plan.Url);
        var isChosen = settings.Current.Get("submodule.active") is not null && IsChosen(module.Path);
        if (configured is null && !isChosen && Given.Get(module.Key("active")) is null)
        {
            config.Set(module.Key("active"), "true");
        }

        if (configured is null || !IsSame(configured, url))
        {
            config.Set(module.Key("url"), GitUrl.HidePassword(url));
        }
        else if (plan.Source.Password is null)
        {
            // It may hold a user name or password. One in the command is newer, and wins.
            url = configured;
        }

        if (Given.Get(module.Key("update")) is null && module.Get("update") is { } update)
        {
            config.Set(module.Key("update"), update);
        }

        return OwnOverride(module, configured, url) ?? url;
    }

    /// <summary>From now on, a URL beside an earlier one of the superproject is the user's choice.</summary>
    public void NoteSynchronized() => fetched.ForgetUrlsExcept(ExistingClones.WithoutUser(plan.Url));

    /// <summary>After a reset, config names only the submodules that a fresh clone would have.</summary>
    public void UnregisterOthers(IEnumerable<Module> active, ConfigEditor config)
    {
        var names = policy == Policy.Reset
            ? config.Current.Subsections("submodule").Except(active.Select(module => module.Name))
            : [];
        foreach (var name in names.ToList())
        {
            foreach (var key in ((string[])["url", "active", "update"])
                .Select(setting => $"submodule.{name}.{setting}"))
            {
                if (plan.SavedConfig.Get(key) is null)
                {
                    config.Unset(key);
                }
            }
        }
    }

    private static bool IsSame(string one, string other) =>
        ExistingClones.WithoutUser(one) == ExistingClones.WithoutUser(other);

    private bool IsNamed(Module module) =>
        plan.Options.SubmodulePath.Count > 0 && Pathspec.Selects(plan.Options.SubmodulePath, module.Path);

    // 'git remote set-url' inside the submodule overrides the URL too.
    private string? OwnOverride(Module module, string? configured, string url)
    {
        var repository = policy.FollowsCommand ? null : Repository.TryOpen(module.GitDirectoryIn(settings.Repository));
        var own = repository is not null && ExistingClones.DefaultRemote(repository) is { } remote
            ? repository.Config.Get($"remote.{remote}.url")
            : null;
        return own is null || IsSame(own, url) || (configured is not null && IsSame(own, configured)) ||
            IsFromHistory(module, own)
                ? null
                : own;
    }

    private bool IsFromHistory(Module module, string url)
    {
        if (policy.FollowsCommand || plan.Settings.Get(module.Key("url")) == url)
        {
            return false;
        }

        return Lists(module) || (_earlier ??= EarlierModules()).Exists(old => old.Name == module.Name && Lists(old));

        bool Lists(Module version) => version.Get("url") is { } listed &&
            fetched.Urls.Append(plan.Url).Append(plan.ReplacedUrl).OfType<string>()
                .Any(parent => ResolvesTo(listed, parent));

        bool ResolvesTo(string listed, string parent)
        {
            try
            {
                return IsSame(Resolve(listed, parent), url);
            }
            catch (CloneException)
            {
                return false;
            }
        }
    }

    // HEAD's reflog covers a run that was killed between its move and this step, and a pull without a sync.
    private List<Module> EarlierModules() =>
    [
        .. new[] { previousCommit }.OfType<ObjectId>()
            .Union(settings.Repository.Refs.ReadReflog(RefName.Head).Take(MaxEarlierCommits))
            .SelectMany(lists.AtEarlier),
    ];
}
