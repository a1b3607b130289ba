namespace X;

/// <summary>Joins a submodule's files to a repository again, where its '.git' or its git directory was lost.</summary>
internal static class SubmoduleRepair
{
    /// <summary>Whether the folder has files, and a '.git' that is no longer a link to their repository.</summary>
    public static bool HasLostLink(string folder, string gitDirectory)
    {
        var dotGit = Path.Join(folder, ".git");
        return !Directory.Exists(dotGit) && !FolderClaim.IsAbsentOrEmpty(folder) &&
            !Directory.Exists(GitFile.Read(dotGit)) && Repository.TryOpenDamaged(gitDirectory) is { } repository &&
            RepositoryLayout.HasIndex(repository) && RepositoryLayout.HasWorkTreeAt(repository, folder);
    }

    /// <summary>Whether the folder's '.git' is a file, and its repository is gone.</summary>
    public static bool HasLostRepository(string folder, string gitDirectory) =>
        File.Exists(Path.Join(folder, ".git")) && !Directory.Exists(GitFile.Read(Path.Join(folder, ".git"))) &&
        FolderClaim.IsAbsentOrEmpty(gitDirectory);

    /// <summary>Makes it an interrupted clone, whose first checkout will replace no file.</summary>
    public static void BeginAnew(ClonePlan plan)
    {
        using var state = StateFolder.Lock(plan.GitDirectory);
        state.WriteOptions(plan.Options);
        GitFile.Write(plan.Path, plan.GitDirectory, relative: true);
    }
}
