using System.Numerics;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>SHA-1's steps for one block whose message was expanded in a lane.</summary>
internal static unsafe class ScalarSteps
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Compress(uint* state, uint* word, nint stride, uint* result)
    {
        uint a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
        var round = 20 * stride;
        for (var end = word + round; word < end; word += stride)
        {
            Step(ref a, ref b, ref c, ref d, ref e, *word + Sha1Facts.FirstConstant + e + (((c ^ d) & b) ^ d));
        }

        for (var end = word + round; word < end; word += stride)
        {
            Step(ref a, ref b, ref c, ref d, ref e, *word + Sha1Facts.SecondConstant + e + (c ^ d ^ b));
        }

        for (var end = word + round; word < end; word += stride)
        {
            Step(ref a, ref b, ref c, ref d, ref e, *word + Sha1Facts.ThirdConstant + e + (c & d) + ((c ^ d) & b));
        }

        for (var end = word + round; word < end; word += stride)
        {
            Step(ref a, ref b, ref c, ref d, ref e, *word + Sha1Facts.FourthConstant + e + (c ^ d ^ b));
        }

        result[0] = state[0] + a;
        result[1] = state[1] + b;
        result[2] = state[2] + c;
        result[3] = state[3] + d;
        result[4] = state[4] + e;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(ref uint a, ref uint b, ref uint c, ref uint d, ref uint e, uint sum)
    {
        e = d;
        d = c;
        c = BitOperations.RotateLeft(b, 30);
        b = a;
        a = sum + BitOperations.RotateLeft(a, 5);
    }
}
