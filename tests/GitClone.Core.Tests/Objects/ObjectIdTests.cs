using GitClone.Core.Objects;

namespace GitClone.Core.Tests.Objects;

public sealed class ObjectIdTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(39)]
    public void Only_hex_digits_are_read(int place) => Assert.All(Enumerable.Range(0, 256), symbol =>
    {
        var text = Enumerable.Repeat((byte)'7', 40).ToArray();
        text[place] = (byte)symbol;
        var expected = char.IsAsciiHexDigit((char)symbol)
            ? System.Text.Encoding.ASCII.GetString(text).ToLowerInvariant()
            : null;

        Assert.Equal(expected, ObjectId.TryParse(text, out var id) ? id.ToString() : null);
    });
}
