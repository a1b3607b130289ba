using GitClone.Core.Objects;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs.Writing;

internal struct RepackEntry
{
    public const int NoBase = -1;

    public ObjectId Id;
    public ObjectKind Kind;
    public long Size;

    /// <summary>The number of the entry that this one is a delta of.</summary>
    public int Base;

    /// <summary>For a whole object, the length of the longest chain of deltas that starts at it.</summary>
    public int Height;

    /// <summary>It comes from the first of the packs, which is the largest.</summary>
    public bool IsFromFirstPack;

    /// <summary>Counts up from 1 as a walk from the newest commit meets the objects; 0 where it does not.</summary>
    public int Age;

    public int NameHash;

    /// <summary>0 where the path is not known.</summary>
    public int PathHash;
}

/// <summary>The objects of the packs to be consolidated, each once, sorted by id, with their stored deltas.</summary>
internal sealed class RepackEntries
{
    /// <summary>
    /// The longest chain that new deltas may make. Each night's version of a file makes its chain one longer, and
    /// git's default of 50 would store the file whole every 50 nights. The newest version is the chain's start.
    /// </summary>
    public const int MaxDepth = 250;

    private readonly RepackEntry[] _entries;

    /// <param name="ids">Sorted, and each once.</param>
    public RepackEntries(PackedObjects objects, IReadOnlyList<ObjectId> ids)
    {
        _entries = new RepackEntry[ids.Count];
        var positions = new long[ids.Count];
        for (var number = 0; number < ids.Count; number++)
        {
            _entries[number].Id = ids[number];
            positions[number] = objects.PositionOf(ids[number]);
        }

        ReadHeaders(objects, SortedKeys.Sort(positions));
        for (var number = 0; number < ids.Count; number++)
        {
            var root = RootOf(number, out var depth);
            _entries[root].Height = Math.Max(_entries[root].Height, depth);
            _entries[number].Kind = _entries[root].Kind;
        }
    }

    public int Count => _entries.Length;

    public ref RepackEntry this[int number] => ref _entries[number];

    /// <summary>Negative where the object is not among them.</summary>
    public int NumberOf(in ObjectId id) => _entries.AsSpan().BinarySearch(new ById(id));

    /// <summary>Follows the bases to a whole object, but for no more than <see cref="MaxDepth"/> steps.</summary>
    public int RootOf(int number, out int depth)
    {
        for (depth = 0; _entries[number].Base != RepackEntry.NoBase && depth < MaxDepth; depth++)
        {
            number = _entries[number].Base;
        }

        return number;
    }

    private void ReadHeaders(PackedObjects objects, int[] order)
    {
        using var pool = new BufferPool();
        using var reader = new EntryReader(objects.Format, pool, objects.Cancellation);
        using var resolver = objects.OpenReader();
        var reverse = new ReverseIndexes();
        foreach (var number in order)
        {
            ref var entry = ref _entries[number];
            if (!objects.TryLocate(entry.Id, out var location))
            {
                throw CloneException.Corrupt($"The object {entry.Id} is out of order in its pack's index.");
            }

            var header = reader.ReadHeader(location.Pack, location.Offset);
            entry.IsFromFirstPack = location.Rank == 0;
            (entry.Kind, entry.Size, entry.Base) = ((ObjectKind)header.Type, header.Size, RepackEntry.NoBase);
            if (header.IsDelta)
            {
                entry.Kind = ObjectKind.None;
                entry.Size = reader.ReadDeltaResultSize(location.Pack, location.Offset + header.Length);
                var found = NumberOf(reverse.BaseOf(location, header));
                entry.Base = found >= 0 ? found : RepackEntry.NoBase;

                // A delta whose base is left out counts as a whole object.
                if (found < 0 && !resolver.TryReadHeader(entry.Id, out entry.Kind, out _))
                {
                    throw Delta.Malformed();
                }
            }
        }
    }

    private readonly struct ById(ObjectId id) : IComparable<RepackEntry>
    {
        public int CompareTo(RepackEntry other) => ObjectId.Compare(id, other.Id);
    }
}
