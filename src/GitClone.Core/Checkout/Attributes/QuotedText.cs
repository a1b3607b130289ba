namespace GitClone.Core.Checkout.Attributes;

/// <summary>A pattern in double quotes, with the escapes of C.</summary>
internal static class QuotedText
{
    /// <summary>Null where the text does not begin with a well-formed one.</summary>
    public static byte[]? TryRead(ReadOnlySpan<byte> text, out int used)
    {
        used = 1;
        if (text is not [(byte)'"', ..])
        {
            return null;
        }

        var plain = new List<byte>();
        while (used < text.Length)
        {
            var symbol = text[used++];
            if (symbol == '"')
            {
                return [.. plain];
            }

            var rest = text[used..];
            if (symbol != '\\')
            {
                plain.Add(symbol);
            }
            else if (!rest.IsEmpty && "abfnrtv\\\""u8.IndexOf(rest[0]) is >= 0 and var escape)
            {
                plain.Add("\a\b\f\n\r\t\v\\\""u8[escape]);
                used++;
            }
            else if (rest is [<= (byte)'3', _, _, ..] && !rest[..3].ContainsAnyExceptInRange((byte)'0', (byte)'7'))
            {
                plain.Add((byte)(((rest[0] & 7) << 6) | ((rest[1] & 7) << 3) | (rest[2] & 7)));
                used += 3;
            }
            else
            {
                break;
            }
        }

        return null;
    }
}
