using System.Numerics;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>Puts a CR before each LF that has none.</summary>
internal sealed class CrlfWriter
{
    private readonly byte[] _buffer = new byte[64 * 1024];
    private readonly ContentSink _take;
    private ContentSink? _sink;
    private int _length;
    private byte _previous;

    public CrlfWriter() => _take = Take;

    public void Copy(Blob blob, ContentSink sink)
    {
        (_sink, _length, _previous) = (sink, 0, 0);
        blob.CopyTo(_take);
        sink(_buffer.AsSpan(0, _length));
    }

    private void Take(ReadOnlySpan<byte> piece)
    {
        for (; piece.Length >= 2 * TextBlock.Length; piece = piece[TextBlock.Length..])
        {
            MakeRoom(3 * TextBlock.Length);
            TakeBlock(piece);
        }

        MakeRoom(2 * piece.Length);
        foreach (var symbol in piece)
        {
            if (symbol == '\n' && _previous != '\r')
            {
                _buffer[_length++] = (byte)'\r';
            }

            _buffer[_length++] = _previous = symbol;
        }
    }

    // After each CR that is put in, a block's length is copied again. A fixed length is quick to copy.
    private void TakeBlock(ReadOnlySpan<byte> piece)
    {
        var target = _buffer.AsSpan(_length);
        piece[..TextBlock.Length].CopyTo(target);
        var added = 0;
        for (var lineFeeds = TextBlock.LineFeeds(piece); lineFeeds != 0; lineFeeds &= lineFeeds - 1)
        {
            var at = BitOperations.TrailingZeroCount(lineFeeds);
            if ((at > 0 ? piece[at - 1] : _previous) != '\r')
            {
                target[at + added++] = (byte)'\r';
                piece.Slice(at, TextBlock.Length).CopyTo(target[(at + added)..]);
            }
        }

        (_length, _previous) = (_length + TextBlock.Length + added, piece[TextBlock.Length - 1]);
    }

    private void MakeRoom(int count)
    {
        if (count > _buffer.Length - _length)
        {
            _sink!(_buffer.AsSpan(0, _length));
            _length = 0;
        }
    }
}

/// <summary>Drops the CR of each CRLF.</summary>
internal static class LfWriter
{
    public static void Copy(Action<ContentSink> content, ContentSink sink)
    {
        // A CR at the end of a piece is held back until the next piece shows what follows it.
        var holdsCr = false;
        content(piece =>
        {
            if (piece.IsEmpty)
            {
                return;
            }

            sink(holdsCr && piece[0] != '\n' ? "\r"u8 : []);
            for (int at; (at = piece.IndexOf("\r\n"u8)) >= 0; piece = piece[(at + 1)..])
            {
                sink(piece[..at]);
            }

            holdsCr = piece[^1] == '\r';
            sink(holdsCr ? piece[..^1] : piece);
        });
        sink(holdsCr ? "\r"u8 : []);
    }
}

/// <summary>git's test for 'text=auto': no CR, no NUL, and at most one control character to 128 others.</summary>
internal sealed class TextSniffer
{
    private const byte EndOfFileMark = 0x1A;

    private readonly ContentSink _take;
    private readonly CancellationToken _cancellation;
    private bool _isRuledOut;
    private long _lineFeeds;
    private long _controls;
    private byte _last;

    public TextSniffer(CancellationToken cancellation) => (_take, _cancellation) = (Take, cancellation);

    public bool IsPlainText(Blob blob)
    {
        (_isRuledOut, _lineFeeds, _controls, _last) = (false, 0, 0, 0);
        blob.CopyTo(_take);
        var printable = blob.Size - _lineFeeds - _controls;
        return !_isRuledOut && printable / 128 >= _controls - (_last == EndOfFileMark ? 1 : 0);
    }

    private void Take(ReadOnlySpan<byte> piece)
    {
        _cancellation.ThrowIfCancellationRequested();
        _last = piece.IsEmpty ? _last : piece[^1];
        while (!piece.IsEmpty && !_isRuledOut)
        {
            var block = piece[..Math.Min(piece.Length, TextBlock.Length)];
            piece = piece[block.Length..];
            if (block.Length == TextBlock.Length && TextBlock.IsOrdinary(block))
            {
                _lineFeeds += BitOperations.PopCount(TextBlock.LineFeeds(block));
            }
            else
            {
                Count(block);
            }
        }
    }

    private void Count(ReadOnlySpan<byte> block)
    {
        foreach (char symbol in block)
        {
            if (symbol is < ' ' or '\x7F')
            {
                _isRuledOut |= symbol is '\r' or '\0';
                _lineFeeds += symbol == '\n' ? 1 : 0;
                _controls += symbol is '\b' or '\t' or '\n' or '\f' or '\e' ? 0 : 1;
            }
        }
    }
}
