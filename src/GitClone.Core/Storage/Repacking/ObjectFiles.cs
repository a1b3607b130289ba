using GitClone.Core.Objects;
using GitClone.Core.Packs;

namespace GitClone.Core.Storage.Repacking;

/// <summary>The packs and loose objects of one objects folder, without those of its alternates.</summary>
/// <param name="Packs">The paths of all packs that have an index.</param>
internal sealed record ObjectFiles(List<string> Packs, List<(string Path, ObjectId Id)> Loose)
{
    public IEnumerable<string> Paths => Packs.Concat(Loose.Select(file => file.Path));

    public static ObjectFiles Read(string objectsDirectory)
    {
        // Loose objects are listed first, so that none is missed while git packs them.
        var loose = LooseObjects.Files(objectsDirectory).Where(file => file.Id is not null)
            .Select(file => (file.Path, file.Id!.Value)).ToList();
        var folder = new DirectoryInfo(Path.Join(objectsDirectory, "pack"));
        var packs = folder.Exists ? folder.GetFiles("*.pack").Select(file => file.FullName) : [];
        return new ObjectFiles([.. packs.Where(path => File.Exists(PackFile.IndexPath(path)))], loose);
    }

    public static IEnumerable<ObjectId> IdsIn(string pack, ObjectFormat format)
    {
        using var index = PackIndex.Open(PackFile.IndexPath(pack), format);
        for (var at = 0; at < index.Count; at++)
        {
            yield return index.IdAt(at);
        }
    }

    /// <summary>The bytes that the objects which are not needed take in a pack.</summary>
    public static long GarbageIn(StoredPack pack, ObjectFormat format, Predicate<ObjectId> isNeeded)
    {
        using var index = PackIndex.Open(PackFile.IndexPath(pack.Path), format);
        var garbage = Enumerable.Range(0, index.Count).Where(at => !isNeeded(index.IdAt(at))).ToList();
        if (garbage.Count == 0)
        {
            return 0;
        }

        // An entry ends where the next one begins.
        long[] offsets = [.. Enumerable.Range(0, index.Count).Select(index.OffsetAt), pack.Size];
        Array.Sort(offsets, 0, index.Count);
        return garbage.Select(index.OffsetAt)
            .Sum(offset => offsets[Array.BinarySearch(offsets, 0, index.Count, offset) + 1] - offset);
    }

    /// <summary>An object that is stored twice counts twice.</summary>
    public long Count(ObjectFormat format) => Loose.Count + Packs.Sum(pack =>
    {
        using var index = PackIndex.Open(PackFile.IndexPath(pack), format);
        return (long)index.Count;
    });
}
