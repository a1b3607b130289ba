using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Packs;

/// <summary>
/// A file in memory, whose pages are read when they are first used. A mapping would do the same, but it ends the whole
/// process if the file shrinks.
/// </summary>
internal sealed unsafe class PagedFile : IDisposable
{
    private const int PageBits = 14;

    // Reading a small file at once costs less than keeping track of its pages.
    private const int MaxLengthToReadAtOnce = 256 << 10;

    private readonly string _path;
    private readonly SafeFileHandle _file;
    private readonly NativeBuffer _memory;
    private readonly byte* _start;

    // Null where the whole file has been read.
    private readonly bool[]? _isRead;

    /// <param name="mayStayOpen">False reads the whole file at once, so that it needs no descriptor.</param>
    public PagedFile(string path, bool mayStayOpen)
    {
        (_path, _file) = (path, File.OpenHandle(path, share: PackFile.Sharing));
        try
        {
            Length = RandomAccess.GetLength(_file);
            _memory = new NativeBuffer(Length);
            _start = (byte*)_memory.Pin().Pointer;
            if (mayStayOpen && Length > MaxLengthToReadAtOnce)
            {
                _isRead = new bool[(Length >> PageBits) + 1];
                return;
            }

            Read(0, Length);
            _file.Dispose();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public long Length { get; }

    public bool IsOpen => _isRead is not null;

    /// <summary>Any thread may call it. The range lies within the file, and is no longer than a page.</summary>
    public ReadOnlySpan<byte> At(long offset, int length)
    {
        var (first, last) = (offset >> PageBits, (offset + length - 1) >> PageBits);
        if (_isRead is { } isRead && !(Volatile.Read(ref isRead[first]) && Volatile.Read(ref isRead[last])))
        {
            ReadPage(first);
            ReadPage(last);
        }

        return new ReadOnlySpan<byte>(_start + offset, length);
    }

    public void Dispose()
    {
        _file.Dispose();
        _memory?.Free();
    }

    private void ReadPage(long page)
    {
        lock (_isRead!)
        {
            if (!_isRead[page])
            {
                Read(page << PageBits, Math.Min(Length, (page + 1) << PageBits));
                Volatile.Write(ref _isRead[page], true);
            }
        }
    }

    private void Read(long start, long end)
    {
        while (start < end)
        {
            var count = RandomAccess.Read(
                _file, new Span<byte>(_start + start, (int)Math.Min(end - start, int.MaxValue)), start);
            start += count > 0 ? count : throw CloneException.Corrupt($"The file '{_path}' has become shorter.");
        }
    }
}
