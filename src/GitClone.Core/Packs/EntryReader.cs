using GitClone.Core.Objects;
using GitClone.Core.Packs.Compression;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs;

/// <summary>Reads single entries of pack files as they are stored, on one thread.</summary>
internal sealed class EntryReader(ObjectFormat format, BufferPool pool, CancellationToken cancellation) : IDisposable
{
    private const int MaxDeflateRatio = 1032;
    private const int UsualDeflateRatio = 2;
    private const int MaxUncheckedSize = 1 << 20;

    // Some readers last for one object, such as the base of a delta in a thin pack, and an inflater is 70 KB.
    [ThreadStatic]
    private static Inflater? _spareInflater;

    private readonly FileWindow _window = new(cancellation);
    private Inflater? _inflater;

    private Inflater Inflater => _inflater ??= Interlocked.Exchange(ref _spareInflater, null) ?? new Inflater();

    public EntryHeader ReadHeader(IReadableFile file, long offset)
    {
        _window.Seek(file, offset);
        Expect(EntryHeader.Read(_window, format.IdLength(), out var header), offset);
        return header;
    }

    /// <param name="offset">Where the zlib stream starts.</param>
    public NativeBuffer Inflate(IReadableFile file, long offset, long size)
    {
        if (size > MaxUncheckedSize && size / MaxDeflateRatio > file.Length - offset)
        {
            Expect(InflateResult.Truncated, offset);
        }

        var buffer = pool.Rent(size);
        _window.Seek(file, offset);
        _window.Expect(size / UsualDeflateRatio);
        Expect(Inflater.Inflate(_window, buffer.Span), offset);
        return buffer;
    }

    /// <summary>Returns the offset at which the entry ends.</summary>
    public long Stream(IReadableFile file, long offset, long size, ContentSink sink)
    {
        _window.Seek(file, offset);
        Expect(Inflater.Inflate(_window, size, sink), offset);
        return _window.Position;
    }

    public long ReadDeltaResultSize(IReadableFile file, long offset)
    {
        Span<byte> start = stackalloc byte[Delta.MaxHeaderLength];
        _window.Seek(file, offset);
        var size = Delta.ResultSize(start[..Math.Max(0, Inflater.InflatePrefix(_window, start))]);
        return size >= 0 ? size : throw Delta.Malformed();
    }

    public void CopyRaw(IReadableFile file, long offset, long end, ContentSink sink)
    {
        _window.Seek(file, offset);
        while (_window.Position < end)
        {
            Expect(!_window.Available.IsEmpty || _window.Fill() ? InflateResult.Done : InflateResult.Truncated, offset);
            var count = (int)Math.Min(_window.Available.Length, end - _window.Position);
            sink(_window.Available[..count]);
            _window.Consume(count);
        }
    }

    public void Dispose()
    {
        _window.Dispose();
        _spareInflater ??= _inflater;
        _inflater = null;
    }

    public static void Expect(InflateResult result, long offset)
    {
        if (result != InflateResult.Done)
        {
            var fault = result == InflateResult.Truncated ? "is cut short" : "is damaged";
            throw CloneException.Corrupt($"The pack entry at offset {offset} {fault}.");
        }
    }
}
