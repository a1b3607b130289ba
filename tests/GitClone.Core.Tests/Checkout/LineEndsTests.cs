using System.Text;
using System.Text.RegularExpressions;
using GitClone.Core.Checkout.Conversions;

namespace GitClone.Core.Tests.Checkout;

/// <summary>Holds the code that takes text in blocks to plain versions, wherever the pieces of a blob end.</summary>
public sealed class LineEndsTests
{
    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    [InlineData("ab\r\n\n")]
    [InlineData("a line that is longer than one block, as few lines of a text file are\r\n")]
    public void A_CR_is_put_before_each_LF_that_has_none(string symbols)
    {
        var (random, writer) = (new Random(1), new CrlfWriter());
        for (var round = 0; round < 300; round++)
        {
            var text = random.GetItems<byte>(Encoding.Latin1.GetBytes(symbols), LengthFor(round, random));
            using var written = new MemoryStream();

            writer.Copy(InPieces(text, random), written.Write);

            var expected = Regex.Replace(Encoding.Latin1.GetString(text), "(?<!\r)\n", "\r\n");
            Assert.Equal(expected, Encoding.Latin1.GetString(written.ToArray()));
        }
    }

    [Fact]
    public void Text_is_told_from_other_content_by_every_byte_at_every_place()
    {
        var (random, sniffer) = (new Random(1), new TextSniffer(CancellationToken.None));
        var verdicts = new HashSet<bool>();
        for (var round = 0; round < 20_000; round++)
        {
            var text = random.GetItems("abc \t\n\u00E4~"u8, random.Next(1, 420));
            for (var others = random.Next(4); others > 0; others--)
            {
                text[random.Next(2) == 0 ? ^1 : random.Next(text.Length)] = (byte)((random.Next(40) + 127) % 128);
            }

            var controls = text.Count(symbol => symbol is (< 32 or 127) and not (8 or 9 or 10 or 12 or 27));
            var printable = text.Length - controls - text.Count(symbol => symbol == '\n');
            var expected = !text.Any(symbol => symbol is 0 or 13) &&
                printable / 128 >= controls - (text[^1] == 0x1A ? 1 : 0);

            Assert.Equal(expected, sniffer.IsPlainText(InPieces(text, random)));
            verdicts.Add(expected);
        }

        Assert.Equal(2, verdicts.Count);
    }

    // A few are longer than the writer's buffer.
    private static int LengthFor(int round, Random random) => round % 50 == 0 ? 150_000 : random.Next(600);

    private static Blob InPieces(byte[] text, Random random) => new(default, text.Length, sink =>
    {
        for (var rest = text.AsSpan(); !rest.IsEmpty;)
        {
            var count = random.Next(rest.Length + 1);
            sink(rest[..count]);
            rest = rest[count..];
        }
    });
}
