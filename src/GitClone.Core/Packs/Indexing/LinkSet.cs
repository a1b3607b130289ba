using System.Runtime.InteropServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// The objects that a pack's commits, trees and tags name, each with the kind that it is named as. If all of them are
/// there, history is complete, and nothing has to be read a second time to prove it.
/// </summary>
internal sealed class LinkSet(ObjectFormat format)
{
    private const int ShardBits = 6;

    private readonly Shard?[] _shards = new Shard?[1 << ShardBits];
    private readonly int _slotLength = 1 + format.IdLength();

    // Secret, so that a server cannot make up ids that all land in one place.
    private readonly ulong _multiplier = (ulong)Random.Shared.NextInt64() | 1;

    public void Add(ObjectKind kind, ReadOnlySpan<byte> rawId)
    {
        var hash = Hash(rawId);
        ref var place = ref _shards[hash >> (32 - ShardBits)];
        if (place is null)
        {
            Interlocked.CompareExchange(ref place, new Shard { Slots = new byte[8 * _slotLength] }, null);
        }

        lock (place)
        {
            if (Insert(place.Slots, hash, (byte)kind, rawId) &&
                ++place.Count * 4L * _slotLength > place.Slots.Length * 3L)
            {
                Grow(place);
            }
        }
    }

    public bool All(Func<ObjectKind, ObjectId, bool> holds)
    {
        foreach (var shard in _shards)
        {
            for (var at = 0; shard is not null && at < shard.Slots.Length; at += _slotLength)
            {
                var slot = shard.Slots.AsSpan(at, _slotLength);
                if (slot[0] != 0 && !holds((ObjectKind)slot[0], new ObjectId(slot[1..])))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private uint Hash(ReadOnlySpan<byte> rawId)
    {
        ulong hash = 0;
        foreach (var word in MemoryMarshal.Cast<byte, uint>(rawId))
        {
            hash = (hash + word) * _multiplier;
        }

        return (uint)(hash >> 32);
    }

    // A slot is the kind, 0 while it is free, and the id.
    private bool Insert(byte[] slots, uint hash, byte kind, ReadOnlySpan<byte> rawId)
    {
        var mask = (slots.Length / _slotLength) - 1;
        for (var number = (int)hash & mask; ; number = (number + 1) & mask)
        {
            var slot = slots.AsSpan(number * _slotLength, _slotLength);
            if (slot[0] == 0)
            {
                slot[0] = kind;
                rawId.CopyTo(slot[1..]);
                return true;
            }

            if (slot[0] == kind && slot[1..].SequenceEqual(rawId))
            {
                return false;
            }
        }
    }

    private void Grow(Shard shard)
    {
        var larger = new byte[2 * shard.Slots.Length];
        for (var at = 0; at < shard.Slots.Length; at += _slotLength)
        {
            var slot = shard.Slots.AsSpan(at, _slotLength);
            if (slot[0] != 0)
            {
                Insert(larger, Hash(slot[1..]), slot[0], slot[1..]);
            }
        }

        shard.Slots = larger;
    }

    private sealed class Shard
    {
        public required byte[] Slots { get; set; }

        public int Count { get; set; }
    }
}
