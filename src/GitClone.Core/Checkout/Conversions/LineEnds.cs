using System.Buffers;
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
        for (int end; (end = piece.IndexOf((byte)'\n')) >= 0; piece = piece[(end + 1)..])
        {
            if (end + 2 > _buffer.Length - _length || (end > 0 ? piece[end - 1] : _previous) == '\r')
            {
                Append(piece[..end]);
                Append(_previous == '\r' ? "\n"u8 : "\r\n"u8);
                continue;
            }

            var line = _buffer.AsSpan(_length, end + 2);
            piece[..end].CopyTo(line);
            (line[end], line[end + 1], _previous) = ((byte)'\r', (byte)'\n', (byte)'\n');
            _length += line.Length;
        }

        Append(piece);
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        _previous = bytes.IsEmpty ? _previous : bytes[^1];
        if (bytes.Length > _buffer.Length - _length)
        {
            _sink!(_buffer.AsSpan(0, _length));
            _length = 0;
        }

        if (bytes.TryCopyTo(_buffer.AsSpan(_length)))
        {
            _length += bytes.Length;
        }
        else
        {
            _sink!(bytes);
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

    private static readonly SearchValues<byte> Controls = SearchValues.Create(
        "\x01\x02\x03\x04\x05\x06\x07\x0B\x0E\x0F\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1A\x1C\x1D\x1E\x1F\x7F"u8);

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
        _isRuledOut = _isRuledOut || piece.ContainsAny((byte)'\r', (byte)0);
        if (_isRuledOut || piece.IsEmpty)
        {
            return;
        }

        _last = piece[^1];
        _lineFeeds += piece.Count((byte)'\n');
        for (int at; (at = piece.IndexOfAny(Controls)) >= 0; piece = piece[(at + 1)..])
        {
            _controls++;
        }
    }
}
