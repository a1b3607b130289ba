using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Healing;

/// <summary>Puts back the lost entries of the shallow file. Without them, all older history would be fetched.</summary>
internal sealed class ShallowRepair(Damage damage)
{
    public void Run()
    {
        var repository = damage.Repository;
        var listed = ShallowFile.Salvage(repository.CommonDirectory, repository.Format, out var isDamaged);
        var unlisted = damage.Inventory?.Shallow.Except(listed).ToList();
        var wasShallow = ShallowFile.Exists(repository.CommonDirectory) ||
            FetchedRefs.Read(repository.GitDirectory).Depth > 0;
        if (!isDamaged && (unlisted is [] || (unlisted is null && !wasShallow)))
        {
            return;
        }

        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format);
        using var graph = new CommitGraph(objects, listed, damage.Operation.Cancellation);
        bool LacksParent(ObjectId commit) => graph.Has(commit) && !graph.Parents(commit).All(graph.Has);

        // git may have moved the boundary since the inventory was written. So every commit that lacks a parent is taken
        // for a boundary, unless objects may be lost and the file shows no damage.
        var candidates = (unlisted ?? []).Union(damage.State.IsMarked(Marker.HistoryInDoubt) && !isDamaged
            ? []
            : new CommitWalk(graph, [.. LocalRepositories.TipsOf(repository)]).All());
        var lost = candidates.Where(LacksParent).ToList();
        if (isDamaged || lost.Count > 0)
        {
            damage.DistrustHistory();
            ShallowFile.Restore(repository.CommonDirectory, repository.Format, lost);
            damage.Report("The list of the commits at which the history ends was restored.");
        }
    }
}
