using GitClone.Core.Checkout;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>The checked-out submodules that a move of the superproject no longer wants where they are.</summary>
/// <param name="Emptied">Their folders are emptied.</param>
/// <param name="Staying">Their folders hold work that can't be saved, so even -Clean leaves them.</param>
internal sealed record RemovedSubmodules(List<Module> Emptied, List<Module> Staying)
{
    /// <summary>The move deletes the folders that its old index listed. This deletes those from earlier.</summary>
    public void DeleteEmptyFolders(string superproject, IReadOnlyList<SubmoduleEntry> inWorkTree)
    {
        foreach (var path in Module.PathsOf(Emptied).Except(inWorkTree.Select(entry => entry.Path)))
        {
            NativeFiles.TryDeleteEmptyFolder(Path.Join(superproject, path.ToText()));
        }
    }
}
