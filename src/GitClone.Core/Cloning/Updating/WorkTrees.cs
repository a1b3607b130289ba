using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Updating;

/// <summary>The main work tree of a repository, and those of 'git worktree add'.</summary>
internal static class WorkTrees
{
    /// <summary>A work tree that is linked to a bare repository shares its core.bare, and is not bare.</summary>
    public static bool IsBare(Repository repository) =>
        repository.WorkTree is null && repository.Config.GetBool("core.bare") == true;

    /// <summary>The branches that are checked out in any of them.</summary>
    public static HashSet<ByteString> Branches(Repository repository)
    {
        var linked = Path.Join(repository.CommonDirectory, "worktrees");
        string[] gitDirectories =
            [repository.CommonDirectory, .. Directory.Exists(linked) ? Directory.GetDirectories(linked) : []];
        return [.. gitDirectories.Select(Repository.TryOpen).OfType<Repository>()
            .Where(tree => !IsBare(tree))
            .Select(tree => tree.Refs.Read(RefName.Head)?.Target).OfType<ByteString>()];
    }
}
