using GitClone.Core.Cloning.Local;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>
/// Finds the objects that can go. An object that stays keeps all that it reaches, even if it stays only because its
/// pack is not worth rewriting. So a commit that a later fetch finds here is never a mere shell.
/// </summary>
internal sealed class GarbageSearch(LocalClone clone, ObjectStore objects, ObjectFiles files, Operation operation)
{
    /// <summary>A pack is rewritten once one part in this many is garbage.</summary>
    private const int GarbageShare = 5;

    /// <summary>A pack of up to this size is rewritten for any garbage.</summary>
    private const int SmallPack = 64 << 10;

    private readonly ConnectivityWalk _walk =
        new(objects, ShallowFile.Read(clone.Repository.CommonDirectory), null, null, operation);

    /// <summary>The packs and loose objects that git has written or needed lately.</summary>
    public HashSet<string> FilesWithGrace { get; } = [.. files.Paths.Where(OwnFiles.HasGrace)];

    /// <summary>Throws CorruptData where an object that the roots need is absent or can't be read.</summary>
    public Garbage Find(Roots roots)
    {
        _walk.Walk(roots.Required.Concat(roots.Logged.Where(id => objects.Contains(id))));
        Keep(Promises.For(_walk, files.Packs, objects, operation.Cancellation));
        Keep(roots.Mentioned);
        Keep(roots.AbbreviatedAmong(files.Packs.SelectMany(IdsIn).Concat(files.Loose.Select(file => file.Id))));
        Keep(files.Loose.Where(file => FilesWithGrace.Contains(file.Path)).Select(file => file.Id));

        // What one pack keeps alive may leave too little garbage in another.
        var staying = files.Packs.ToList();
        var chosen = Rewritable();
        staying.RemoveAll(chosen.Select(pack => pack.Path).ToHashSet().Contains);
        do
        {
            Keep(staying.SelectMany(IdsIn));
            var worthwhile = WorthRewriting(chosen);
            staying = [.. chosen.Except(worthwhile).Select(pack => pack.Path)];
            chosen = worthwhile;
        }
        while (staying.Count > 0);

        var loose = files.Loose.Where(file => !IsNeeded(file.Id)).Select(file => file.Path);
        return new Garbage(chosen, [.. loose], IsNeeded);
    }

    private bool IsNeeded(ObjectId id) => _walk.HasSeen(id);

    private IEnumerable<ObjectId> IdsIn(string pack) => ObjectFiles.IdsIn(pack, objects.Format);

    // These may lack what they name, and that is no damage.
    private void Keep(IEnumerable<ObjectId> ids) =>
        _walk.Walk(ids.Where(id => !IsNeeded(id) && objects.Contains(id)), areWanted: false);

    private List<StoredPack> Rewritable()
    {
        var maxSize = clone.Settings.GetInteger("gc.bigPackThreshold") is > 0 and var size ? size : long.MaxValue;
        var listed = files.Packs.ToHashSet();
        listed.ExceptWith(FilesWithGrace);
        return listed.Count == 0
            ? []
            : PackListing.Read(clone.Repository.CommonDirectory, ignoresMultiPackIndex: true).Packs
                .FindAll(pack => listed.Contains(pack.Path) && pack.Size <= maxSize);
    }

    private List<StoredPack> WorthRewriting(List<StoredPack> packs)
    {
        List<StoredPack> worthwhile = [];
        var room = GeometricPlan.MaxIndexBytes;
        foreach (var pack in packs.OrderBy(pack => pack.IndexSize))
        {
            var garbage = pack.IndexSize <= room ? ObjectFiles.GarbageIn(pack, objects.Format, IsNeeded) : 0;
            if (garbage > 0 && (pack.Size <= SmallPack || garbage * GarbageShare >= pack.Size))
            {
                worthwhile.Add(pack);
                room -= pack.IndexSize;
            }
        }

        return worthwhile;
    }
}
