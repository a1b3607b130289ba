using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Compression;

/// <summary>Where inflated bytes go: a span that holds them all, or a buffer that slides and feeds a sink.</summary>
internal ref struct OutputWindow(Span<byte> buffer, long size, ContentSink? sink)
{
    /// <summary>The farthest that a match can reach back.</summary>
    public const int History = 32 << 10;

    public Span<byte> Buffer = buffer[..(int)Math.Min(buffer.Length, size)];
    public int Position;

    private long _beyondBuffer = Math.Max(0, size - buffer.Length);
    private int _flushed;

    /// <summary>The Adler-32 of all that was flushed.</summary>
    public uint Checksum { get; private set; } = Adler32.Initial;

    public readonly bool IsFull => Position == Buffer.Length && _beyondBuffer == 0;

    public bool TryWrite(byte literal)
    {
        if (!HasRoom())
        {
            return false;
        }

        Buffer[Position++] = literal;
        return true;
    }

    public bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty && HasRoom())
        {
            var count = Math.Min(bytes.Length, Buffer.Length - Position);
            bytes[..count].CopyTo(Buffer[Position..]);
            bytes = bytes[count..];
            Position += count;
        }

        return bytes.IsEmpty;
    }

    /// <summary>Repeats earlier output. A match that is longer than its distance repeats itself too.</summary>
    public bool TryRepeat(int length, int distance)
    {
        while (length > 0 && distance <= Position && HasRoom())
        {
            var count = Math.Min(Math.Min(length, distance), Buffer.Length - Position);
            Buffer.Slice(Position - distance, count).CopyTo(Buffer[Position..]);
            Position += count;
            length -= count;

            // A whole period was added, so twice as much can be copied next.
            distance += count == distance ? count : 0;
        }

        return length == 0;
    }

    public void Flush()
    {
        var piece = Buffer[_flushed..Position];
        _flushed = Position;
        if (!piece.IsEmpty)
        {
            Checksum = Adler32.Update(Checksum, piece);
            sink?.Invoke(piece);
        }
    }

    private bool HasRoom() => Position < Buffer.Length || Slide();

    private bool Slide()
    {
        if (_beyondBuffer == 0)
        {
            return false;
        }

        Flush();
        Buffer[^History..].CopyTo(Buffer);
        var room = (int)Math.Min(Buffer.Length - History, _beyondBuffer);
        Buffer = Buffer[..(History + room)];
        _beyondBuffer -= room;
        Position = _flushed = History;
        return true;
    }
}
