using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Planning;

/// <summary>
/// Fits a plan to the clone that is at its destination, after making sure that it is the same repository.
/// </summary>
/// <param name="findRedirect">Where a URL leads now. Null where the network must not be used.</param>
internal sealed class ExistingClones(
    ConfigLoader configs, HostEnvironment host, Func<GitUrl, GitConfig, GitUrl?>? findRedirect)
{
    private enum Kinship
    {
        SameUrl,

        /// <summary>It is the same repository under a new URL.</summary>
        Moved,
        Unrelated,
    }

    public static CloneException Holds(ClonePlan plan, string what, Remedy remedy = Remedy.ChooseAnotherFolder) =>
        new(ErrorId.DestinationNotEmpty, $"'{plan.Path}' holds {what}, as its config shows.") { Remedy = remedy };

    public static bool MayTakeOver(ClonePlan plan) => plan is { Options.Force: true, ResetsToOptions: true };

    /// <summary>The clone keeps its own shape and its remote's name, whatever the options say.</summary>
    public ClonePlan Adopt(ClonePlan plan, Repository repository)
    {
        var (origin, stored, kinship) = FindRemote(plan, LocalClone.Open(repository, configs, host));
        var isBare = RepositoryLayout.IsBare(repository);
        var isMirror = isBare && repository.Config.GetBool($"remote.{origin}.mirror") == true;
        var fits = plan.ResetsToOptions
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
            Mirror = plan.ResetsToOptions ? plan.Options.Mirror : isMirror,
            SeparateGitDir = isBare || isDotGit ? null : repository.GitDirectory,
        };
        var adopted = plan with
        {
            Options = options,
            ReplacedUrl = kinship == Kinship.SameUrl ? null : stored?.Given,
            TakesOver = kinship == Kinship.Unrelated,
            RestoredDepth = DepthToRestore(plan, repository),
            KeptLayout = plan.ResetsToOptions ? LayoutThatStays(plan.Options, origin, repository.GitDirectory) : [],
        };
        return stored is null ? adopted : adopted.WithPasswordOf(stored.Effective);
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

    // Behind its old boundary a clone gains every new commit, so retention would find nothing to drop.
    // A clone that has since got all its history is left so.
    private static int? DepthToRestore(ClonePlan plan, Repository repository) =>
        plan is { IsFromClone: true, Options: { IfExists: ExistingClone.Reset, RetentionDays: not null } } &&
        !plan.Options.FetchOnly && ShallowFile.Exists(repository.CommonDirectory) &&
        FetchedRefs.Read(repository.GitDirectory).Depth is > 0 and var depth
            ? depth
            : null;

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

    // A repository that was reset to itself would lose its remote and its untracked files for nothing.
    // A linked work tree shares its remote and its refs with a folder that the command does not name.
    private static Kinship TakeOver(ClonePlan plan, Repository repository, string what)
    {
        var isSource = FolderOf(plan.Source) is { } source &&
            RepositoryLayout.IsSameFolder(source, repository.CommonDirectory);
        var isLinked = repository.GitDirectory != repository.CommonDirectory;
        if (isSource || isLinked || plan.Options.Bare != RepositoryLayout.IsBare(repository))
        {
            throw Holds(plan, what);
        }

        return MayTakeOver(plan) ? Kinship.Unrelated : throw Holds(plan, what, Remedy.TakeOver);
    }

    private (string Name, RemoteAddress? Url, Kinship Kinship) FindRemote(ClonePlan plan, LocalClone clone)
    {
        var repository = clone.Repository;
        var remotes = repository.Config.Subsections("remote").OrderBy(name => name != plan.Origin)
            .Select(name => (Name: name, Url: clone.UrlOf(name, host)))
            .Where(remote => remote.Url is not null).ToList();
        if (remotes is not [({ } firstName, { } first), ..])
        {
            return repository.HasDamagedConfig && IsOwnSubmodule(plan, repository)
                ? (plan.Origin, null, Kinship.SameUrl)
                : (plan.Origin, null, TakeOver(plan, repository, "a repository without a remote"));
        }

        if (IsOwnSubmodule(plan, repository))
        {
            var match = remotes.Find(remote => GitUrl.WithoutUser(remote.Url!.Given) == GitUrl.WithoutUser(plan.Url));
            var isUnrelated = plan.Options is { Force: true, Submodule.HasNewSuperproject: true };
            return match.Url is not null
                ? (match.Name, match.Url, Kinship.SameUrl)
                : (firstName, first, isUnrelated ? Kinship.Unrelated : Kinship.Moved);
        }

        if (remotes.Find(remote => IsSame(remote.Url!, plan)) is ({ } name, { } stored))
        {
            return (name, stored, Kinship.SameUrl);
        }

        var kinship = RedirectsTo(first, plan, clone.Settings)
            ? Kinship.Moved
            : TakeOver(plan, repository, $"a clone of another repository, {ServerText.Clean(first.Given)}");
        return (firstName, first, kinship);
    }
}
