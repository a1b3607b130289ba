using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Repacking;

/// <summary>The files that hold objects which nothing needs. Everything outside them is complete in itself.</summary>
/// <param name="Packs">They are rewritten with only the objects that are needed.</param>
/// <param name="Loose">They are deleted.</param>
internal sealed record Garbage(List<StoredPack> Packs, List<string> Loose, Predicate<ObjectId> IsNeeded)
{
    /// <summary>No pack may be open. After a kill at any point, every needed object is still there.</summary>
    /// <param name="ensureUnneeded">Runs before each round of deleting, and throws to stop it.</param>
    public void Drop(Repository repository, string scratchDirectory, Action ensureUnneeded, Operation operation)
    {
        if (Loose.Count > 0)
        {
            BeforeDeleting();
            DropLoose(operation.Cancellation);
        }

        var consolidation = new Consolidation(
            repository.CommonDirectory, repository.Format, scratchDirectory, operation)
        {
            Keeps = IsNeeded,
            BeforeDeleting = () =>
            {
                BeforeDeleting();
                LeaveMultiPackIndex(Path.Join(repository.ObjectsDirectory, "pack"));
            },
        };

        // Only objects in promisor packs may refer to missing ones, so the two kinds of pack are never mixed.
        foreach (var group in Packs.OrderByDescending(pack => pack.Size).GroupBy(pack => pack.IsPromisor)
            .OrderBy(group => group.Key))
        {
            if (consolidation.Run([.. group]) is [var damaged, ..])
            {
                throw CloneException.Corrupt($"The pack '{damaged.Path}' or its index is damaged.");
            }
        }

        // A commit that lost its entry before its object would seem to have lost its parents.
        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation);
        ShallowFile.RemoveAbsent(repository.CommonDirectory, objects);

        void BeforeDeleting()
        {
            ensureUnneeded();
            CommitGraphFiles.Delete(repository.CommonDirectory);
        }
    }

    private void LeaveMultiPackIndex(string packDirectory)
    {
        var indexes = Packs.Select(pack => Path.GetFileName(PackFile.IndexPath(pack.Path)));
        if (MultiPackIndex.IndexNames(packDirectory).Overlaps(indexes))
        {
            MultiPackIndex.Delete(packDirectory);
        }
    }

    private void DropLoose(CancellationToken cancellation)
    {
        // Newer objects name older ones, so they go first. git may have needed one again a moment ago.
        foreach (var path in Loose.OrderByDescending(File.GetLastWriteTimeUtc).Where(path => !OwnFiles.HasGrace(path)))
        {
            cancellation.ThrowIfCancellationRequested();
            NativeFiles.DeleteFile(path);
        }
    }
}
