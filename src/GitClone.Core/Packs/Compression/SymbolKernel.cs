using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GitClone.Core.Packs.Compression;

/// <summary>
/// The inner loop of inflating. It runs while both buffers have a margin, so that it can check rarely.
/// </summary>
internal static unsafe class SymbolKernel
{
    /// <summary>A first refill and the two of a turn each load 8 bytes and advance by at most 7.</summary>
    private const int InputMargin = 24;

    private const int LiteralsInTurn = 3;

    /// <summary>How far the copy of a match may write past its end.</summary>
    private const int CopyMargin = 32;

    private const uint LiteralMask = (1 << BlockCodes.LiteralBits) - 1;
    private const uint DistanceMask = (1 << BlockCodes.DistanceBits) - 1;

    public static bool CanRun(in BitReader input, in OutputWindow output) =>
        input.Data.Length - input.Position > InputMargin && output.Buffer.Length - output.Position > LiteralsInTurn;

    /// <summary>
    /// Stops before the end of the block, an invalid code or a margin. A match that it read but could not safely copy
    /// is returned; otherwise the length is 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int Length, int Distance) Run(ref BitReader input, ref OutputWindow output, BlockCodes* codes)
    {
        (int, int) unfinished = default;
        fixed (byte* inputStart = input.Data, outputStart = output.Buffer)
        {
            var next = inputStart + input.Position;
            var inputLimit = inputStart + input.Data.Length - (InputMargin - 8);
            var target = outputStart + output.Position;
            var outputLimit = outputStart + output.Buffer.Length - LiteralsInTurn;
            var bits = input.Bits;

            // Whole entries are subtracted from the count, of which only the low 6 bits matter.
            var count = (uint)input.Count;
            Refill(ref bits, ref count, ref next);
            var entry = codes->Literals[bits & LiteralMask];
            while (next < inputLimit && target < outputLimit)
            {
                if ((int)entry < 0)
                {
                    entry = PutLiteral(codes, entry, ref bits, ref count, ref target);
                    if ((int)entry < 0)
                    {
                        entry = PutLiteral(codes, entry, ref bits, ref count, ref target);
                        if ((int)entry < 0)
                        {
                            entry = PutLiteral(codes, entry, ref bits, ref count, ref target);
                            Refill(ref bits, ref count, ref next);
                            continue;
                        }
                    }

                    Refill(ref bits, ref count, ref next);
                }

                if ((entry & CodeEntry.Special) != 0)
                {
                    if ((entry & CodeEntry.Subtable) == 0)
                    {
                        break;
                    }

                    entry = BlockCodes.Follow(codes->Literals, entry, bits);
                    if ((int)entry < 0)
                    {
                        entry = PutLiteral(codes, entry, ref bits, ref count, ref target);
                        Refill(ref bits, ref count, ref next);
                        continue;
                    }

                    if ((entry & CodeEntry.Special) != 0)
                    {
                        break;
                    }
                }

                var afterLength = bits >> (int)entry;
                var far = codes->Distances[afterLength & DistanceMask];
                if ((far & CodeEntry.Special) != 0)
                {
                    far = (far & CodeEntry.Subtable) == 0 ? far : BlockCodes.Follow(codes->Distances, far, afterLength);
                    if ((far & CodeEntry.Special) != 0)
                    {
                        break;
                    }
                }

                // A match takes at most 48 of the 64 bits, which leaves enough to look up the next code at once.
                nuint length = (entry >> CodeEntry.ValueShift) + BlockCodes.Extra(entry, bits);
                nuint distance = (far >> CodeEntry.ValueShift) + BlockCodes.Extra(far, afterLength);
                bits = afterLength >> (int)far;
                count -= entry + far;
                entry = codes->Literals[bits & LiteralMask];
                Refill(ref bits, ref count, ref next);
                var end = target + length;
                if (distance <= (nuint)(target - outputStart) && end + CopyMargin <= outputLimit)
                {
                    Copy(target - distance, target, end);
                    target = end;
                    continue;
                }

                if (distance > (nuint)(target - outputStart) || end > outputLimit + LiteralsInTurn)
                {
                    unfinished = ((int)(end - target), (int)distance);
                    break;
                }

                for (; target < end; target++)
                {
                    *target = *(target - distance);
                }
            }

            input.Bits = bits;
            input.Count = (int)(count & 63);
            input.Position = (int)(next - inputStart);
            output.Position = (int)(target - outputStart);
        }

        return unfinished;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Refill(ref ulong bits, ref uint count, ref byte* next)
    {
        bits |= Unsafe.ReadUnaligned<ulong>(next) << (int)count;
        next += (~count >> 3) & 7;
        count |= 56;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint PutLiteral(BlockCodes* codes, uint entry, ref ulong bits, ref uint count, ref byte* target)
    {
        bits >>= (int)entry;
        count -= entry;
        *target = (byte)(entry >> CodeEntry.ValueShift);
        target++;
        return codes->Literals[bits & LiteralMask];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(byte* source, byte* target, byte* end)
    {
        // A short period is doubled until a vector fits into it.
        while (target - source < 16)
        {
            Vector128.Load(source).Store(target);
            target += target - source;
            if (target >= end)
            {
                return;
            }
        }

        do
        {
            Vector128.Load(source).Store(target);
            Vector128.Load(source + 16).Store(target + 16);
            source += 32;
            target += 32;
        }
        while (target < end);
    }
}
