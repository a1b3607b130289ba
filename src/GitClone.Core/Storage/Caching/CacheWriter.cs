using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Packs.Writing;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Storage.Caching;

/// <summary>
/// Adds a clone's new packs to a cache entry, and keeps the entry packed. Packs come before the manifest that names
/// them and go after it, so a kill at worst leaves objects stored twice.
/// </summary>
internal sealed class CacheWriter(CacheEntry entry, CachedPacks packs, Operation operation)
{
    private const int MaxOtherTips = 1000;

    /// <summary>
    /// Makes the packs the top increment of the cached history, in place of those after the kept ones.
    /// </summary>
    /// <param name="tips">With the kept increments, the packs hold exactly what these reach.</param>
    public void AddIncrement(int keptIncrements, List<InstalledPack> added, IEnumerable<ObjectId> tips)
    {
        added.ForEach(Link);
        var (increments, others) = packs.Manifest;
        var kept = increments[..keptIncrements];
        var increment = new CacheIncrement(
            added.ConvertAll(pack => pack.Checksum), [.. tips.Except(kept.SelectMany(earlier => earlier.Tips))]);
        var replaced = increments.Skip(keptIncrements).SelectMany(earlier => earlier.Tips);
        packs.Save(
            new CacheManifest([.. kept, increment], [.. replaced.Concat(others).Except(tips).Take(MaxOtherTips)]));

        // What the increments hold now need not be in other packs too. A few such objects are not worth a rewrite.
        var inIncrements = PacksOfIncrements();
        foreach (var path in packs.Paths().Except(inIncrements))
        {
            if (AddRemainder(path, inIncrements, minShareKnown: 0.5))
            {
                CacheEviction.TryUnlessInUse(() => PackFolder.Delete(path));
            }
        }

        Consolidate();
    }

    /// <summary>Adds the objects that the cache lacks. Nothing is claimed about the history of the tips.</summary>
    public void AddObjects(List<InstalledPack> added, IEnumerable<ObjectId> tips)
    {
        foreach (var pack in added.Where(pack => !AddRemainder(pack.Path, packs.Paths(), minShareKnown: 0)))
        {
            Link(pack);
        }

        packs.Save(packs.Manifest with { OtherTips = [.. tips.Union(packs.Manifest.OtherTips).Take(MaxOtherTips)] });
        Consolidate();
    }

    private List<string> PacksOfIncrements() =>
        [.. packs.Manifest.Increments.SelectMany(increment => increment.Packs).Select(packs.PathOf)];

    private string NewScratchPath()
    {
        NativeFiles.DeleteTree(packs.ScratchDirectory);
        return Path.Join(Directory.CreateDirectory(packs.ScratchDirectory).FullName, "new.pack");
    }

    private void Link(InstalledPack pack)
    {
        var draft = NewScratchPath();
        PackFolder.LinkOrCopy(pack.Path, draft, operation.Cancellation);

        // A pack of the same name may be damaged, and this one is known to be sound.
        PackFolder.Delete(packs.PathOf(pack.Checksum));
        Install(draft, pack.Checksum);
    }

    private void Install(string draft, ObjectId checksum)
    {
        entry.CountAdded(new FileInfo(draft).Length + new FileInfo(PackFile.IndexPath(draft)).Length);
        PackFolder.Install(draft, checksum, packs.PackDirectory, isPromisor: false);
    }

    /// <summary>
    /// Adds the objects of a pack that the known packs lack. False, with nothing added, unless those have more than
    /// the given share of its objects.
    /// </summary>
    private bool AddRemainder(string path, List<string> known, double minShareKnown)
    {
        var openPacks = new OpenPacks(packs.Format);
        List<PackFile> files = [];
        try
        {
            known.Prepend(path).ToList().ForEach(each => files.Add(openPacks.Open(each)));
            var (source, others) = (files[0], files[1..]);
            var remainder = Enumerable.Range(0, source.Index.Count).Select(source.Index.IdAt)
                .Where(id => others.TrueForAll(other => other.Index.Find(id) < 0));
            var count = remainder.Count();
            if (source.Index.Count - count <= minShareKnown * source.Index.Count)
            {
                return false;
            }

            if (count > 0)
            {
                var draft = NewScratchPath();
                var objects = new PackedObjects(packs.Format, null, operation.Cancellation)
                {
                    Packs = [source],
                    SpillFolder = packs.ScratchDirectory,
                };
                var written = PackWriter.Write(objects, remainder, draft, operation);
                written.VerifyAndIndex(
                    new IndexingOptions(packs.Format) { FlushToDisk = true, ChecksLinks = false }, operation);
                Install(draft, written.Checksum);
            }

            return true;
        }
        finally
        {
            files.ForEach(file => file.Dispose());
        }
    }

    // The increments are merged by the clones that take them, so only the other packs are consolidated here.
    private void Consolidate()
    {
        var inIncrements = PacksOfIncrements();
        var others = PackListing.Read(packs.Location).Packs.FindAll(pack => !inIncrements.Contains(pack.Path));
        if (others.Count > 1 && GeometricPlan.Choose(others) is { Count: > 1 } chosen)
        {
            var consolidation = new Consolidation(packs.Location, packs.Format, packs.ScratchDirectory, operation);
            if (consolidation.Run(chosen) is [var first, ..] damaged)
            {
                entry.WarnOfDamage($"'{Path.GetFileName(first.Path)}' could not be read");
                packs.Drop(damaged.ConvertAll(pack => pack.Path));
            }
        }

        NativeFiles.DeleteTree(packs.ScratchDirectory);
    }
}
