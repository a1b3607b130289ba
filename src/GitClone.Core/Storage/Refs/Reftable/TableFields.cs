namespace GitClone.Core.Storage.Refs.Reftable;

/// <summary>
/// The numbers and strings of a table. Fixed fields are big-endian; varints are those of offset deltas.
/// </summary>
internal static class TableFields
{
    public static CloneException Damaged() => CloneException.Corrupt("A reftable is damaged.");

    public static void WriteFixed(this Stream output, ulong value, int width)
    {
        while (--width >= 0)
        {
            output.WriteByte((byte)(value >> (8 * width)));
        }
    }

    public static void WriteVarint(this Stream output, ulong value)
    {
        Span<byte> digits = stackalloc byte[10];
        var start = digits.Length - 1;
        digits[start] = (byte)(value & 0x7F);
        while ((value >>= 7) != 0)
        {
            digits[--start] = (byte)(0x80 | (--value & 0x7F));
        }

        output.Write(digits[start..]);
    }

    public static void WriteCounted(this Stream output, ByteString text)
    {
        output.WriteVarint((ulong)text.Length);
        output.Write(text.Span);
    }

    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, ulong length)
    {
        var taken = length <= (ulong)rest.Length ? rest[..(int)length] : throw Damaged();
        rest = rest[taken.Length..];
        return taken;
    }

    public static ulong Fixed(ReadOnlySpan<byte> field)
    {
        var value = 0UL;
        foreach (var digit in field)
        {
            value = (value << 8) | digit;
        }

        return value;
    }

    public static ulong TakeVarint(scoped ref ReadOnlySpan<byte> rest)
    {
        var digit = Take(ref rest, 1)[0];
        var value = digit & 0x7FUL;
        while (digit >= 0x80)
        {
            digit = Take(ref rest, 1)[0];
            value = ((value + 1) << 7) | (digit & 0x7FUL);
        }

        return value;
    }

    public static ReadOnlySpan<byte> TakeCounted(scoped ref ReadOnlySpan<byte> rest) =>
        Take(ref rest, TakeVarint(ref rest));
}
