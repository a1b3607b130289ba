using System.Runtime.InteropServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct PackEntry
{
    public const int NoBase = -1;

    /// <summary>Negative for a base from outside a thin pack.</summary>
    public long Offset;

    public long Size;

    /// <summary>Until a ref delta is resolved, the id of its base.</summary>
    public ObjectId Id;

    public uint Crc;

    /// <summary>The number of the entry that a delta applies to, once that is known.</summary>
    public int Base;

    public EntryType Type;

    public byte HeaderLength;

    /// <summary>None until the object has been hashed.</summary>
    public ObjectKind Kind;

    /// <summary>Its chain of bases begins with a ref delta, so it must wait until the whole pack is there.</summary>
    public bool DependsOnRefDelta;

    public readonly bool IsResolved => Kind != ObjectKind.None;

    public readonly bool IsExternal => Offset < 0;

    public readonly bool AwaitsBase => Type == EntryType.RefDelta && Base == NoBase;
}

/// <summary>
/// The entries of a pack in file order. It grows with what really arrives, whatever the header claims, and entries
/// never move, so workers can fill them in while the scanner appends.
/// </summary>
internal sealed class EntryTable : IPackEntries
{
    private const int ChunkBits = 10;
    private const int ChunkMask = (1 << ChunkBits) - 1;

    private volatile PackEntry[][] _chunks = new PackEntry[16][];

    public int Count { get; private set; }

    public ref PackEntry this[int number] => ref _chunks[number >> ChunkBits][number & ChunkMask];

    public bool IsListed(int number) => this[number] is { IsResolved: true, IsExternal: false };

    public IndexedEntry EntryAt(int number)
    {
        ref var entry = ref this[number];
        return new IndexedEntry(entry.Id, entry.Crc, entry.Offset);
    }

    public int Add(in PackEntry entry)
    {
        if ((Count & ChunkMask) == 0)
        {
            var chunks = _chunks;
            if (Count >> ChunkBits == chunks.Length)
            {
                Array.Resize(ref chunks, 2 * chunks.Length);
            }

            chunks[Count >> ChunkBits] = new PackEntry[ChunkMask + 1];
            _chunks = chunks;
        }

        this[Count] = entry;
        return Count++;
    }

    /// <summary>
    /// The entry that starts at the offset. Bases are mostly near the end, so the search starts there.
    /// </summary>
    public int FindByOffset(long offset)
    {
        var high = Count - 1;
        var low = high;
        for (var step = 1; low > 0 && this[low].Offset > offset; step *= 2)
        {
            (low, high) = (Math.Max(0, low - step), low);
        }

        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = this[middle].Offset < offset ? (middle + 1, high) : (low, middle);
        }

        return low >= 0 && this[low].Offset == offset ? low : PackEntry.NoBase;
    }
}
