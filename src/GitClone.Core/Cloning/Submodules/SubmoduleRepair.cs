using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Joins a submodule's files to a repository again, where its '.git' or its git directory was lost.</summary>
internal sealed class SubmoduleRepair(
    ClonePlan plan, Func<ClonePlan, Operation, IPreparedRun> prepare, Operation operation)
{
    private readonly string _dotGit = Path.Join(plan.Path, ".git");

    /// <summary>It replaces no file of the work tree.</summary>
    /// <returns>A sentence for what it has mended.</returns>
    public List<string> Run()
    {
        if (!Directory.Exists(plan.Path) || Directory.Exists(_dotGit) || FindRepair() is not { } repair)
        {
            return [];
        }

        operation.Observer.Warning($"The folder was damaged. {repair}");
        return [repair];
    }

    private string? FindRepair()
    {
        var isLinked = Directory.Exists(GitFile.Read(_dotGit));
        if (!isLinked && !FolderClaim.IsAbsentOrEmpty(plan.Path) &&
            Repository.TryOpenDamaged(plan.GitDirectory) is { } repository &&
            (File.Exists(_dotGit) ||
                (RepositoryLayout.HasIndex(repository) && RepositoryLayout.HasWorkTreeAt(repository, plan.Path))))
        {
            Link();
            return "The file '.git' was made anew.";
        }

        var isLost = File.Exists(_dotGit) && FolderClaim.IsAbsentOrEmpty(plan.GitDirectory) &&
            (!isLinked || RepositoryLayout.IsSameFolder(GitFile.Read(_dotGit)!, plan.GitDirectory));
        if (isLost)
        {
            MakeInterruptedClone();
        }

        if (plan.Refreshes && StateFolder.StateOf(plan.GitDirectory) == FolderState.PartialHistory &&
            Directory.EnumerateFileSystemEntries(plan.Path).Any(entry => entry != _dotGit))
        {
            CloneBeneathFiles();
        }

        return isLost ? "Its repository was lost, and was cloned again. Its files were kept." : null;
    }

    // The files are those of the earlier commit. Only against that one do the user's edits show.
    private void CloneBeneathFiles()
    {
        var role = plan.Options.Submodule!;
        var options = plan.Options with
        {
            IfExists = ExistingClone.Update,
            Clean = false,
            RecurseSubmodules = false,
            Submodule = role with { Commit = role.PreviousCommit ?? role.Commit },
        };
        try
        {
            using var run = prepare(plan with { Options = options }, operation);
            run.Apply();
        }
        catch (CloneException error)
        {
            // A clone that fails for good removes its '.git', and without that the files would be in the way.
            MakeInterruptedClone();
            if (error.Id != ErrorId.RefNotFound)
            {
                throw;
            }
        }
    }

    // Any later run can finish it.
    private void MakeInterruptedClone()
    {
        using var state = StateFolder.Lock(plan.GitDirectory);
        state.WriteOptions(plan.Options);
        Link();
    }

    private void Link() => GitFile.Write(plan.Path, plan.GitDirectory, relative: true);
}
