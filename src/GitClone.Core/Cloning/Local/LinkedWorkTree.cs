using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Local;

/// <summary>The record that 'git worktree add' leaves in a repository.</summary>
/// <param name="Folder">Where the record says that the work tree is.</param>
/// <param name="IsLocked">'git worktree lock' has said that it must stay, even if its folder is absent.</param>
internal sealed record LinkedWorkTree(string GitDirectory, string? Folder, bool IsLocked)
{
    public ByteString? Branch { get; init; }

    /// <summary>A detached HEAD, and the commits of a rebase or the like, each under a name to save it by.</summary>
    public IReadOnlyList<RefEntry> Commits { get; init; } = [];

    /// <summary>The record holds the repositories of the work tree's submodules.</summary>
    public bool HasSubmodules { get; init; }

    /// <summary>Its folder is, or was, among those that this run's -Clean deletes.</summary>
    public bool IsCleanedAway { get; init; }

    /// <summary>All but the one that the repository was opened through.</summary>
    public static List<LinkedWorkTree> ReadOthers(Repository repository) =>
    [
        .. RepositoryLayout.OtherWorkTrees(repository).Where(tree => tree.GitDirectory != tree.CommonDirectory)
            .Select(Read),
    ];

    /// <summary>As for 'git worktree prune', a work tree is gone when its gitfile is.</summary>
    public bool IsGone() => Folder is null || !Path.Exists(Path.Join(Folder, ".git"));

    private static LinkedWorkTree Read(Repository tree)
    {
        var record = tree.GitDirectory;
        var head = tree.Refs.Read(RefName.Head);
        List<RefEntry> commits = [.. UnfinishedOperation.Read(tree)?.Commits ?? []];
        if (head is { Target: null })
        {
            commits.Add(head);
        }

        // Other programs than git may give a record a name that no ref can have.
        var prefix = ByteString.FromText($"worktrees/{Path.GetFileName(record)}/");
        prefix = RefName.IsValid(("refs/"u8 + prefix + RefName.Head).Span) ? prefix : "worktrees/unnamed/"u8;
        return new LinkedWorkTree(record, tree.WorkTree, IsLocked: Path.Exists(Path.Join(record, "locked")))
        {
            Branch = head?.Target,
            Commits = commits.ConvertAll(entry => new RefEntry(prefix + entry.Name, entry.Id)),
            HasSubmodules = Directory.Exists(Path.Join(record, "modules")),
        };
    }
}
