using System.Runtime.CompilerServices;

namespace GitClone.Core.Packs.Compression;

/// <summary>
/// Reads the header of a block with its own codes (RFC 1951, 3.2.7), which most of git's streams have.
/// </summary>
internal unsafe struct CodeReader
{
    private const int LengthSymbols = 19;
    private const int LengthBits = 7;
    private const int MaxLiterals = 286;
    private const int MaxDistances = 30;
    private const uint NoLength = uint.MaxValue;

    private static readonly uint[] LiteralMeanings = Tabulate(CodeEntry.LiteralSymbols, CodeEntry.OfLiteralOrLength);
    private static readonly uint[] DistanceMeanings = Tabulate(CodeEntry.DistanceSymbols, CodeEntry.OfDistance);
    private static readonly uint[] LengthMeanings = Tabulate(LengthSymbols, CodeEntry.OfCodeLength);

    private CodeBuilder _builder;
    private fixed uint _lengthTable[1 << LengthBits];

    // A run of equal lengths may go on from the literals into the distances.
    private uint _runLength;
    private int _runLeft;

    /// <summary>For each symbol of the code of code lengths, its place in the header.</summary>
    private static ReadOnlySpan<byte> Places => [3, 17, 15, 13, 11, 9, 7, 5, 4, 6, 8, 10, 12, 14, 16, 18, 0, 1, 2];

    /// <summary>The codes of RFC 1951, 3.2.6.</summary>
    public void BuildFixed(BlockCodes* codes)
    {
        _builder.Clear();
        for (var symbol = 0; symbol < CodeEntry.LiteralSymbols; symbol++)
        {
            _builder.Add(symbol switch { < 144 => 8u, < 256 => 9u, < 280 => 7u, _ => 8u }, LiteralMeanings[symbol]);
        }

        _builder.TryBuild(codes->Literals, BlockCodes.LiteralBits);
        _builder.Clear();
        foreach (var meaning in DistanceMeanings)
        {
            _builder.Add(5, meaning);
        }

        _builder.TryBuild(codes->Distances, BlockCodes.DistanceBits);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool TryRead(ref BitReader input, BlockCodes* codes)
    {
        if (!input.TryRead(14, out var counts))
        {
            return false;
        }

        var literals = (int)(counts & 31) + 257;
        var distances = (int)((counts >> 5) & 31) + 1;
        _runLength = NoLength;
        _runLeft = 0;
        return literals <= MaxLiterals && distances <= MaxDistances &&
            TryReadLengthCode(ref input, (int)(counts >> 10) + 4) &&
            TryReadLengths(ref input, LiteralMeanings, 0, CodeEntry.EndOfBlockSymbol + 1) && _runLength != 0 &&
            TryReadLengths(ref input, LiteralMeanings, CodeEntry.EndOfBlockSymbol + 1, literals) &&
            _builder.TryBuild(codes->Literals, BlockCodes.LiteralBits) &&
            TryReadLengths(ref input, DistanceMeanings, 0, distances) && _runLeft == 0 &&
            _builder.TryBuild(codes->Distances, BlockCodes.DistanceBits);
    }

    private static uint[] Tabulate(int count, Func<int, uint> meaning)
    {
        var meanings = new uint[count];
        for (var symbol = 0; symbol < count; symbol++)
        {
            meanings[symbol] = meaning(symbol);
        }

        return meanings;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryReadLengthCode(ref BitReader input, int count)
    {
        if (!input.TryRead(12, out var first) || !input.TryRead(3 * Math.Min(count - 4, 8), out var second) ||
            !input.TryRead(3 * Math.Max(count - 12, 0), out var third))
        {
            return false;
        }

        var lengths = first | ((ulong)second << 12) | ((ulong)third << 36);
        var meanings = LengthMeanings;
        _builder.Clear();
        for (var symbol = 0; symbol < LengthSymbols; symbol++)
        {
            _builder.Add((uint)(lengths >> (3 * Places[symbol])) & 7, meanings[symbol]);
        }

        // Here zlib allows no unused codes.
        fixed (uint* table = _lengthTable)
        {
            return _builder.Counts[0] < LengthSymbols - 1 && _builder.TryBuild(table, LengthBits);
        }
    }

    /// <summary>Adds the symbols of a range. Runs of unused symbols take the same path as single lengths.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryReadLengths(ref BitReader input, uint[] meanings, int symbol, int end)
    {
        if (symbol == 0)
        {
            _builder.Clear();
        }

        var length = _runLength;
        var bits = input.Bits;
        var count = input.Count;
        symbol = AddRun(meanings, length, symbol, _runLeft, end);
        while (symbol < end)
        {
            var entry = _lengthTable[bits & ((1 << LengthBits) - 1)];
            if ((byte)entry > count)
            {
                (input.Bits, input.Count) = (bits, count);
                if (!input.LoadMore())
                {
                    return false;
                }

                (bits, count) = (input.Bits, input.Count);
                continue;
            }

            var run = (int)(((entry >> CodeEntry.ValueShift) & 15) + BlockCodes.Extra(entry, bits));
            bits >>= (int)entry;
            count -= (byte)entry;
            if ((entry & CodeEntry.Special) == 0)
            {
                length = entry >> (CodeEntry.ValueShift + 4);
                _builder.Add(length, meanings[symbol]);
                symbol += run;
            }
            else if (length == NoLength)
            {
                return false;
            }
            else
            {
                symbol = AddRun(meanings, length, symbol, run, end);
            }
        }

        (input.Bits, input.Count) = (bits, count);
        (_runLength, _runLeft) = (length, symbol - end);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddRun(uint[] meanings, uint length, int symbol, int run, int end)
    {
        for (var at = symbol; at < Math.Min(symbol + run, end); at++)
        {
            _builder.Add(length, meanings[at]);
        }

        return symbol + run;
    }
}
