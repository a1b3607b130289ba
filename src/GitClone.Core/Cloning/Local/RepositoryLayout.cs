using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Local;

/// <summary>Questions about a repository and its work trees: the main one, and those of 'git worktree add'.</summary>
internal static class RepositoryLayout
{
    private static readonly string[] SignsOfWorkInProgress =
        ["MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "BISECT_LOG", "rebase-merge", "rebase-apply", "sequencer"];

    public static RefEntry ReadHead(Repository repository) => repository.Refs.Read(RefName.Head) ??
        throw CloneException.Blocked("Its HEAD cannot be read. Repair it with git.");

    /// <summary>The remote that the current branch follows, or else 'origin', or else the first.</summary>
    public static string? DefaultRemote(Repository repository)
    {
        var names = repository.Config.Subsections("remote")
            .Where(name => repository.Config.Get($"remote.{name}.url") is not null).ToList();
        var branch = BranchName.Short(repository.Refs.Read(RefName.Head)?.Target);
        var followed = branch is null ? null : repository.Config.Get($"branch.{branch}.remote");
        return names.Find(name => name == followed) ?? names.Find(name => name == "origin") ?? names.FirstOrDefault();
    }

    /// <summary>Throws UpdateBlocked in the middle of a merge, a rebase or the like.</summary>
    public static void EnsureAtRest(Repository repository)
    {
        var found = Array.Find(SignsOfWorkInProgress, sign => Path.Exists(Path.Join(repository.GitDirectory, sign)));
        if (found is not null)
        {
            throw CloneException.Blocked($"A merge, rebase or the like is in progress ({found}). Finish or abort it.");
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

    public static HashSet<ByteString> BranchesOfOtherWorkTrees(Repository repository) =>
    [
        .. GitDirectories(repository)
            .Where(directory => !IsSameFolder(directory, repository.GitDirectory))
            .Select(Repository.TryOpen).OfType<Repository>().Where(tree => !IsBare(tree))
            .Select(tree => tree.Refs.Read(RefName.Head)?.Target).OfType<ByteString>(),
    ];

    public static bool IsSameFolder(string one, string other) =>
        one == other || NativeFiles.RealPath(one) == NativeFiles.RealPath(other);

    /// <summary>The git directories of all work trees, the main one first.</summary>
    public static string[] GitDirectories(Repository repository)
    {
        var linked = Path.Join(repository.CommonDirectory, "worktrees");
        return [repository.CommonDirectory, .. Directory.Exists(linked) ? Directory.GetDirectories(linked) : []];
    }
}
