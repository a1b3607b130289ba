using System.Numerics;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// The pending entries by their blob. Every blob of a download is looked up, so a slot keeps the hash beside the
/// entry, and a miss touches nothing else.
/// </summary>
internal sealed class BlobTable
{
    public const int None = -1;

    private readonly TreeListing _listing;
    private readonly Slot[] _slots;
    private readonly int[] _next;

    public BlobTable(Ledger ledger, CancellationToken cancellation)
    {
        _listing = ledger.Listing;
        _slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)(_listing.Count * 2) + 1)];
        _next = new int[_listing.Count];
        for (var entry = _listing.Count - 1; entry >= 0; entry--)
        {
            cancellation.ThrowIfCancellationRequested();
            if (ledger[entry] == EntryState.Pending && _listing.HasBlob(entry))
            {
                var id = _listing.IdOf(entry);
                ref var slot = ref Find(id);
                _next[entry] = slot.EntryPlusOne - 1;
                slot = new Slot(id.GetHashCode(), entry + 1);
                EntryCount++;
            }
        }
    }

    public int EntryCount { get; }

    public int First(in ObjectId id) => Find(id).EntryPlusOne - 1;

    /// <summary>The next entry with the same blob.</summary>
    public int Next(int entry) => _next[entry];

    private ref Slot Find(in ObjectId id)
    {
        var hash = id.GetHashCode();
        for (var at = hash; ; at++)
        {
            ref var slot = ref _slots[at & (_slots.Length - 1)];
            if (slot.EntryPlusOne == 0 || (slot.Hash == hash && _listing.IdOf(slot.EntryPlusOne - 1) == id))
            {
                return ref slot;
            }
        }
    }

    private readonly record struct Slot(int Hash, int EntryPlusOne);
}
