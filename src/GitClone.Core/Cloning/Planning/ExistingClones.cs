using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Planning;

/// <summary>
/// Fits a plan to the clone that is at its destination, after making sure that it is the same repository.
/// </summary>
/// <param name="findRedirect">Where a URL leads now. Null where the network must not be used.</param>
internal sealed class ExistingClones(
    ConfigLoader configs, HostEnvironment host, Func<GitUrl, GitConfig, GitUrl?>? findRedirect)
{
    /// <summary>The remote that the current branch follows, or else 'origin', or else the first.</summary>
    public static string? DefaultRemote(Repository repository)
    {
        var names = repository.Config.Subsections("remote")
            .Where(name => repository.Config.Get($"remote.{name}.url") is not null).ToList();
        var branch = BranchName.Short(repository.Refs.Read(RefName.Head)?.Target);
        var followed = branch is null ? null : repository.Config.Get($"branch.{branch}.remote");
        return names.Find(name => name == followed) ?? names.Find(name => name == "origin") ?? names.FirstOrDefault();
    }

    /// <summary>The URL without user name and password.</summary>
    public static string WithoutUser(string url)
    {
        var start = url.IndexOf("://", StringComparison.Ordinal) is >= 0 and var scheme ? scheme + 3 : 0;
        var at = url.IndexOf('@', start);
        return at >= 0 && !url.AsSpan(start..at).Contains('/') ? url[..start] + url[(at + 1)..] : url;
    }

    public static CloneException Holds(ClonePlan plan, string what) =>
        new(ErrorId.DestinationNotEmpty, $"'{plan.Path}' holds {what}. Choose another -Path or -Layout.");

    /// <summary>A repository's config can name programs, so it is read only where the user vouches for it.</summary>
    public void EnsureTrusted(Repository repository)
    {
        SafeDirectory.Ensure(repository, configs.Load(), host);
        if (Path.GetFileName(repository.GitFilePath ?? repository.GitDirectory) != ".git" && IsCommitted(repository))
        {
            throw new CloneException(
                ErrorId.UnsafeContent,
                $"'{repository.GitDirectory}' looks like a repository, but its files were checked out from another " +
                "one, whose author could make it run programs. Move it out of that work tree if you trust it.");
        }
    }

    /// <summary>The clone keeps its own shape and its remote's name, whatever the options say.</summary>
    public ClonePlan Adopt(ClonePlan plan, Repository repository)
    {
        EnsureTrusted(repository);
        var (origin, stored, isReplaced) = FindRemote(plan, repository);
        var isBare = RepositoryLayout.IsBare(repository);
        var isMirror = isBare && repository.Config.GetBool($"remote.{origin}.mirror") == true;
        var followsCommand = plan is { Options.IfExists: ExistingClone.Reset, IsFromClone: false };
        var fits = followsCommand
            ? plan.Options.Bare == isBare
            : (isBare || !plan.Options.Bare) && (isMirror || !plan.Options.Mirror);
        if (!fits)
        {
            throw Holds(plan, isBare && !plan.Options.Bare
                ? "a bare clone, and the command asks for a work tree"
                : "another kind of clone than -Bare or -Mirror asks for");
        }

        if (!isBare && !IsOwnSubmodule(plan, repository) && !RepositoryLayout.HasWorkTreeAt(repository, plan.Path))
        {
            throw Holds(plan, "the git directory of a clone whose work tree is elsewhere");
        }

        var isDotGit = repository.GitDirectory == Path.Join(plan.Path, ".git");
        var options = plan.Options with
        {
            Path = isBare ? repository.GitDirectory : plan.Path,
            Origin = origin,
            Bare = isBare,
            Mirror = followsCommand ? plan.Options.Mirror : isMirror,
            SeparateGitDir = isBare || isDotGit ? null : repository.GitDirectory,
        };
        var adopted = plan with
        {
            Options = options,
            WasMirror = isMirror,
            ReplacedUrl = isReplaced ? stored.Given : null,
            KeptLayout = followsCommand ? LayoutThatStays(plan.Options, origin, repository.GitDirectory) : [],
        };
        return adopted.WithPasswordOf(stored.Effective);
    }

    /// <summary>Null where the remote has no usable URL.</summary>
    public RemoteAddress? UrlOf(string remote, Repository repository)
    {
        // git starts a relative path at the clone.
        var inClone = new HostEnvironment(host.Variables, repository.WorkTree ?? repository.GitDirectory);
        var settings = SettingsOf(repository);
        try
        {
            return settings.GetAll($"remote.{remote}.url") is [var url, ..]
                ? RemoteAddress.Resolve(url, settings, inClone, allowsBranch: false)
                : null;
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidUrl)
        {
            return null;
        }
    }

    /// <summary>
    /// Local sources are compared by their folders: a link leads to the same one, and 'repo' may stand beside
    /// another 'repo.git'.
    /// </summary>
    public static bool IsSame(RemoteAddress stored, ClonePlan plan) =>
        stored.Given == plan.Url ||
        (FolderOf(stored.Effective) is { } one && FolderOf(plan.Source) is { } other
            ? RepositoryLayout.IsSameFolder(one, other)
            : stored.Effective.IsSameRepository(plan.Source));

    /// <summary>Without the network it cannot be ruled out, so any other web address passes.</summary>
    public bool RedirectsTo(RemoteAddress stored, ClonePlan plan, GitConfig settings)
    {
        if (stored.Effective.Transport is not (TransportKind.Http or TransportKind.Https) ||
            plan.Source.Transport is not (TransportKind.Http or TransportKind.Https))
        {
            return false;
        }

        try
        {
            return findRedirect is null ||
                findRedirect(stored.Effective, settings)?.IsSameRepository(plan.Source) == true;
        }
        catch (CloneException)
        {
            // An address that no longer answers shows no connection between the two.
            return false;
        }
    }

    private static List<string> LayoutThatStays(CloneOptions asked, string origin, string gitDirectory)
    {
        List<string> kept = asked.Origin == origin ? [] : [$"the name '{ServerText.Clean(origin)}' for its remote"];
        if (asked.SeparateGitDir is { } separate && !RepositoryLayout.IsSameFolder(separate, gitDirectory))
        {
            kept.Add($"its git directory at '{gitDirectory}'");
        }

        return kept;
    }

    // The git directory of a submodule belongs to its name, whichever URL and path that has now.
    private static bool IsOwnSubmodule(ClonePlan plan, Repository repository) =>
        plan.Options.Submodule is not null && RepositoryLayout.IsSameFolder(repository.GitDirectory, plan.GitDirectory);

    private static string? FolderOf(GitUrl url) =>
        url.LocalPath is { } path ? Repository.FindSource(path)?.CommonDirectory : null;

    // No commit can hold a '.git', but one can hold a folder that passes for a bare repository.
    private static bool IsCommitted(Repository repository)
    {
        var path = NativeFiles.RealPath(repository.GitDirectory);
        for (var above = Path.GetDirectoryName(path); above is not null; above = Path.GetDirectoryName(above))
        {
            if (Path.Exists(Path.Join(above, ".git")) && Repository.TryOpen(Path.Join(above, ".git")) is { } outer)
            {
                using var objects = new ObjectStore(outer.ObjectsDirectory, outer.Format);
                var inner = Path.GetRelativePath(above, path).Replace(Path.DirectorySeparatorChar, '/');
                return outer.Refs.Read(RefName.Head) is { Id.IsZero: false } head &&
                    new TreePath(objects).Find(head.Id, inner + "/HEAD") is not null;
            }
        }

        return false;
    }

    private GitConfig SettingsOf(Repository repository) =>
        configs.Load(new ConfigScope(repository.GitDirectory, repository.Config.Entries));

    private (string Name, RemoteAddress Url, bool IsReplaced) FindRemote(ClonePlan plan, Repository repository)
    {
        var remotes = repository.Config.Subsections("remote").OrderBy(name => name != plan.Origin)
            .Select(name => (Name: name, Url: UrlOf(name, repository)))
            .Where(remote => remote.Url is not null).ToList();
        if (remotes is not [({ } firstName, { } first), ..])
        {
            throw Holds(plan, "a repository without a remote");
        }

        if (IsOwnSubmodule(plan, repository))
        {
            var match = remotes.Find(remote => WithoutUser(remote.Url!.Given) == WithoutUser(plan.Url));
            return match.Url is null ? (firstName, first, true) : (match.Name, match.Url, false);
        }

        return remotes.Find(remote => IsSame(remote.Url!, plan)) is ({ } name, { } stored) ? (name, stored, false)
            : RedirectsTo(first, plan, SettingsOf(repository)) ? (firstName, first, true)
            : throw Holds(plan, $"a clone of another repository, {ServerText.Clean(first.Given)}");
    }
}
