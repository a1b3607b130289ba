using System.Numerics;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>Finds by id the entries that were resolved when it was made.</summary>
internal sealed class EntryLookup
{
    private readonly EntryTable _table;
    private readonly int[] _slots;

    public EntryLookup(EntryTable table)
    {
        _table = table;
        _slots = new int[BitOperations.RoundUpToPowerOf2((uint)(table.Count + (table.Count / 2) + 2))];
        for (var number = 0; number < table.Count; number++)
        {
            if (table[number].IsResolved && SlotOf(table[number].Id) is var slot && _slots[slot] == 0)
            {
                _slots[slot] = number + 1;
            }
        }
    }

    /// <summary>The entry's number, or -1.</summary>
    public int NumberOf(in ObjectId id) => _slots[SlotOf(id)] - 1;

    private int SlotOf(in ObjectId id)
    {
        var slot = id.GetHashCode() & (_slots.Length - 1);
        while (_slots[slot] != 0 && _table[_slots[slot] - 1].Id != id)
        {
            slot = (slot + 1) & (_slots.Length - 1);
        }

        return slot;
    }
}
