using GitClone.Core.Cloning.Local;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// 'git lfs prune' does not look at refs/kept. So the LFS objects that saved refs add to the remote's history get a
/// second name in lfs/kept, or a copy there where the file system has no hard links.
/// </summary>
internal sealed class KeptLfsContent(LocalClone clone, CancellationToken cancellation)
{
    private readonly Repository _repository = clone.Repository;
    private readonly LfsCache _own = new(clone.Repository.CommonDirectory, clone.Settings, cancellation);

    /// <param name="saved">The refs under the names that they had before they were saved, or under refs/kept.</param>
    public void Keep(IReadOnlyList<RefEntry> saved)
    {
        if (saved.Count == 0 || !Directory.Exists(_own.Location))
        {
            return;
        }

        var kept = _own.Kept();
        foreach (var pointer in NamedBy(saved).Where(pointer => !kept.Has(pointer)))
        {
            kept.TryCopyFrom(_own, pointer, mayLink: true);
        }

        Directory.CreateDirectory(kept.Location);
    }

    /// <summary>Gives git-lfs back what it has pruned. A run can do without that, so a failure only warns.</summary>
    public void PutBack(ICloneObserver observer)
    {
        try
        {
            var kept = _own.Kept();
            if (!Directory.Exists(kept.Location) && Directory.Exists(_own.Location))
            {
                // Earlier versions saved refs without keeping their content.
                Keep([.. _repository.Refs.ReadAll().Where(entry => entry.Name.StartsWith(KeptRefs.Prefix))]);
            }

            foreach (var pointer in kept.List().Where(pointer => !File.Exists(_own.PathOf(pointer))))
            {
                _own.TryCopyFrom(kept, pointer, mayLink: true);
            }
        }
        catch (Exception error) when (error is CloneException or IOException or UnauthorizedAccessException)
        {
            observer.Warning(
                "The LFS content of refs/kept could not be checked, so do not run 'git lfs prune' for now. " +
                $"The next run will try again. {error.Message}");
        }
    }

    /// <summary>The pointers that the refs add to the remote's branches. A stash adds them to its own base.</summary>
    public HashSet<LfsPointer> NamedBy(IReadOnlyList<RefEntry> saved)
    {
        using var objects = clone.OpenObjects(cancellation);
        using var graph = new CommitGraph(objects, ShallowFile.Read(_repository.CommonDirectory), cancellation);
        List<ObjectId> tips = [.. saved.Where(entry => !IsStash(entry)).Select(IdOf)];
        var pointers = Between(RemoteTipsBeside(saved), tips, graph);
        foreach (var stash in saved.Where(IsStash).Select(IdOf).Where(graph.Has))
        {
            pointers.UnionWith(Between([.. graph.Parents(stash).Take(1)], [stash], graph));
        }

        return pointers;
    }

    private static ObjectId IdOf(RefEntry entry) => entry.Id;

    // A branch may be named 'stash' too, so this looks for refs/stash and refs/kept/<time>/stash only.
    private static bool IsStash(RefEntry entry) =>
        entry.Name.ToText().Split('/') is ["refs", "stash"] or ["refs", "kept", _, "stash"];

    // The refs that are being saved still have their old ids. Symbolic refs may lead to one of them.
    private List<ObjectId> RemoteTipsBeside(IReadOnlyList<RefEntry> saved)
    {
        var names = saved.Select(entry => entry.Name).ToHashSet();
        var isBare = _repository.Config.GetBool("core.bare") == true;
        return
        [
            .. _repository.Refs.ReadAll()
                .Where(entry => entry.Name.StartsWith(isBare ? RefName.Branches : RefName.Remotes))
                .Where(entry => entry.Target is null && !names.Contains(entry.Name)).Select(IdOf),
        ];
    }

    private HashSet<LfsPointer> Between(List<ObjectId> bases, List<ObjectId> tips, CommitGraph graph) =>
        [.. new LfsHistory(graph, tips, cancellation, new CommitWalk(graph, bases)).FindPointers().Keys];
}
