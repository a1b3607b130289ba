using System.Runtime.CompilerServices;
using GitClone.Core.Objects.Hashing.Lanes;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// SHA-1's compression function on one block in each lane. The loops stay mostly rolled, because short methods compile
/// quickly.
/// </summary>
internal static unsafe class LaneSteps<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Transposes the block at the offset from each lane's pointer into the first sixteen words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Load(byte** lanes, nint offset, T* words)
    {
        for (var end = words + 16; words < end; words += 4, offset += 16)
        {
            T.Interleave(T.Gather(lanes, offset), T.Gather(lanes + 2, offset), out var even, out var evenHigh);
            T.Interleave(T.Gather(lanes + 1, offset), T.Gather(lanes + 3, offset), out var odd, out var oddHigh);
            T.Interleave(even, odd, out words[0], out words[1]);
            T.Interleave(evenHigh, oddHigh, out words[2], out words[3]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Expand(T* words)
    {
        T third = words[13], second = words[14], last = words[15];
        for (var end = words + Sha1Facts.Steps - 16; words < end; words++)
        {
            var next = (T.Parity(words[0], words[2], words[8]) ^ third).RotateLeft(1);
            words[16] = next;
            third = second;
            second = last;
            last = next;
        }
    }

    /// <summary>
    /// Takes a range of steps, and meanwhile expands the message, up to sixteen words past the range.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(T* state, T* words, int from, int to, T* result)
    {
        T a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
        var word = words + from;
        var constant = T.Repeat(Sha1Facts.FirstConstant);
        for (var end = words + Math.Min(to, 20); word < end; word++)
        {
            Step(ref a, ref b, ref c, ref d, ref e, T.Choose(b, c, d), constant, word);
        }

        constant = T.Repeat(Sha1Facts.SecondConstant);
        for (var end = words + Math.Min(to, 40); word < end; word++)
        {
            Step(ref a, ref b, ref c, ref d, ref e, T.Parity(d, c, b), constant, word);
        }

        constant = T.Repeat(Sha1Facts.ThirdConstant);
        for (var end = words + Math.Min(to, 60); word < end; word++)
        {
            Step(ref a, ref b, ref c, ref d, ref e, T.Majority(b, c, d), constant, word);
        }

        constant = T.Repeat(Sha1Facts.FourthConstant);
        for (var end = words + to; word < end; word++)
        {
            Step(ref a, ref b, ref c, ref d, ref e, T.Parity(d, c, b), constant, word);
        }

        result[0] = a;
        result[1] = b;
        result[2] = c;
        result[3] = d;
        result[4] = e;
    }

    /// <summary>
    /// Takes the first 60 steps, as <see cref="Run"/> does, but five in each turn of a loop. After five, each variable
    /// has its first role again, so no value is moved between registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RunThreeRounds(T* state, T* words, T* result)
    {
        T a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
        var word = words;
        var constant = T.Repeat(Sha1Facts.FirstConstant);
        for (; word < words + 20; word += 5)
        {
            StepInPlace(a, ref b, ref e, T.Choose(b, c, d), constant, word);
            StepInPlace(e, ref a, ref d, T.Choose(a, b, c), constant, word + 1);
            StepInPlace(d, ref e, ref c, T.Choose(e, a, b), constant, word + 2);
            StepInPlace(c, ref d, ref b, T.Choose(d, e, a), constant, word + 3);
            StepInPlace(b, ref c, ref a, T.Choose(c, d, e), constant, word + 4);
        }

        constant = T.Repeat(Sha1Facts.SecondConstant);
        for (; word < words + 40; word += 5)
        {
            StepInPlace(a, ref b, ref e, T.Parity(d, c, b), constant, word);
            StepInPlace(e, ref a, ref d, T.Parity(c, b, a), constant, word + 1);
            StepInPlace(d, ref e, ref c, T.Parity(b, a, e), constant, word + 2);
            StepInPlace(c, ref d, ref b, T.Parity(a, e, d), constant, word + 3);
            StepInPlace(b, ref c, ref a, T.Parity(e, d, c), constant, word + 4);
        }

        constant = T.Repeat(Sha1Facts.ThirdConstant);
        for (; word < words + 60; word += 5)
        {
            StepInPlace(a, ref b, ref e, T.Majority(b, c, d), constant, word);
            StepInPlace(e, ref a, ref d, T.Majority(a, b, c), constant, word + 1);
            StepInPlace(d, ref e, ref c, T.Majority(e, a, b), constant, word + 2);
            StepInPlace(c, ref d, ref b, T.Majority(d, e, a), constant, word + 3);
            StepInPlace(b, ref c, ref a, T.Majority(c, d, e), constant, word + 4);
        }

        // Only four words are left to expand.
        for (var early = word; early < words + Sha1Facts.Steps - 16; early++)
        {
            early[16] = (T.Parity(early[0], early[2], early[8]) ^ early[13]).RotateLeft(1);
        }

        result[0] = a;
        result[1] = b;
        result[2] = c;
        result[3] = d;
        result[4] = e;
    }

    /// <summary>
    /// Takes the last 20 steps from the state in <paramref name="result"/>, and adds the first state. Each step waits
    /// for the one before, and the screen's terms are tested in those waits. Returns the vectors that remain possible.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T RunLastRound(T* state, T* words, T* result, T* outcomes, ScreenProgram screen)
    {
        T a = result[0], b = result[1], c = result[2], d = result[3], e = result[4];
        T constant = T.Repeat(Sha1Facts.FourthConstant), possible = T.Repeat(uint.MaxValue);
        var word = words + 60;
        for (var part = 0; part < ScreenProgram.Parts; part++, word += 5)
        {
            Mix(a, ref b, ref e, T.Parity(d, c, b), constant, word[0]);
            Mix(e, ref a, ref d, T.Parity(c, b, a), constant, word[1]);
            Mix(d, ref e, ref c, T.Parity(b, a, e), constant, word[2]);
            Mix(c, ref d, ref b, T.Parity(a, e, d), constant, word[3]);
            Mix(b, ref c, ref a, T.Parity(e, d, c), constant, word[4]);
            possible = LaneScreen<T>.RuleOut(possible, outcomes, screen, part);
        }

        result[0] = a + state[0];
        result[1] = b + state[1];
        result[2] = c + state[2];
        result[3] = d + state[3];
        result[4] = e + state[4];
        return possible;
    }

    /// <summary>
    /// Takes back all steps before <paramref name="from"/>, which gives the state that the block began with.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Undo(T* state, T* words, int from)
    {
        T a = state[0], b = state[1], c = state[2], d = state[3], e = state[4];
        for (var step = from - 1; step >= 0; step--)
        {
            var sum = a - words[step] - b.RotateLeft(5);
            a = b;
            b = c.RotateLeft(2);
            c = d;
            d = e;
            e = step switch
            {
                < 20 => sum - T.Repeat(Sha1Facts.FirstConstant) - T.Choose(b, c, d),
                < 40 => sum - T.Repeat(Sha1Facts.SecondConstant) - T.Parity(b, c, d),
                < 60 => sum - T.Repeat(Sha1Facts.ThirdConstant) - T.Majority(b, c, d),
                _ => sum - T.Repeat(Sha1Facts.FourthConstant) - T.Parity(b, c, d),
            };
        }

        state[0] = a;
        state[1] = b;
        state[2] = c;
        state[3] = d;
        state[4] = e;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step(ref T a, ref T b, ref T c, ref T d, ref T e, T mixed, T constant, T* word)
    {
        StepInPlace(a, ref b, ref e, mixed, constant, word);
        var sum = e;
        e = d;
        d = c;
        c = b;
        b = a;
        a = sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StepInPlace(T a, ref T b, ref T e, T mixed, T constant, T* word)
    {
        var current = *word;
        e = current + constant + e + mixed + a.RotateLeft(5);
        word[16] = (T.Parity(current, word[2], word[8]) ^ word[13]).RotateLeft(1);
        b = b.RotateLeft(30);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Mix(T a, ref T b, ref T e, T mixed, T constant, T word)
    {
        e = word + constant + e + mixed + a.RotateLeft(5);
        b = b.RotateLeft(30);
    }
}
