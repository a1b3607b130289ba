using System.Runtime.CompilerServices;
using GitClone.Core.Objects.Hashing.Lanes;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>Tests the unavoidable bit conditions of all disturbance vectors, on one block in each lane.</summary>
internal static unsafe class LaneScreen<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Makes the comparisons that the terms share, and returns where in the scratch memory they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T* Compare(T* words, T* planes, ScreenProgram program)
    {
        SplitIntoPlanes(words + ScreenTerm.FirstWord, planes);
        var outcomes = planes + (2 * ScreenTerm.Complements);
        var next = outcomes;
        foreach (ref readonly var each in program.Comparisons.AsSpan())
        {
            *next++ = At(planes, each.SecondPlane).ShiftRightBy(each.Gap) ^ At(planes, each.FirstPlane);
        }

        return outcomes;
    }

    /// <summary>A lane has a bit for each possible vector. Clears those that one part of the terms rules out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T RuleOut(T possible, T* outcomes, ScreenProgram program, int part)
    {
        // With two results, a use does not have to wait for the one before it.
        var other = T.Repeat(uint.MaxValue);
        var use = program.Uses + program.Starts[2 * part];
        for (var end = program.Uses + program.Starts[(2 * part) + 1]; use < end; use += 2)
        {
            possible = possible.Without(At(outcomes, use->Outcome).ShiftLeftBy(use->Shift), T.Repeat(use->Vectors));
            other = other.Without(At(outcomes, use[1].Outcome).ShiftLeftBy(use[1].Shift), T.Repeat(use[1].Vectors));
        }

        for (var end = program.Uses + program.Starts[(2 * part) + 2]; use < end; use += 2)
        {
            possible = possible.Without(At(outcomes, use->Outcome).ShiftRightBy(use->Shift), T.Repeat(use->Vectors));
            other = other.Without(At(outcomes, use[1].Outcome).ShiftRightBy(use[1].Shift), T.Repeat(use[1].Vectors));
        }

        return possible & other;
    }

    /// <summary>Transposes a matrix of bits: bytes first, and then ever smaller squares across its diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SplitIntoPlanes(T* words, T* planes)
    {
        var nibbles = T.Repeat(0x0F0F0F0F);
        for (nint row = 0; row < 4; row++)
        {
            GatherBytes(words + row, out var low, out var high);
            GatherBytes(words + row + 4, out var laterLow, out var laterHigh);
            Exchange(ref low, ref laterLow, nibbles, 4);
            planes[row] = T.Choose(nibbles, high >>> 4, laterHigh);
            planes[row + 4] = low;
            planes[row + 8] = laterLow;
        }

        T pairs = T.Repeat(0x33333333), bits = T.Repeat(0x55555555), ones = T.Repeat(uint.MaxValue);
        for (var row = planes; row < planes + 12; row += 4)
        {
            T first = row[0], second = row[1], third = row[2], fourth = row[3];
            Exchange(ref first, ref third, pairs, 2);
            Exchange(ref second, ref fourth, pairs, 2);
            Exchange(ref first, ref second, bits, 1);
            Exchange(ref third, ref fourth, bits, 1);
            Store(row, first, ones);
            Store(row + 1, second, ones);
            Store(row + 2, third, ones);
            Store(row + 3, fourth, ones);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T At(T* vectors, uint offset) => *(T*)((byte*)vectors + offset);

    /// <summary>The lowest and the highest bytes of four words that lie eight apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void GatherBytes(T* words, out T low, out T high)
    {
        T early = T.OuterBytes(words[0], words[8]), late = T.OuterBytes(words[16], words[24]);
        low = T.Halves(early, late << 16);
        high = T.Halves(early >>> 16, late);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Exchange(ref T upper, ref T lower, T keep, int distance)
    {
        var differences = ((upper >>> distance) ^ lower) & keep;
        upper ^= differences << distance;
        lower ^= differences;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(T* place, T plane, T ones)
    {
        place[0] = plane;
        place[ScreenTerm.Complements] = plane ^ ones;
    }
}
