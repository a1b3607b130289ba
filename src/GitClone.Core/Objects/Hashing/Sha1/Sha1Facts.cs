using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>The constants and the framing of FIPS 180-4.</summary>
internal static unsafe class Sha1Facts
{
    public const int BlockSize = 64;
    public const int StateWords = 5;
    public const int Steps = 80;
    public const uint FirstConstant = 0x5A827999;
    public const uint SecondConstant = 0x6ED9EBA1;
    public const uint ThirdConstant = 0x8F1BBCDC;
    public const uint FourthConstant = 0xCA62C1D6;

    /// <summary>The words of a state lie <paramref name="stride"/> apart: one, or the number of lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Start(uint* state, nint stride)
    {
        state[0] = 0x67452301;
        state[stride] = 0xEFCDAB89;
        state[2 * stride] = 0x98BADCFE;
        state[3 * stride] = 0x10325476;
        state[4 * stride] = 0xC3D2E1F0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopyState(uint* source, nint sourceStride, uint* target, nint targetStride)
    {
        for (var word = 0; word < StateWords; word++)
        {
            target[word * targetStride] = source[word * sourceStride];
        }
    }

    /// <summary>
    /// Ends a message whose last bytes start the buffer. Returns how many blocks the buffer then holds.
    /// </summary>
    public static int Pad(Span<byte> buffer, int used, long messageLength)
    {
        var blocks = ((used + sizeof(long)) / BlockSize) + 1;
        var padding = buffer[used..(blocks * BlockSize)];
        padding.Clear();
        padding[0] = 0x80;
        BinaryPrimitives.WriteInt64BigEndian(padding[^sizeof(long)..], messageLength * 8);
        return blocks;
    }

    public static ObjectId Digest(uint* state, nint stride)
    {
        var digest = stackalloc uint[StateWords];
        for (var word = 0; word < StateWords; word++)
        {
            digest[word] = BinaryPrimitives.ReverseEndianness(state[word * stride]);
        }

        return new ObjectId(new ReadOnlySpan<byte>(digest, StateWords * sizeof(uint)));
    }
}
