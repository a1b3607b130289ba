using System.Buffers;
using System.Buffers.Binary;
using System.Security.Cryptography;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Packs;

/// <summary>Writes a file that ends with the checksum of all before it, as packs and their indexes do.</summary>
internal sealed class ChecksummedFile(string path, ObjectFormat format) : IDisposable
{
    private const int BufferLength = 128 << 10;

    private readonly SafeFileHandle _file = File.OpenHandle(path, FileMode.Create, FileAccess.Write);
    private readonly IncrementalHash _checksum = FileChecksum.Start(format);
    private readonly byte[] _buffer = ArrayPool<byte>.Shared.Rent(BufferLength);
    private long _written;
    private int _held;

    public long Position => _written + _held;

    public static bool IsIntact(string path, ObjectFormat format, CancellationToken cancellation)
    {
        using var file = File.OpenHandle(path, share: PackFile.Sharing);
        using var checksum = FileChecksum.Start(format);
        var end = RandomAccess.GetLength(file) - format.IdLength();
        if (end < 0)
        {
            return false;
        }

        using var pool = new BufferPool();
        using var reader = new EntryReader(format, pool, cancellation);
        reader.CopyRaw(new OpenFile(file), 0, end, checksum.AppendData);
        Span<byte> trailer = stackalloc byte[format.IdLength()];
        RandomAccess.Read(file, trailer, end);
        return trailer.SequenceEqual(checksum.GetHashAndReset());
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (bytes.Length > BufferLength - _held)
        {
            var count = BufferLength - _held;
            bytes[..count].CopyTo(_buffer.AsSpan(_held));
            _checksum.AppendData(_buffer, 0, BufferLength);
            RandomAccess.Write(_file, _buffer.AsSpan(0, BufferLength), _written);
            _written += BufferLength;
            _held = 0;
            bytes = bytes[count..];
        }

        bytes.CopyTo(_buffer.AsSpan(_held));
        _held += bytes.Length;
    }

    public void WriteWord(uint value)
    {
        Span<byte> word = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(word, value);
        Write(word);
    }

    /// <summary>Returns the checksum.</summary>
    public ObjectId Finish(bool flushToDisk)
    {
        _checksum.AppendData(_buffer, 0, _held);
        RandomAccess.Write(_file, _buffer.AsSpan(0, _held), _written);
        var checksum = _checksum.GetHashAndReset();
        RandomAccess.Write(_file, checksum, Position);
        if (flushToDisk)
        {
            RandomAccess.FlushToDisk(_file);
        }

        return new ObjectId(checksum);
    }

    public void Dispose()
    {
        if (!_file.IsClosed)
        {
            _file.Dispose();
            _checksum.Dispose();
            ArrayPool<byte>.Shared.Return(_buffer);
        }
    }
}
