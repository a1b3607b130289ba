using System.Buffers;
using System.Runtime.CompilerServices;
using GitClone.Core.Packs.Compression;

namespace GitClone.Core.Packs;

/// <summary>
/// Reads files at any offset, further ahead the longer the reading stays in order. Packs are not mapped, because
/// mapped pages count against the memory that a sandbox allows.
/// </summary>
internal sealed class FileWindow(CancellationToken cancellation) : InputWindow, IDisposable
{
    private const int Capacity = 128 << 10;
    private const int FirstRead = 2 << 10;

    private byte[] _buffer = [];
    private IReadableFile? _file;
    private long _bufferOffset;
    private int _start;
    private int _end;
    private int _nextRead;

    public long Position => _bufferOffset + _start;

    public override ReadOnlySpan<byte> Available => _buffer.AsSpan(_start, _end - _start);

    public void Seek(IReadableFile file, long offset)
    {
        var ahead = file == _file ? offset - _bufferOffset : -1;
        if (ahead >= 0 && ahead <= _end)
        {
            _start = (int)ahead;
            return;
        }

        _nextRead = ahead >= 0 && ahead < _end + (4 * FirstRead) ? _nextRead : FirstRead;
        (_file, _bufferOffset, _start, _end) = (file, offset, 0, 0);
    }

    /// <summary>Says about how many bytes will be read from here on, which spares several short reads.</summary>
    public void Expect(long count) => _nextRead = (int)Math.Clamp(count - (_end - _start), _nextRead, Capacity);

    public override void Consume(int count) => _start += count;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public override bool Fill()
    {
        cancellation.ThrowIfCancellationRequested();
        if (_buffer.Length == 0)
        {
            _buffer = ArrayPool<byte>.Shared.Rent(Capacity);
        }

        if (_buffer.Length - _end < _nextRead)
        {
            Available.CopyTo(_buffer);
            (_bufferOffset, _end, _start) = (Position, _end - _start, 0);
        }

        var room = _buffer.AsSpan(_end, Math.Min(_nextRead, _buffer.Length - _end));
        var count = _file!.Read(room, _bufferOffset + _end);
        _end += count;
        _nextRead = Math.Min(2 * _nextRead, Capacity);
        return count > 0;
    }

    public void Dispose()
    {
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
        }

        (_buffer, _file, _start, _end) = ([], null, 0, 0);
    }
}
