using System.Buffers;
using System.Runtime.InteropServices;

namespace GitClone.Core.Foundation;

/// <summary>
/// Memory outside the garbage collector, so that it is returned at once and may be larger than an array.
/// </summary>
internal sealed unsafe class NativeBuffer(int capacity) : MemoryManager<byte>
{
    private byte* _start = (byte*)NativeMemory.Alloc((nuint)capacity);

    public int Capacity { get; private set; } = capacity;

    public int Length { get; set; } = capacity;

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
        NativeMemory.Free(_start);
        _start = null;
        Capacity = 0;
    }
}
