using GitClone.Core.Cloning.Local;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>Finds what earlier jobs have left in a git directory, and a reset gets past. It changes nothing.</summary>
internal sealed class Leftovers(ClonePlan plan, LocalClone clone)
{
    /// <summary>The clone as this plan's reset sees it.</summary>
    public CloneSnapshot AddTo(CloneSnapshot snapshot)
    {
        var repository = clone.Repository;
        var stale = LinkedWorkTree.ReadOthers(repository)
            .ConvertAll(tree => tree with { IsCleanedAway = tree.Folder is { } folder && IsDeletedByClean(folder) })
            .FindAll(tree => !tree.IsLocked && (tree.IsCleanedAway || tree.IsGone()));
        var inUse = RepositoryLayout.OtherWorkTrees(repository)
            .ExceptBy(stale.Select(tree => tree.GitDirectory), tree => tree.GitDirectory);
        snapshot = snapshot with
        {
            Operation = plan.Options is { Force: true, Bare: false } ? UnfinishedOperation.Read(repository) : null,
            StaleWorkTrees = stale,
            BranchesInUse = inUse.Select(RepositoryLayout.CurrentBranch).OfType<ByteString>().ToHashSet(),
        };

        // What came from the old remote says nothing about what the new one has.
        return plan.TakesOver ? snapshot with { Fetched = FetchedRefs.None, UpstreamReflog = [] } : snapshot;
    }

    private bool IsDeletedByClean(string folder)
    {
        if (plan is not { Options.Clean: true, ChecksOut: true } || PathInside(folder) is not { } path ||
            plan.ExclusionsIn(plan.Path, clone.Settings).Covers(ByteString.FromText(path + "/.git"), isFolder: false))
        {
            return false;
        }

        // A repository around it may be a submodule that must stay.
        var spared = plan.Spared.Inside(plan.Path).Select(each => each.ToText());
        var parts = path.Split('/');
        var above = Enumerable.Range(1, parts.Length - 1).Select(count => string.Join('/', parts[..count])).ToList();
        return !spared.Intersect([path, .. above], StringComparer.OrdinalIgnoreCase).Any() &&
            !above.Exists(parent => Path.Exists(Path.Join(plan.Path, parent, ".git")));
    }

    private string? PathInside(string folder)
    {
        var relative = Path.GetRelativePath(NativeFiles.RealPath(plan.Path), NativeFiles.RealPath(folder))
            .Replace(Path.DirectorySeparatorChar, '/');
        return Path.IsPathRooted(relative) || relative.Split('/')[0] is "." or ".." or ".git" ? null : relative;
    }
}
