using System.Buffers;
using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs.Compression;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// A pack's bytes on their way to the scanner. They are on disk before they are looked at, and what is consumed goes
/// into the pack's checksum and the current entry's CRC.
/// </summary>
/// <param name="source">Null when the file holds the pack already.</param>
internal sealed class PackInput(Stream? source, SafeFileHandle file, ObjectFormat format, Action beforeRead)
    : InputWindow, IDisposable
{
    private const int Capacity = 256 << 10;

    private readonly byte[] _buffer = ArrayPool<byte>.Shared.Rent(Capacity);
    private readonly IncrementalHash _checksum = FileChecksum.Start(format);
    private readonly Crc32 _crc = new();
    private readonly long _started = Stopwatch.GetTimestamp();
    private long _waited;
    private long _bufferOffset;
    private int _checksummed;
    private int _crcStart;
    private int _start;
    private int _end;

    public long Position => _bufferOffset + _start;

    public long Arrived => _bufferOffset + _end;

    /// <summary>More than half of the time so far went into waiting for the source.</summary>
    public bool IsSlow => 2 * _waited > Stopwatch.GetTimestamp() - _started;

    /// <summary>Why the source ended early, if its connection broke.</summary>
    public CloneException? Break { get; private set; }

    public override ReadOnlySpan<byte> Available => _buffer.AsSpan(_start, _end - _start);

    public override void Consume(int count) => _start += count;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override bool Fill()
    {
        beforeRead();
        if (_start > 0)
        {
            UpdateChecksums();
            Available.CopyTo(_buffer);
            _bufferOffset = Position;
            _end -= _start;
            _start = _checksummed = _crcStart = 0;
        }

        var count = source is null ? RandomAccess.Read(file, _buffer.AsSpan(_end), Arrived) : Receive(source);
        _end += count;
        return count > 0;
    }

    public bool Require(int count)
    {
        while (Available.Length < count && Fill())
        {
        }

        return Available.Length >= count;
    }

    /// <summary>The CRC of all that was consumed since the last call.</summary>
    public uint TakeCrc()
    {
        _crc.Append(_buffer.AsSpan(_crcStart, _start - _crcStart));
        _crcStart = _start;
        var crc = _crc.GetCurrentHashAsUInt32();
        _crc.Reset();
        return crc;
    }

    public ObjectId TakeChecksum()
    {
        UpdateChecksums();
        return new ObjectId(_checksum.GetHashAndReset());
    }

    /// <summary>Goes back in a file, after which the checksum means nothing.</summary>
    public void Rewind(long offset)
    {
        if (offset < _bufferOffset)
        {
            (_bufferOffset, _end) = (offset, 0);
        }

        _start = _checksummed = _crcStart = (int)(offset - _bufferOffset);
    }

    public void Dispose()
    {
        _checksum.Dispose();
        ArrayPool<byte>.Shared.Return(_buffer);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Receive(Stream stream)
    {
        try
        {
            var asked = Stopwatch.GetTimestamp();
            var count = Break is null ? stream.Read(_buffer, _end, _buffer.Length - _end) : 0;
            _waited += Stopwatch.GetTimestamp() - asked;
            RandomAccess.Write(file, _buffer.AsSpan(_end, count), Arrived);
            return count;
        }
        catch (CloneException broken) when (broken.IsTransient)
        {
            Break = broken;
            return 0;
        }
    }

    private void UpdateChecksums()
    {
        _checksum.AppendData(_buffer, _checksummed, _start - _checksummed);
        _crc.Append(_buffer.AsSpan(_crcStart, _start - _crcStart));
        _checksummed = _crcStart = _start;
    }
}
