namespace GitClone.Core.Packs.Compression;

/// <summary>
/// The layout of a decoding table's entries.
/// <code>
/// bit 31     a literal
/// bits 16-30 the literal, the least length or distance, or where the subtable starts
/// bit 15     special: a subtable, the end of the block, or no valid code
/// bit 14     a subtable
/// bits 8-13  the length of the code, or the bits that index the subtable
/// bits 0-7   the length of the code and its extra bits together
/// </code>
/// </summary>
internal static class CodeEntry
{
    public const uint Literal = 1u << 31;
    public const uint Special = 1 << 15;
    public const uint Subtable = 1 << 14;
    public const uint Invalid = Special;
    public const uint EndOfBlock = Special | (1 << ValueShift);
    public const int ValueShift = 16;

    /// <summary>Times the length of a code, this turns a symbol's meaning into its entry.</summary>
    public const uint PerCodeBit = 0x101;

    public const int EndOfBlockSymbol = 256;
    public const int LiteralSymbols = 288;
    public const int DistanceSymbols = 32;

    public static uint OfLiteralOrLength(int symbol) => symbol switch
    {
        < EndOfBlockSymbol => Literal | Range(symbol, 0),
        EndOfBlockSymbol => EndOfBlock,
        < 285 => Scaled(symbol - 257, stepBits: 2, least: 3),
        285 => Range(258, 0),
        _ => Invalid,
    };

    public static uint OfDistance(int symbol) => symbol < 30 ? Scaled(symbol, stepBits: 1, least: 1) : Invalid;

    /// <summary>
    /// For the code of code lengths: the value is a length times 16, plus the least number of symbols.
    /// </summary>
    public static uint OfCodeLength(int symbol) => symbol switch
    {
        < 16 => Range((symbol << 4) | 1, 0),
        16 => Special | Range(3, 2),
        17 => Range(3, 3),
        _ => Range(11, 7),
    };

    private static uint Range(int least, int extraBits) => (uint)((least << ValueShift) | extraBits);

    /// <summary>RFC 1951, 3.2.5: every group of symbols has one extra bit more than the group before.</summary>
    private static uint Scaled(int index, int stepBits, int least)
    {
        var extraBits = Math.Max(0, (index >> stepBits) - 1);
        return Range(least + ((index - (extraBits << stepBits)) << extraBits), extraBits);
    }
}
