using System.Text;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>Damages sound samples in the ways that trip parsers.</summary>
internal static class Mutator
{
    private static readonly byte[][] Tokens =
    [
        [0], [0x7F], [0x80], [0xFF], [0xFF, 0xFF, 0xFF, 0xFF], [0x7F, 0xFF, 0xFF, 0xFF], [0x80, 0, 0, 0], new byte[8],
        [0xFF, 0xFF, 0xFF, 0xFF, 0x07], [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x7F],
        [0xEF, 0xBB, 0xBF],
        .. "\n|\r\n| |\t|\\|\"|/|..|.git|%|%0|%00|%2f|:|::|://|@|#|?|[|]|[[:|*|**|!|=|-1|0000|0001|0002|0004|ffff|^{}"
            .Split('|').Select(Encoding.ASCII.GetBytes),
        .. new[] { 10, 20, 40, 64 }.Select(length => Encoding.ASCII.GetBytes(new string('9', length))),
    ];

    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    /// <summary>One of the samples with a few changes, some of which borrow from the others.</summary>
    public static byte[] Mutate(this Random random, params IReadOnlyList<byte[]> samples)
    {
        var bytes = random.Pick(samples);
        for (var changes = 1 + random.Next(1 << random.Next(4)); changes > 0; changes--)
        {
            var at = random.Next(bytes.Length + 1);
            var rest = bytes.Length - at;
            var token = random.Pick(Tokens);
            var (removed, added) = random.Next(16) switch
            {
                < 3 when rest > 0 => (1, [(byte)(bytes[at] ^ (1 << random.Next(8)))]),
                < 5 when rest > 0 => (1, [(byte)(bytes[at] + random.Next(-3, 4))]),
                < 7 => (token.Length, token),
                < 9 => (0, token),
                < 12 => (1 + random.Next(1 << random.Next(7)), []),
                < 14 => (random.Next(3), random.Piece(random.Pick(samples))),
                14 => (0, Repeat(random.Next(2) == 0 ? token : random.Piece(bytes), random.Next(80))),
                _ => (rest, Array.Empty<byte>()),
            };
            bytes = [.. bytes.AsSpan(0, at), .. added, .. bytes.AsSpan(at + Math.Min(removed, rest))];
        }

        return bytes;
    }

    /// <summary>Mostly leaves the bytes as they are, so that the damage of a compound input stays local.</summary>
    public static byte[] Seldom(this Random random, int oneIn, byte[] bytes) =>
        random.Next(oneIn) == 0 ? random.Mutate(bytes) : bytes;

    private static byte[] Repeat(byte[] piece, int count) =>
        [.. Enumerable.Repeat(piece, count).SelectMany(copy => copy)];

    private static byte[] Piece(this Random random, byte[] bytes)
    {
        var start = random.Next(bytes.Length + 1);
        return bytes[start..Math.Min(bytes.Length, start + random.Next(1 << random.Next(8)))];
    }
}
