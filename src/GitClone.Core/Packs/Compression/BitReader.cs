using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Packs.Compression;

/// <summary>
/// Reads a window bit by bit, lowest first. It looks ahead only into bytes that have already arrived.
/// </summary>
internal ref struct BitReader(InputWindow window)
{
    public ReadOnlySpan<byte> Data = window.Available;
    public int Position;

    /// <summary>Above <see cref="Count"/> there are zeros or the bits that come next.</summary>
    public ulong Bits;
    public int Count;

    /// <summary>The input ended where more was needed.</summary>
    public bool IsTruncated { get; private set; }

    public bool TryRead(int count, out uint value)
    {
        value = 0;
        while (Count < count)
        {
            if (!LoadMore())
            {
                return false;
            }
        }

        value = (uint)(Bits & ((1UL << count) - 1));
        Skip(count);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Skip(int count)
    {
        Bits >>= count;
        Count -= count;
    }

    /// <summary>
    /// Loads at least one more byte. Call it only when the loaded bits are too few for what is being read: then they
    /// all belong to the stream, and their bytes can be consumed before the window moves.
    /// </summary>
    public bool LoadMore()
    {
        if (Data.Length - Position >= sizeof(ulong))
        {
            Bits |= BinaryPrimitives.ReadUInt64LittleEndian(Data[Position..]) << Count;
            Position += (63 - Count) >> 3;
            Count |= 56;
            return true;
        }

        if (Position == Data.Length && !Pull())
        {
            return false;
        }

        Bits |= (ulong)Data[Position++] << Count;
        Count += 8;
        return true;
    }

    /// <summary>Drops the rest of the current byte and gives back the bytes that were loaded ahead.</summary>
    public void AlignToByte()
    {
        Position -= Count >> 3;
        Bits = 0;
        Count = 0;
    }

    /// <summary>Between one and <paramref name="limit"/> bytes, or none at the end of input.</summary>
    public ReadOnlySpan<byte> ReadAligned(int limit)
    {
        if (Position == Data.Length && !Pull())
        {
            return default;
        }

        var bytes = Data.Slice(Position, Math.Min(limit, Data.Length - Position));
        Position += bytes.Length;
        return bytes;
    }

    /// <summary>Consumes exactly the bytes that were read.</summary>
    public readonly void Finish() => window.Consume(Math.Max(0, Position - (Count >> 3)));

    private bool Pull()
    {
        window.Consume(Position);
        Position = 0;
        IsTruncated = !window.Fill();
        Data = window.Available;
        return !IsTruncated;
    }
}
