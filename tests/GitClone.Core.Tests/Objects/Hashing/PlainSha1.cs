using System.Buffers.Binary;
using GitClone.Core.Objects.Hashing.Sha1;
using static System.Numerics.BitOperations;

namespace GitClone.Core.Tests.Objects.Hashing;

/// <summary>The kernels' plain twin: one step, one condition and one disturbance vector at a time.</summary>
internal static class PlainSha1
{
    public static uint[] Expand(ReadOnlySpan<byte> block)
    {
        var words = new uint[80];
        for (var at = 0; at < words.Length; at++)
        {
            words[at] = at < 16
                ? BinaryPrimitives.ReadUInt32BigEndian(block[(4 * at)..])
                : RotateLeft(words[at - 3] ^ words[at - 8] ^ words[at - 14] ^ words[at - 16], 1);
        }

        return words;
    }

    public static uint[] Step(uint[] state, int step, uint word) =>
    [
        RotateLeft(state[0], 5) + Mix(state, step) + state[4] + word,
        state[0], RotateLeft(state[1], 30), state[2], state[3],
    ];

    public static uint[] Compress(uint[] state, uint[] words) => Sum(state, Run(state, words, 0, 80));

    public static bool Meets(uint[] words, DisturbanceVector vector) => CountBroken(words, vector) == 0;

    public static int CountBroken(uint[] words, DisturbanceVector vector) => vector.Conditions.Count(rule =>
        (((words[rule.FirstWord] >> rule.FirstBit) ^ (words[rule.SecondWord] >> rule.SecondBit)) & 1) !=
        (rule.Differ ? 1 : 0));

    /// <summary>
    /// The result of the block that differs as the vector says, and has the same state at its quiet step.
    /// </summary>
    public static uint[] SiblingResult(uint[] state, uint[] words, DisturbanceVector vector)
    {
        var sibling = words.Select((word, step) => word ^ vector.MessageDifference(step)).ToArray();
        state = Run(state, words, 0, vector.QuietStep);
        for (var step = vector.QuietStep - 1; step >= 0; step--)
        {
            uint[] before = [state[1], RotateRight(state[2], 30), state[3], state[4], 0];
            before[4] = state[0] - Step(before, step, sibling[step])[0];
            state = before;
        }

        return Compress(state, sibling);
    }

    private static uint[] Run(uint[] state, uint[] words, int from, int to) =>
        Enumerable.Range(from, to - from).Aggregate(state, (current, step) => Step(current, step, words[step]));

    private static uint[] Sum(uint[] left, uint[] right) => [.. left.Zip(right, (first, second) => first + second)];

    private static uint Mix(uint[] state, int step)
    {
        var (b, c, d) = (state[1], state[2], state[3]);
        return (step / 20) switch
        {
            0 => ((b & c) | (~b & d)) + 0x5A827999,
            1 => (b ^ c ^ d) + 0x6ED9EBA1,
            2 => ((b & c) | (b & d) | (c & d)) + 0x8F1BBCDC,
            _ => (b ^ c ^ d) + 0xCA62C1D6,
        };
    }
}
