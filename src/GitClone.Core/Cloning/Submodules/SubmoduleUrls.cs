using GitClone.Core.Cloning.Local;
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
internal sealed class SubmoduleUrls(SubmoduleList list, ConfigEdits config)
{
    private const int MaxEarlierCommits = 100;

    private readonly ClonePlan _plan = list.Target.Plan;
    private readonly GitConfig _given = list.Given;
    private readonly bool _isFresh = list.Target.Submodules.FreshSettings is not null;
    private List<Module>? _earlier;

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
                separator = cut >= 0 ? (root[cut] == ':' ? ':' : '/') : throw Unusable(
                    "Its relative URL climbs above the superproject's host.");
                root = root[..cut];
            }
        }

        return root + separator + url.TrimEnd('/');
    }

    /// <summary>Returns the URL to fetch from.</summary>
    public string Register(Module module)
    {
        var configured = _given.Get(module.Key("url"));
        var listed = module.Get("url");
        var url = configured is not null && (listed is null || !IsFromHistory(module, configured))
            ? configured
            : Resolve(
                listed ?? throw Unusable(".gitmodules has no URL for it."),
                _plan.Url);
        var isChosen = list.Clone.Settings.Get("submodule.active") is not null && list.IsChosen(module.Path);
        if (configured is null && !isChosen && _given.Get(module.Key("active")) is null)
        {
            config.Set(module.Key("active"), "true");
        }

        if (configured is null || !IsSame(configured, url))
        {
            config.Set(module.Key("url"), GitUrl.HidePassword(url));
        }
        else if (_plan.Source.Password is null)
        {
            // It may hold a user name or password. One in the command is newer, and wins.
            url = configured;
        }

        if (_given.Get(module.Key("update")) is null && module.Get("update") is { } update)
        {
            config.Set(module.Key("update"), update);
        }

        return OwnOverride(module, configured, url) ?? url;
    }

    /// <summary>After a reset, config names only the submodules of a fresh clone, and those that must stay.</summary>
    public void UnregisterOthers(List<Module> active, List<Module> staying)
    {
        // No other file says where the folder of such a submodule is.
        foreach (var module in staying.Where(module => Directory.Exists(Path.Join(_plan.Path, module.Path, ".git"))))
        {
            config.Set(module.Key(PopulatedSubmodules.PathSetting), module.Path);
        }

        if (!_isFresh)
        {
            return;
        }

        var keys =
            from name in list.Clone.Own.Subsections("submodule")
                .Except(active.Concat(staying).Select(each => each.Name))
            from setting in (string[])["url", "active", "update", PopulatedSubmodules.PathSetting]
            select $"submodule.{name}.{setting}";
        foreach (var key in keys.Where(key => _plan.SavedConfig.Get(key) is null))
        {
            config.Set(key);
        }
    }

    private static CloneException Unusable(string fault) =>
        new(ErrorId.InvalidUrl, $"{fault} Give the git setting submodule.<name>.url.");

    private static bool IsSame(string one, string other) =>
        GitUrl.WithoutUser(one) == GitUrl.WithoutUser(other);

    // 'git remote set-url' inside the submodule overrides the URL too.
    private string? OwnOverride(Module module, string? configured, string url)
    {
        var directory = module.GitDirectoryIn(list.Clone.Repository);
        var repository = _isFresh ? null : PopulatedSubmodules.OpenDirectory(directory);
        var own = repository is not null && RepositoryLayout.DefaultRemote(repository) is { } remote
            ? repository.Config.Get($"remote.{remote}.url")
            : null;
        return own is null || IsSame(own, url) || (configured is not null && IsSame(own, configured)) ||
            IsFromHistory(module, own)
                ? null
                : own;
    }

    private bool IsFromHistory(Module module, string url)
    {
        if (_isFresh || _plan.Settings.Get(module.Key("url")) == url)
        {
            return false;
        }

        return Lists(module) || (_earlier ??= EarlierModules()).Exists(old => old.Name == module.Name && Lists(old));

        bool Lists(Module version) => version.Get("url") is { } listed &&
            list.Start.Fetched.Urls.Append(_plan.Url).Append(_plan.ReplacedUrl).OfType<string>()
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
        .. new[] { list.Start.Commit }.OfType<ObjectId>()
            .Union(list.Clone.Repository.Refs.ReadReflog(RefName.Head).Take(MaxEarlierCommits))
            .SelectMany(list.Lists.AtEarlier),
    ];
}
