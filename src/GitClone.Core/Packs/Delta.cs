using System.Numerics;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Packs;

/// <summary>
/// A delta is the base's size, the result's size, and instructions. One with the top bit set copies from the base,
/// and its other bits say which bytes of offset and length follow. Any other but 0 inserts that many bytes.
/// </summary>
internal static class Delta
{
    public const int LongestSizes = 20;

    // A result beyond this is believed only after the instructions have been added up.
    private const int UncheckedSize = 1 << 20;

    /// <summary>Null where the delta is malformed or not for this base.</summary>
    public static NativeBuffer? Apply(ReadOnlySpan<byte> source, ReadOnlySpan<byte> delta, BufferPool pool)
    {
        var sourceSize = ReadSize(ref delta);
        var size = ReadSize(ref delta);
        if (sourceSize != source.Length || size < 0 || (size > UncheckedSize && Run(source, delta, default) != size))
        {
            return null;
        }

        var result = pool.Rent(size);
        if (Run(source, delta, result.Span) == size)
        {
            return result;
        }

        pool.Release(result);
        return null;
    }

    /// <summary>Negative where the start of the delta is malformed.</summary>
    public static long ResultSize(ReadOnlySpan<byte> start) => ReadSize(ref start) < 0 ? -1 : ReadSize(ref start);

    public static CloneException Malformed() => CloneException.Corrupt("A delta in the pack does not fit its base.");

    private static long ReadSize(ref ReadOnlySpan<byte> delta)
    {
        long size = 0;
        for (var at = 0; at < Math.Min(delta.Length, 9); at++)
        {
            size |= (long)(delta[at] & 0x7F) << (7 * at);
            if (delta[at] < 0x80)
            {
                delta = delta[(at + 1)..];
                return size;
            }
        }

        return -1;
    }

    // Returns the length that the instructions make, or -1. It writes as much of it as the output has room for.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long Run(ReadOnlySpan<byte> source, ReadOnlySpan<byte> instructions, Span<byte> output)
    {
        long written = 0;
        for (var at = 0; at < instructions.Length;)
        {
            int code = instructions[at++];
            ReadOnlySpan<byte> piece;
            if (code < 0x80)
            {
                if (code == 0 || code > instructions.Length - at)
                {
                    return -1;
                }

                piece = instructions.Slice(at, code);
                at += code;
            }
            else
            {
                ulong fields = 0;
                for (var present = code & 0x7F; present != 0; present &= present - 1)
                {
                    if (at == instructions.Length)
                    {
                        return -1;
                    }

                    fields |= (ulong)instructions[at++] << (8 * BitOperations.TrailingZeroCount(present));
                }

                long offset = (uint)fields;
                var length = fields >> 32 == 0 ? 0x10000 : (int)(fields >> 32);
                if (offset + length > source.Length)
                {
                    return -1;
                }

                piece = source.Slice((int)offset, length);
            }

            if (written + piece.Length <= output.Length)
            {
                piece.CopyTo(output[(int)written..]);
            }

            written += piece.Length;
        }

        return written;
    }
}
