using System.Buffers.Binary;
using System.Numerics;

namespace GitClone.Core.Objects.Hashing.Sha1;

internal enum DisturbanceType
{
    I,
    II,
}

/// <summary>Two bits of the expanded message that are equal, or that differ, in every block of an attack.</summary>
internal sealed record BitCondition(int FirstWord, int FirstBit, int SecondWord, int SecondBit, bool Differ);

/// <summary>
/// The pattern of local collisions behind an attack, named I(K,b) or II(K,b). It fixes the difference between the two
/// colliding blocks, and some steps at which their states are the same.
/// </summary>
internal sealed class DisturbanceVector
{
    public const int EarlyStep = 58;
    public const int LateStep = 65;

    /// <summary>A disturbance is corrected during the next five steps.</summary>
    public const int Lead = 5;

    public DisturbanceVector(DisturbanceType type, int k, int b, ReadOnlySpan<byte> conditions)
    {
        Disturbances = Expand(type, Lead + k, b);
        Conditions = Parse(conditions);
        QuietStep = k + (type == DisturbanceType.I ? 5 : 9) <= EarlyStep ? EarlyStep : LateStep;
        for (var step = 0; step < 16; step++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(BlockDifference.AsSpan(4 * step), MessageDifference(step));
        }
    }

    /// <summary>The bits that are disturbed in each step, from step -<see cref="Lead"/> on.</summary>
    public uint[] Disturbances { get; }

    public List<BitCondition> Conditions { get; }

    /// <summary>
    /// Both blocks have the same state before this step, since the five before it have no disturbance.
    /// </summary>
    public int QuietStep { get; }

    public byte[] BlockDifference { get; } = new byte[Sha1Facts.BlockSize];

    public uint MessageDifference(int step)
    {
        var recent = Disturbances.AsSpan(step, Lead + 1);
        return recent[5] ^ BitOperations.RotateLeft(recent[4], 5) ^ recent[3] ^
            BitOperations.RotateLeft(recent[2] ^ recent[1] ^ recent[0], 30);
    }

    /// <summary>Sixteen words are given. The others follow from SHA-1's message expansion, run both ways.</summary>
    private static uint[] Expand(DisturbanceType type, int first, int bit)
    {
        var words = new uint[Lead + Sha1Facts.Steps];
        words[first + 15] = 1u << bit;
        words[first + 1] = words[first + 3] = type == DisturbanceType.II ? BitOperations.RotateRight(1u << bit, 1) : 0;
        for (var at = first + 16; at < words.Length; at++)
        {
            words[at] = BitOperations.RotateLeft(words[at - 3] ^ words[at - 8] ^ words[at - 14] ^ words[at - 16], 1);
        }

        for (var at = first - 1; at >= 0; at--)
        {
            words[at] = BitOperations.RotateRight(words[at + 16], 1) ^ words[at + 13] ^ words[at + 8] ^ words[at + 2];
        }

        return words;
    }

    private static List<BitCondition> Parse(ReadOnlySpan<byte> text)
    {
        var conditions = new List<BitCondition>();
        int lastWord = 0, lastBit = 0;
        var wasNegated = false;
        for (var at = 0; at < text.Length; at++)
        {
            var startsGroup = at == 0 || text[at] == ' ';
            at += text[at] == ' ' ? 1 : 0;
            var isNegated = text[at] == '!';
            at += isNegated ? 1 : 0;
            var word = ReadNumber(text, ref at);
            at++;
            var bit = ReadNumber(text, ref at);
            if (!startsGroup)
            {
                conditions.Add(new BitCondition(lastWord, lastBit, word, bit, isNegated != wasNegated));
            }

            lastWord = word;
            lastBit = bit;
            wasNegated = isNegated;
        }

        return conditions;
    }

    private static int ReadNumber(ReadOnlySpan<byte> text, ref int at)
    {
        var number = 0;
        while (at < text.Length && (uint)(text[at] - '0') < 10)
        {
            number = (10 * number) + text[at++] - '0';
        }

        return number;
    }
}
