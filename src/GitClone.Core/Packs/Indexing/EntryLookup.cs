using System.Numerics;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>Finds by id the entries that were resolved when it was made.</summary>
internal sealed class EntryLookup
{
    private readonly EntryTable _table;

    // A slot is an entry's number plus one. The bits above that are from the id's hash, which spares most looks at
    // other entries. Each of those would miss the processor's cache.
    private readonly int[] _slots;
    private readonly int _mask;

    public EntryLookup(EntryTable table)
    {
        _table = table;
        _slots = new int[BitOperations.RoundUpToPowerOf2((uint)(table.Count + (table.Count / 2) + 2))];
        _mask = _slots.Length - 1;
        for (var number = 0; number < table.Count; number++)
        {
            ref var entry = ref table[number];
            var hash = entry.Id.GetHashCode();
            if (entry.IsResolved && SlotOf(entry.Id, hash) is var slot && _slots[slot] == 0)
            {
                _slots[slot] = (hash & ~_mask) | (number + 1);
            }
        }
    }

    /// <summary>The entry's number, or -1.</summary>
    public int NumberOf(in ObjectId id) => (_slots[SlotOf(id, id.GetHashCode())] & _mask) - 1;

    private int SlotOf(in ObjectId id, int hash)
    {
        for (var slot = hash & _mask; ; slot = (slot + 1) & _mask)
        {
            var held = _slots[slot];
            if (held == 0 || (((held ^ hash) & ~_mask) == 0 && _table[(held & _mask) - 1].Id == id))
            {
                return slot;
            }
        }
    }
}
