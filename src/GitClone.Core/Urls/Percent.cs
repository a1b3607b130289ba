using System.Text;

namespace GitClone.Core.Urls;

/// <summary>Percent-encoding of bytes. A '%' without two hex digits stands for itself, as in git.</summary>
internal static class Percent
{
    public static string Decode(string text)
    {
        if (!text.Contains('%'))
        {
            return text;
        }

        var source = ByteString.FromText(text).Span;
        var decoded = new byte[source.Length];
        var length = 0;
        for (var at = 0; at < source.Length; at++)
        {
            var isEscape = IsEscape(source[at..]);
            decoded[length++] = isEscape ? (byte)((Digit(source[at + 1]) << 4) | Digit(source[at + 2])) : source[at];
            at += isEscape ? 2 : 0;
        }

        return new ByteString(decoded[..length]).ToText();
    }

    /// <summary>Encodes what a request line cannot hold, and keeps the escapes that are there.</summary>
    public static string EncodeOnce(string pathAndQuery)
    {
        var source = ByteString.FromText(pathAndQuery).Span;
        var encoded = new StringBuilder();
        for (var at = 0; at < source.Length; at++)
        {
            var symbol = (char)source[at];
            if (char.IsAsciiLetterOrDigit(symbol) || "-._~!$&'()*+,;=:@/?[]".Contains(symbol) || IsEscape(source[at..]))
            {
                encoded.Append(symbol);
            }
            else
            {
                encoded.Append('%').Append(Convert.ToHexString(source.Slice(at, 1)));
            }
        }

        return encoded.ToString();
    }

    private static bool IsEscape(ReadOnlySpan<byte> text) =>
        text is [(byte)'%', var high, var low, ..] && char.IsAsciiHexDigit((char)high) &&
            char.IsAsciiHexDigit((char)low);

    private static int Digit(byte symbol) => symbol <= '9' ? symbol - '0' : (symbol | 0x20) - 'a' + 10;
}
