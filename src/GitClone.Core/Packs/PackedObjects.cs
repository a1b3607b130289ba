using GitClone.Core.Objects;

namespace GitClone.Core.Packs;

/// <summary>Where an entry is. The rank is its pack's place in the order of search.</summary>
internal readonly record struct PackLocation(PackFile Pack, long Offset, int Rank);

/// <summary>
/// Packs that are searched in order, and then another source. A thin pack must come after whatever holds its bases:
/// the first copy of an object then never depends on a later one, and no chain of deltas is a cycle.
/// </summary>
internal sealed class PackedObjects(ObjectFormat format, IObjectSource? others, CancellationToken cancellation)
    : IObjectSource
{
    private const int OffsetBits = 44;

    public ObjectFormat Format { get; } = format;

    public IObjectSource? Others { get; } = others;

    public CancellationToken Cancellation { get; } = cancellation;

    /// <summary>Replaced as a whole, so that readers on other threads need no lock.</summary>
    public PackFile[] Packs { get; set; } = [];

    /// <summary>Where large objects are built. Null for the system's folder of temporary files.</summary>
    public string? SpillFolder { get; set; }

    /// <summary>Replaces <see cref="Packs"/> if the packs on disk have changed. Any thread may call it.</summary>
    public Action? Reload { get; init; }

    /// <summary>A cheap test of whether git may have moved loose objects into a new pack.</summary>
    public Func<bool>? MayHaveNewPacks { get; init; }

    public static long PositionOf(in PackLocation location) => ((long)location.Rank << OffsetBits) + location.Offset;

    /// <summary>Looks at the disk again. True if there are now other packs than those that the caller saw.</summary>
    public bool Rescan(PackFile[] seen)
    {
        Reload?.Invoke();
        return Packs != seen;
    }

    public bool RescanAfterMiss(PackFile[] seen) => MayHaveNewPacks?.Invoke() == true ? Rescan(seen) : Packs != seen;

    public bool TryLocate(in ObjectId id, out PackLocation location)
    {
        var packs = id.Format == Format ? Packs : [];
        for (var rank = 0; rank < packs.Length; rank++)
        {
            if (packs[rank].Index.Find(id) is >= 0 and var offset)
            {
                location = new PackLocation(packs[rank], offset, rank);
                return true;
            }
        }

        location = default;
        return false;
    }

    public bool Contains(in ObjectId id) => PositionOf(id) >= 0;

    public long PositionOf(in ObjectId id)
    {
        var packs = Packs;
        return TryLocate(id, out var location) ? PositionOf(location)
            : Others?.Contains(id) == true ? long.MaxValue
            : RescanAfterMiss(packs) ? PositionOf(id)
            : -1;
    }

    /// <summary>Null for a position that is in no pack, or if the packs are no longer those it was found in.</summary>
    public PackLocation? LocationAt(long position, PackFile[] seen) =>
        Packs == seen && position is >= 0 and < long.MaxValue && (int)(position >> OffsetBits) is var rank
            ? new PackLocation(seen[rank], position & ((1L << OffsetBits) - 1), rank)
            : null;

    public IObjectReader OpenReader() => new PackReader(this);
}
