namespace GitClone.Core.Objects;

internal interface IHasObjectId
{
    ObjectId Id { get; }
}

/// <summary>
/// Records in the order in which they were added, to be found by number or by id. Unlike a dictionary beside a list,
/// it holds each id once and copies no record as it grows, which matters at millions of objects.
/// </summary>
internal sealed class ObjectTable<T>
    where T : struct, IHasObjectId
{
    private const int ChunkBits = 9;
    private const int ChunkMask = (1 << ChunkBits) - 1;

    private readonly List<T[]> _chunks = [];
    private Slot[] _slots = new Slot[16];

    public int Count { get; private set; }

    public ref T this[int number] => ref _chunks[number >> ChunkBits][number & ChunkMask];

    /// <summary>The number of the latest record with this id, or -1.</summary>
    public int NumberOf(in ObjectId id) => SlotOf(id, id.GetHashCode()).NumberFromOne - 1;

    public int Add(in T record)
    {
        if ((Count & ChunkMask) == 0)
        {
            _chunks.Add(new T[ChunkMask + 1]);
        }

        if (4L * Count >= 3L * _slots.Length)
        {
            Grow();
        }

        this[Count] = record;
        var id = this[Count].Id;
        var hash = id.GetHashCode();
        SlotOf(id, hash) = new Slot(hash, Count + 1);
        return Count++;
    }

    public IEnumerable<T> All()
    {
        for (var number = 0; number < Count; number++)
        {
            yield return this[number];
        }
    }

    private ref Slot SlotOf(scoped in ObjectId id, int hash)
    {
        for (var at = hash; ; at++)
        {
            ref var slot = ref _slots[at & (_slots.Length - 1)];
            if (slot.NumberFromOne == 0 || (slot.Hash == hash && this[slot.NumberFromOne - 1].Id == id))
            {
                return ref slot;
            }
        }
    }

    private void Grow()
    {
        var larger = new Slot[2 * _slots.Length];
        foreach (var slot in _slots)
        {
            var at = slot.Hash & (larger.Length - 1);
            while (slot.NumberFromOne != 0 && larger[at].NumberFromOne != 0)
            {
                at = (at + 1) & (larger.Length - 1);
            }

            larger[at] = slot.NumberFromOne == 0 ? larger[at] : slot;
        }

        _slots = larger;
    }

    private readonly record struct Slot(int Hash, int NumberFromOne);
}
