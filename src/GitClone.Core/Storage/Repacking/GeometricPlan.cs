namespace GitClone.Core.Storage.Repacking;

/// <summary>
/// Chooses the packs to consolidate. A pack is left alone while it is at least twice as large as all smaller ones
/// together. So there are few packs, they take at most one and a half times the space of the largest, and a large pack
/// is rewritten only after the repository has grown by half.
/// </summary>
internal static class GeometricPlan
{
    private const int Factor = 2;

    /// <summary>Up to this many packs, nothing is done unless it may save a noticeable share of the space.</summary>
    private const int MaxIdlePacks = 8;
    private const long MinSaving = 16 << 10;

    /// <summary>Consolidating takes about this much memory for each byte of the packs' indexes.</summary>
    private const int MemoryPerIndexByte = 10;

    /// <summary>Packs whose indexes are larger together would need more than half of the process's memory.</summary>
    public static long MaxIndexBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2 / MemoryPerIndexByte;

    /// <summary>The largest first. Fewer than two means that there is nothing to do.</summary>
    public static List<StoredPack> Choose(IEnumerable<StoredPack> candidates)
    {
        var packs = candidates.OrderByDescending(SizeOf).ThenBy(pack => pack.Path, StringComparer.Ordinal).ToList();
        var smaller = packs.Skip(1).Sum(SizeOf);
        if (packs.Count <= MaxIdlePacks && (smaller < MinSaving || SizeOf(packs[0]) >= Factor * smaller))
        {
            return [];
        }

        var maxIndexBytes = MaxIndexBytes;
        var indexBytes = packs.Sum(pack => pack.IndexSize);
        var first = 0;
        while (first + 1 < packs.Count && (SizeOf(packs[first]) >= Factor * smaller || indexBytes > maxIndexBytes))
        {
            indexBytes -= packs[first++].IndexSize;
            smaller -= SizeOf(packs[first]);
        }

        return packs[first..];
    }

    private static long SizeOf(StoredPack pack) => pack.Size + pack.IndexSize;
}
