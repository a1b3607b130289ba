using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <param name="NameHash">The least <see cref="TreeReader.NameHash"/> that a tree has it under.</param>
internal readonly record struct Link(ObjectKind Kind, ObjectId Id, uint NameHash)
{
    /// <summary>False where the object was not found. One of another kind is CorruptData.</summary>
    public bool Matches(ObjectKind found) =>
        found == Kind || (found == ObjectKind.None ? false : throw ObjectReading.WrongKind(Id, found, Kind));
}

/// <summary>
/// The objects that a pack's commits, trees and tags name, each with the kind that it is named as. If all of them are
/// there, history is complete, and nothing has to be read a second time to prove it.
/// </summary>
internal sealed class LinkSet(ObjectFormat format) : IDisposable
{
    private const int ShardBits = 6;
    private const int MinSlots = 8;
    private const int MaxFirstSlots = 4096;
    private const int IdStart = 1 + sizeof(uint);

    private readonly Shard?[] _shards = new Shard?[1 << ShardBits];
    private readonly int _slotLength = IdStart + format.IdLength();

    // The seed is random, so that a server cannot make up ids that all hash to one slot.
    private readonly ulong _multiplier = (ulong)Random.Shared.NextInt64() | 1;
    private int _firstSlots = MinSlots;

    /// <summary>Starts with room for so many links, within a limit, since the number is the server's claim.</summary>
    public void Expect(long count) => _firstSlots =
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp((count * 4 / 3) >> ShardBits, MinSlots, MaxFirstSlots));

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Add(ObjectKind kind, ReadOnlySpan<byte> rawId, uint nameHash)
    {
        var hash = Hash(rawId);
        var shard = _shards[hash >> (32 - ShardBits)] ?? CreateShard(hash >> (32 - ShardBits));
        lock (shard)
        {
            if (Insert(shard.Slots.Span, hash, (byte)kind, rawId, nameHash) &&
                ++shard.Count * 4L * _slotLength > shard.Slots.Length * 3L)
            {
                Grow(shard);
            }
        }
    }

    /// <summary>Empties the set. The links are counted first, so that the list is allocated only once.</summary>
    public List<Link> TakeAll(Predicate<Link> match)
    {
        var found = new List<Link>(_shards.OfType<Shard>().Sum(shard => KeepOnly(shard, match)));
        for (var number = 0; number < _shards.Length; number++)
        {
            if (_shards[number] is not { } shard)
            {
                continue;
            }

            for (var slots = shard.Slots.Span; !slots.IsEmpty; slots = slots[_slotLength..])
            {
                if (slots[0] != 0)
                {
                    found.Add(LinkIn(slots));
                }
            }

            shard.Slots.Free();
            _shards[number] = null;
        }

        return found;
    }

    public void Dispose() => Array.ForEach(_shards, shard => shard?.Slots.Free());

    private static uint NameHashIn(ReadOnlySpan<byte> slot) => MemoryMarshal.Read<uint>(slot[1..]);

    private Link LinkIn(ReadOnlySpan<byte> slot) =>
        new((ObjectKind)slot[0], new ObjectId(slot[IdStart.._slotLength]), NameHashIn(slot));

    /// <summary>Frees the slots of the other links, and returns how many are left.</summary>
    private int KeepOnly(Shard shard, Predicate<Link> match)
    {
        var count = 0;
        for (var slots = shard.Slots.Span; !slots.IsEmpty; slots = slots[_slotLength..])
        {
            if (slots[0] != 0 && match(LinkIn(slots)))
            {
                count++;
            }
            else
            {
                slots[0] = 0;
            }
        }

        return count;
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

    // A slot is the kind, 0 while it is free, the name hash and the id.
    private bool Insert(Span<byte> slots, uint hash, byte kind, ReadOnlySpan<byte> rawId, uint nameHash)
    {
        var mask = (slots.Length / _slotLength) - 1;
        for (var number = (int)hash & mask; ; number = (number + 1) & mask)
        {
            var slot = slots.Slice(number * _slotLength, _slotLength);
            if (slot[0] == 0)
            {
                slot[0] = kind;
                MemoryMarshal.Write(slot[1..], in nameHash);
                rawId.CopyTo(slot[IdStart..]);
                return true;
            }

            if (slot[0] == kind && slot[IdStart..].SequenceEqual(rawId))
            {
                // The least hash is kept, so that the result does not depend on which worker came first.
                MemoryMarshal.Write(slot[1..], Math.Min(nameHash, NameHashIn(slot)));
                return false;
            }
        }
    }

    private Shard CreateShard(uint number)
    {
        lock (_shards)
        {
            return _shards[number] ??= new Shard { Slots = Cleared(_firstSlots * _slotLength) };
        }
    }

    private void Grow(Shard shard)
    {
        var larger = Cleared(2 * shard.Slots.Length);
        var slots = shard.Slots.Span;
        for (var at = 0; at < slots.Length; at += _slotLength)
        {
            var slot = slots.Slice(at, _slotLength);
            if (slot[0] != 0)
            {
                Insert(larger.Span, Hash(slot[IdStart..]), slot[0], slot[IdStart..], NameHashIn(slot));
            }
        }

        shard.Slots.Free();
        shard.Slots = larger;
    }

    private static NativeBuffer Cleared(int length)
    {
        var buffer = new NativeBuffer(length);
        buffer.Span.Clear();
        return buffer;
    }

    private sealed class Shard
    {
        public required NativeBuffer Slots { get; set; }

        public int Count { get; set; }
    }
}
