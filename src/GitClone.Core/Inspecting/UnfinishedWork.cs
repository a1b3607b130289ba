using GitClone.Core.Cloning.State;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;

namespace GitClone.Core.Inspecting;

/// <summary>Tells from the files that they leave whether GitClone or git is in the middle of something.</summary>
internal static class UnfinishedWork
{
    public static WorkInProgress? In(Repository repository)
    {
        var gitDirectory = repository.GitDirectory;
        if (StateFolder.StateOf(gitDirectory) is not FolderState.Finished and var state)
        {
            return state == FolderState.MovePending ? WorkInProgress.Update : WorkInProgress.Clone;
        }

        // A series of picks or reverts has only its list left once the current conflict is committed.
        var steps = PlainFile.Read(Path.Join(gitDirectory, "sequencer", "todo")).AsSpan();
        var tableRefs = repository.RefFormat == RefFormat.Reftable
            ? new ReftableStack(Path.Join(gitDirectory, "reftable"), repository.Format).Refs()
            : [];
        bool Has(string name) =>
            Path.Exists(Path.Join(gitDirectory, name)) || SortedRefs.Contains(tableRefs, ByteString.FromText(name));

        // A rebase comes first, since it merges and picks on its way.
        return Has("rebase-merge") || Has("rebase-apply") ? WorkInProgress.Rebase
            : Has("MERGE_HEAD") ? WorkInProgress.Merge
            : Has("CHERRY_PICK_HEAD") || steps.StartsWith("pick "u8) ? WorkInProgress.CherryPick
            : Has("REVERT_HEAD") || steps.StartsWith("revert "u8) ? WorkInProgress.Revert
            : Has("BISECT_LOG") ? WorkInProgress.Bisect
            : null;
    }
}
