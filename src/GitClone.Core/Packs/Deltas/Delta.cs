using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Deltas;

/// <summary>
/// A delta is the base's size, the result's size, and instructions. One with the top bit set copies from the base,
/// and its other bits say which bytes of offset and length follow. Any other but 0 inserts that many bytes.
/// </summary>
internal static class Delta
{
    /// <summary>The two sizes at the start take at most this many bytes.</summary>
    public const int MaxHeaderLength = 20;

    public const int MaxInsertLength = 0x7F;

    /// <summary>What a copy instruction without a length copies.</summary>
    public const int DefaultCopyLength = 0x10000;

    // Memory for a larger result is allocated only after the instructions have been added up.
    private const int MaxUncheckedSize = 1 << 20;
    private const int ChunkLength = 128 << 10;
    private const int MaxShortCopy = 4 << 10;
    private const int CopyStep = 64;
    private const long Inserted = -1;

    /// <summary>Null where the delta is malformed or not for this base.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static NativeBuffer? Apply(ReadOnlySpan<byte> source, ReadOnlySpan<byte> delta, BufferPool pool)
    {
        var sourceSize = ReadSize(ref delta);
        var size = ReadSize(ref delta);
        if (sourceSize != source.Length || size < 0 || (size > MaxUncheckedSize && Run(source, delta, default) != size))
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

    /// <summary>
    /// Applies a delta in constant memory. False where it is malformed or not for this base; the sink has then had
    /// nothing.
    /// </summary>
    public static bool TryStream(in ObjectData source, in ObjectData delta, ContentSink sink)
    {
        if (!Run(source, delta, null))
        {
            return false;
        }

        // The limit keeps a few bytes of instructions from filling the disk.
        return ResultSize(delta) <= Limits.ObjectInMemory ? Run(source, delta, sink) : throw BufferPool.TooLarge();
    }

    /// <summary>Negative where the start of the delta is malformed.</summary>
    public static long ResultSize(ReadOnlySpan<byte> start) => ReadSize(ref start) < 0 ? -1 : ReadSize(ref start);

    public static long ResultSize(in ObjectData delta) => ResultSize(delta.Slice(0, MaxHeaderLength));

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

    /// <summary>
    /// Reads one instruction and returns how many bytes it makes, or -1 where it is malformed. For an insertion, the
    /// offset is <see cref="Inserted"/> and the bytes end at the new position.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadInstruction(ReadOnlySpan<byte> instructions, ref int at, long sourceLength, out long offset)
    {
        int code = instructions[at++];
        offset = Inserted;
        if (code <= MaxInsertLength)
        {
            at += code;
            return code == 0 || (uint)at > (uint)instructions.Length ? -1 : code;
        }

        ulong fields = 0;
        for (var present = code & 0x7F; present != 0; present &= present - 1)
        {
            if (at == instructions.Length)
            {
                return -1;
            }

            fields |= (ulong)instructions[at++] << (8 * BitOperations.TrailingZeroCount(present));
        }

        offset = (uint)fields;
        var length = fields >> 32 == 0 ? DefaultCopyLength : (int)(fields >> 32);
        return offset + length <= sourceLength ? length : -1;
    }

    // A short piece is copied in whole vectors where there is room. The next piece replaces what was too much.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ReadOnlySpan<byte> source, Span<byte> target, int length)
    {
        if (length > MaxShortCopy || length > Math.Min(source.Length, target.Length) - CopyStep)
        {
            source[..length].CopyTo(target);
            return;
        }

        for (var at = 0; at < length; at += CopyStep)
        {
            source.Slice(at, CopyStep).CopyTo(target[at..]);
        }
    }

    // Returns the length that the instructions make, or -1. It writes as much of it as the output has room for.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long Run(ReadOnlySpan<byte> source, ReadOnlySpan<byte> instructions, Span<byte> output)
    {
        long written = 0;
        for (var at = 0; at < instructions.Length;)
        {
            var length = ReadInstruction(instructions, ref at, source.Length, out var offset);
            if (length < 0)
            {
                return -1;
            }

            if (written + length <= output.Length)
            {
                var piece = offset == Inserted ? instructions[(at - length)..] : source[(int)offset..];
                Copy(piece, output[(int)written..], length);
            }

            written += length;
        }

        return written;
    }

    // Without a sink, this only checks the instructions.
    private static bool Run(in ObjectData source, in ObjectData delta, ContentSink? sink)
    {
        var start = delta.Slice(0, MaxHeaderLength);
        var rest = start;
        if (ReadSize(ref rest) != source.Length || ReadSize(ref rest) is not (>= 0 and var missing))
        {
            return false;
        }

        var output = ArrayPool<byte>.Shared.Rent(ChunkLength);
        var held = 0;
        for (long position = start.Length - rest.Length; position < delta.Length && missing >= 0;)
        {
            var instructions = delta.Slice(position, 1 + MaxInsertLength);
            var used = 0;
            var length = ReadInstruction(instructions, ref used, source.Length, out var offset);
            position += used;
            missing = length < 0 ? -1 : missing - length;
            for (var done = 0; sink is not null && done < length;)
            {
                var room = output.AsSpan(held, Math.Min(length - done, output.Length - held));
                if (offset == Inserted)
                {
                    instructions.Slice(1 + done, room.Length).CopyTo(room);
                }
                else
                {
                    source.CopyTo(offset + done, room);
                }

                done += room.Length;
                held += room.Length;
                if (held == output.Length || (missing == 0 && done == length))
                {
                    sink(output.AsSpan(0, held));
                    held = 0;
                }
            }
        }

        ArrayPool<byte>.Shared.Return(output);
        return missing == 0;
    }
}
