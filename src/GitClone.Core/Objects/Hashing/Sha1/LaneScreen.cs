using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using GitClone.Core.Objects.Hashing.Lanes;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>Tests the unavoidable bit conditions of all disturbance vectors, on one block in each lane.</summary>
internal static unsafe class LaneScreen<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// Gives each lane a bit for every vector that no term rules out. Returns the lanes that have any.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static uint Run(T* words, T* planes, ScreenTerm[] terms, T* suspicions)
    {
        SplitIntoPlanes(words + ScreenTerm.FirstWord, planes);
        var possible = T.Repeat(uint.MaxValue);
        fixed (ScreenTerm* first = terms)
        {
            for (ScreenTerm* term = first, end = first + terms.Length; term < end; term++)
            {
                var broken = planes[term->SecondPlane].ShiftRightBy(term->Gap) ^ planes[term->FirstPlane];
                possible = possible.Without(broken.RotateLeftBy(term->Rotation), T.Repeat(term->Vectors));
            }
        }

        *suspicions = possible;
        return possible.NonZeroLanes;
    }

    /// <summary>Transposes a matrix of bits by exchanging ever smaller squares across its diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SplitIntoPlanes(T* words, T* planes)
    {
        var lowHalves = T.Repeat(0x0000FFFF);
        for (nint row = 0; row < 16; row++)
        {
            var late = words[row + 16].RotateLeft(ScreenTerm.PlaneRotation + 16);
            planes[row] = T.Choose(lowHalves, words[row].RotateLeft(ScreenTerm.PlaneRotation), late);
        }

        T bytes = T.Repeat(0x00FF00FF), nibbles = T.Repeat(0x0F0F0F0F);
        for (var row = planes; row < planes + 4; row++)
        {
            T first = row[0], second = row[4], third = row[8], fourth = row[12];
            Exchange(ref first, ref third, bytes, 8, 24);
            Exchange(ref second, ref fourth, bytes, 8, 24);
            Exchange(ref first, ref second, nibbles, 4, 28);
            row[0] = first;
            row[4] = second;
            row[8] = T.Choose(nibbles, third, fourth.RotateLeft(4));
        }

        T pairs = T.Repeat(0x33333333), bits = T.Repeat(0x55555555), ones = T.Repeat(uint.MaxValue);
        for (var row = planes; row < planes + 12; row += 4)
        {
            T first = row[0], second = row[1], third = row[2], fourth = row[3];
            Exchange(ref first, ref third, pairs, 2, 30);
            Exchange(ref second, ref fourth, pairs, 2, 30);
            Exchange(ref first, ref second, bits, 1, 31);
            Exchange(ref third, ref fourth, bits, 1, 31);
            Store(row, first, ones);
            Store(row + 1, second, ones);
            Store(row + 2, third, ones);
            Store(row + 3, fourth, ones);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Exchange(
        ref T upper, ref T lower, T keep, [ConstantExpected] byte up, [ConstantExpected] byte down)
    {
        var movedDown = upper.RotateLeft(down);
        upper = T.Choose(keep, upper, lower.RotateLeft(up));
        lower = T.Choose(keep, movedDown, lower);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(T* place, T plane, T ones)
    {
        place[0] = plane;
        place[ScreenTerm.Complements] = plane ^ ones;
    }
}
