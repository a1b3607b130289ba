using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Updating;

/// <summary>Makes sure that what stands at a destination is a clone of the plan's source.</summary>
internal static class SameClone
{
    /// <summary>The clone keeps its own shape, settings and remote's name, whatever the options say.</summary>
    public static ClonePlan Adopt(ClonePlan plan, Repository repository, ConfigLoader configs, HostEnvironment host)
    {
        var settings = configs.Load(new ConfigScope(repository.GitDirectory, repository.Config.Entries));

        // git starts a relative path at the clone.
        var inClone = new HostEnvironment(host.Variables, plan.Path);
        var remotes = repository.Config.Subsections("remote").OrderBy(name => name != plan.Origin)
            .Select(name => (Name: name, Url: UrlOf(name, settings, inClone)))
            .Where(remote => remote.Url is not null).ToList();
        if (remotes.Find(remote => IsSame(remote.Url!, plan)) is not ({ } origin, { } stored))
        {
            throw Holds(plan, remotes is [var other, ..]
                ? $"a clone of another repository, {ServerText.Clean(other.Url!.Given)}"
                : "a repository without a remote");
        }

        var isBare = WorkTrees.IsBare(repository);
        var isMirror = isBare && repository.Config.GetBool($"remote.{origin}.mirror") == true;
        if ((plan.Options.Bare && !isBare) || (plan.Options.Mirror && !isMirror))
        {
            throw Holds(plan, "another kind of clone than -Bare or -Mirror asks for");
        }

        var options = plan.Options with { Origin = origin, Bare = isBare, Mirror = isMirror };
        var adopted = new ClonePlan(options, plan.Source, settings)
        {
            SecretConfig = [.. plan.Options.Config, .. plan.SecretConfig],
        };
        return adopted.WithPasswordOf(stored.Effective);
    }

    public static void EnsureWorkTree(ClonePlan plan, Repository repository)
    {
        if (!plan.Options.Bare && (repository.WorkTree is not { } workTree || !IsSameFolder(workTree, plan.Path)))
        {
            throw Holds(plan, "the git directory of a clone whose work tree is elsewhere");
        }
    }

    private static CloneException Holds(ClonePlan plan, string what) =>
        new(ErrorId.DestinationNotEmpty, $"'{plan.Path}' holds {what}. Choose another -Path or -Layout.");

    private static bool IsSameFolder(string one, string other) =>
        one == other || NativeFiles.RealPath(one) == NativeFiles.RealPath(other);

    private static RemoteAddress? UrlOf(string remote, GitConfig settings, HostEnvironment host)
    {
        try
        {
            return settings.GetAll($"remote.{remote}.url") is [var url, ..]
                ? RemoteAddress.Resolve(url, settings, host, allowsBranch: false)
                : null;
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidUrl)
        {
            return null;
        }
    }

    // On this machine the folders tell: a link leads to the same one, and 'repo' may stand beside another 'repo.git'.
    private static bool IsSame(RemoteAddress stored, ClonePlan plan) =>
        stored.Given == plan.Url ||
        (FolderOf(stored.Effective) is { } one && FolderOf(plan.Source) is { } other
            ? IsSameFolder(one, other)
            : stored.Effective.IsSameRepository(plan.Source));

    private static string? FolderOf(GitUrl url) =>
        url.LocalPath is { } path ? Repository.FindSource(path)?.CommonDirectory : null;
}
