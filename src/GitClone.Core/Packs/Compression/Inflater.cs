using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Compression;

internal enum InflateResult
{
    Done,
    Truncated,

    /// <summary>Bad codes, a wrong Adler-32, or another length than expected.</summary>
    Corrupt,
}

/// <summary>
/// Inflates zlib streams one after another, on one thread, consuming exactly the bytes of each. It accepts what zlib
/// accepts, and asks the window for more only when the stream cannot end without it. An instance holds about 70 KB.
/// </summary>
internal sealed unsafe class Inflater
{
    private const int SlidingBufferSize = OutputWindow.History + (128 << 10);

    private CodeReader _codeReader;
    private BlockCodes _ownCodes;
    private BlockCodes _fixedCodes;
    private bool _hasFixedCodes;
    private byte[]? _slidingBuffer;

    private enum BlockType : uint
    {
        Stored,
        FixedCodes,
        OwnCodes,
    }

    /// <summary>The stream must fill the output exactly.</summary>
    public InflateResult Inflate(InputWindow input, Span<byte> output)
    {
        var window = new OutputWindow(output, output.Length, null);
        return Inflate(input, ref window);
    }

    /// <summary>Inflates a stream of exactly <paramref name="size"/> bytes in constant memory.</summary>
    public InflateResult Inflate(InputWindow input, long size, ContentSink sink)
    {
        if (size < 0)
        {
            return InflateResult.Corrupt;
        }

        _slidingBuffer ??= GC.AllocateUninitializedArray<byte>(SlidingBufferSize);
        var window = new OutputWindow(_slidingBuffer, size, sink);
        return Inflate(input, ref window);
    }

    /// <summary>
    /// Inflates the start of a stream, and leaves the input somewhere inside it. Returns the length of the output,
    /// or less if the whole stream is shorter, or -1 if it is damaged or cut before that.
    /// </summary>
    public int InflatePrefix(InputWindow input, Span<byte> output)
    {
        var reader = new BitReader(input);
        var window = new OutputWindow(output, output.Length, null);
        return TryReadBlocks(ref reader, ref window) || window.IsFull ? window.Position : -1;
    }

    private static bool TryReadHeader(ref BitReader input)
    {
        // Deflate, a window of at most 32 KB, no preset dictionary, and the check bits.
        return input.TryRead(16, out var header) && (header & 0x208F) == 8 &&
            BinaryPrimitives.ReverseEndianness((ushort)header) % 31 == 0;
    }

    private static bool TryReadChecksum(ref BitReader input, ref OutputWindow output)
    {
        output.Flush();
        input.Skip(input.Count & 7);
        return input.TryRead(32, out var checksum) && BinaryPrimitives.ReverseEndianness(checksum) == output.Checksum;
    }

    private static bool TryReadStored(ref BitReader input, ref OutputWindow output)
    {
        input.Skip(input.Count & 7);
        if (!input.TryRead(32, out var lengths) || (ushort)lengths != ~lengths >> 16)
        {
            return false;
        }

        input.AlignToByte();
        for (int left = (ushort)lengths; left > 0;)
        {
            var bytes = input.ReadAligned(left);
            if (bytes.IsEmpty || !output.TryWrite(bytes))
            {
                return false;
            }

            left -= bytes.Length;
        }

        return true;
    }

    /// <summary>
    /// The kernel does the bulk. Near the end of either buffer, symbols are read here, one at a time.
    /// </summary>
    private static bool TryReadSymbols(ref BitReader input, ref OutputWindow output, BlockCodes* codes)
    {
        while (true)
        {
            var (length, distance) = SymbolKernel.CanRun(input, output)
                ? SymbolKernel.Run(ref input, ref output, codes)
                : default;
            if (length == 0)
            {
                if (!BlockCodes.TryRead(ref input, codes->Literals, BlockCodes.LiteralBits, out var entry, out length))
                {
                    return false;
                }

                if ((entry & CodeEntry.Special) != 0)
                {
                    return (entry & CodeEntry.EndOfBlock) == CodeEntry.EndOfBlock;
                }

                if ((entry & CodeEntry.Literal) != 0)
                {
                    if (!output.TryWrite((byte)length))
                    {
                        return false;
                    }

                    continue;
                }

                var distances = codes->Distances;
                if (!BlockCodes.TryRead(ref input, distances, BlockCodes.DistanceBits, out entry, out distance) ||
                    (entry & CodeEntry.Special) != 0)
                {
                    return false;
                }
            }

            if (!output.TryRepeat(length, distance))
            {
                return false;
            }
        }
    }

    private InflateResult Inflate(InputWindow window, ref OutputWindow output)
    {
        var input = new BitReader(window);
        if (TryReadBlocks(ref input, ref output) && output.IsFull && TryReadChecksum(ref input, ref output))
        {
            input.Finish();
            return InflateResult.Done;
        }

        return input.IsTruncated ? InflateResult.Truncated : InflateResult.Corrupt;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryReadBlocks(ref BitReader input, ref OutputWindow output)
    {
        var isSound = TryReadHeader(ref input);
        for (var header = 0u; isSound && (header & 1) == 0;)
        {
            isSound = input.TryRead(3, out header) && TryReadBlock((BlockType)(header >> 1), ref input, ref output);
        }

        return isSound;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryReadBlock(BlockType type, ref BitReader input, ref OutputWindow output)
    {
        fixed (BlockCodes* ownCodes = &_ownCodes, fixedCodes = &_fixedCodes)
        {
            if (type == BlockType.FixedCodes && !_hasFixedCodes)
            {
                _codeReader.BuildFixed(fixedCodes);
                _hasFixedCodes = true;
            }

            return type switch
            {
                BlockType.Stored => TryReadStored(ref input, ref output),
                BlockType.FixedCodes => TryReadSymbols(ref input, ref output, fixedCodes),
                BlockType.OwnCodes =>
                    _codeReader.TryRead(ref input, ownCodes) && TryReadSymbols(ref input, ref output, ownCodes),
                _ => false,
            };
        }
    }
}
