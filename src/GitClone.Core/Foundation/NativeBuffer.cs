using System.Buffers;
using System.Runtime.InteropServices;

namespace GitClone.Core.Foundation;

/// <summary>
/// Memory outside the garbage collector, so that it is returned at once and may be larger than an array.
/// </summary>
internal sealed unsafe partial class NativeBuffer(long size) : MemoryManager<byte>
{
    private const int MinMappedLength = 128 << 10;

    private byte* _start = (byte*)Allocate(size);
    private long _size = size;

    /// <summary>How much a span can show. The rest is reached through <see cref="Pin"/>.</summary>
    public int Capacity => (int)Math.Min(_size, int.MaxValue);

    public int Length { get; set; } = (int)Math.Min(size, int.MaxValue);

    /// <summary>How many parties still need the content, for a pool of buffers.</summary>
    public int Users { get; set; }

    public Span<byte> Span => new(_start, Math.Min(Length, Capacity));

    public override Memory<byte> Memory => CreateMemory(Length);

    public override Span<byte> GetSpan() => Span;

    public override MemoryHandle Pin(int elementIndex = 0) => new(_start + elementIndex);

    public override void Unpin()
    {
    }

    public void Free() => Dispose(disposing: true);

    protected override void Dispose(bool disposing)
    {
        if (IsMapped(_size))
        {
            _ = munmap(_start, (nuint)_size);
        }
        else
        {
            NativeMemory.Free(_start);
        }

        _start = null;
        _size = 0;
    }

    // On Linux, malloc keeps freed blocks of up to 32 MB for the thread that had them, where no later step uses them.
    private static bool IsMapped(long length) => OperatingSystem.IsLinux() && length >= MinMappedLength;

    private static void* Allocate(long length)
    {
        if (!IsMapped(length))
        {
            return NativeMemory.Alloc((nuint)length);
        }

        const int ReadAndWrite = 0x3;
        const int PrivateAndAnonymous = 0x22;
        var start = mmap(null, (nuint)length, ReadAndWrite, PrivateAndAnonymous, -1, 0);
        return (nint)start == -1 ? throw new InsufficientMemoryException() : start;
    }

    [LibraryImport("libc")]
    private static partial void* mmap(void* address, nuint length, int protection, int flags, int file, long offset);

    [LibraryImport("libc")]
    private static partial int munmap(void* address, nuint length);
}
