using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Local;

/// <summary>Questions about a repository and its work trees: the main one, and those of 'git worktree add'.</summary>
internal static class RepositoryLayout
{
    public static RefEntry ReadHead(Repository repository) => repository.Refs.Read(RefName.Head) ??
        throw CloneException.Blocked("Its HEAD cannot be read. An update of the clone restores it.");

    /// <summary>The full name. Null where HEAD is detached, or can't be read.</summary>
    public static ByteString? CurrentBranch(Repository repository)
    {
        try
        {
            return repository.Refs.Read(RefName.Head)?.Target;
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData)
        {
            return null;
        }
    }

    /// <summary>The remote that the current branch follows, or else 'origin', or else the first.</summary>
    public static string? DefaultRemote(Repository repository)
    {
        var names = repository.Config.Subsections("remote")
            .Where(name => repository.Config.Get($"remote.{name}.url") is not null).ToList();
        var branch = BranchName.Short(CurrentBranch(repository));
        var followed = branch is null ? null : repository.Config.Get($"branch.{branch}.remote");
        return names.Find(name => name == followed) ?? names.Find(name => name == "origin") ?? names.FirstOrDefault();
    }

    /// <summary>Throws UpdateBlocked in the middle of a merge, a rebase or the like.</summary>
    public static void EnsureAtRest(Repository repository)
    {
        if (UnfinishedOperation.FindSign(repository) is { } sign)
        {
            throw CloneException.Blocked(
                $"A merge, rebase or the like is in progress ({sign}). Finish or abort it.", Remedy.Force);
        }
    }

    /// <summary>A work tree that is linked to a bare repository shares its core.bare, but is not bare.</summary>
    public static bool IsBare(Repository repository) =>
        repository.WorkTree is null && repository.Config.GetBool("core.bare") == true;

    public static bool HasWorkTreeAt(Repository repository, string path) =>
        repository.WorkTree is { } workTree && IsSameFolder(workTree, path);

    public static bool HasIndex(Repository repository) => File.Exists(Path.Join(repository.GitDirectory, "index"));

    public static bool HasIndexOrRefs(Repository repository) => HasIndex(repository) ||
        repository.Refs.Read(RefName.Head) is { Id.IsZero: false } || repository.Refs.ReadAll().Count > 0;

    public static bool HasLinkedWorkTrees(Repository repository) => GitDirectories(repository).Length > 1;

    public static IEnumerable<Repository> OtherWorkTrees(Repository repository) => GitDirectories(repository)
        .Where(directory => !IsSameFolder(directory, repository.GitDirectory))
        .Select(Repository.TryOpen).OfType<Repository>().Where(tree => !IsBare(tree));

    public static HashSet<ByteString> BranchesOfOtherWorkTrees(Repository repository) =>
        [.. OtherWorkTrees(repository).Select(CurrentBranch).OfType<ByteString>()];

    public static bool IsSameFolder(string one, string other) =>
        one == other || NativeFiles.RealPath(one) == NativeFiles.RealPath(other);

    /// <summary>The git directories of all work trees, the main one first.</summary>
    public static string[] GitDirectories(Repository repository)
    {
        var linked = Path.Join(repository.CommonDirectory, "worktrees");
        return [repository.CommonDirectory, .. Directory.Exists(linked) ? Directory.GetDirectories(linked) : []];
    }
}
