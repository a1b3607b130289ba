using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using GitClone.Core.Objects.Hashing.Lanes;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// The vector code of one width and its working memory, for one thread. States and words are stored transposed: word
/// <c>w</c> of lane <c>l</c> is at <c>w * Width + l</c>. Every call reads a block for each lane, used or not.
/// </summary>
internal abstract unsafe class Sha1Kernel
{
    public const int MaxLanes = 16;

    private const int VectorSize = MaxLanes * sizeof(uint);

    // Pinned, so that it can be aligned. It has room for the kernel, a stream, a batch and the queues of suspects.
    private readonly byte[] _memory;
    private readonly byte** _consecutive;
    private int _consecutiveCount;
    private int _allocated;

    private protected Sha1Kernel(int width)
    {
        _memory = GC.AllocateUninitializedArray<byte>(34 << 10, pinned: true);
        _allocated = (int)(-(nint)Unsafe.AsPointer(ref _memory[0]) & (VectorSize - 1));
        Width = width;
        Words = AllocateVectors(Sha1Facts.Steps + 16);
        Suspicions = AllocateVectors(1);
        _consecutive = (byte**)Allocate(width * sizeof(byte*));
    }

    /// <summary>The most lanes that this processor runs well.</summary>
    public static int BestWidth
    {
        // This is compiled at run time. Precompiled code would report the features of the build's processor.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get => Vector512.IsHardwareAccelerated && Avx512BW.IsSupported ? 16 : Avx2.IsSupported ? 8 : 4;
    }

    public int Width { get; }

    /// <summary>The expanded messages of the latest blocks.</summary>
    public uint* Words { get; }

    /// <summary>For each of the latest blocks, a bit for every disturbance vector whose conditions it meets.</summary>
    public uint* Suspicions { get; }

    public static Sha1Kernel Create(int width) => width switch
    {
        16 => new LaneKernel<Lanes512>(),
        8 => new LaneKernel<Lanes256>(),
        _ => new LaneKernel<Lanes128>(),
    };

    /// <summary>Aligned memory that lives as long as the kernel does.</summary>
    public byte* Allocate(int size)
    {
        var memory = _memory.AsSpan(_allocated, (size + VectorSize - 1) & -VectorSize);
        _allocated += memory.Length;
        return (byte*)Unsafe.AsPointer(ref memory[0]);
    }

    public uint* AllocateVectors(int count) => (uint*)Allocate(count * VectorSize);

    /// <summary>
    /// Compresses the block at the offset from each lane's pointer. Returns a bit for each lane that has suspicions.
    /// </summary>
    public abstract uint Compress(byte** lanes, nint offset, uint* states, uint* results);

    /// <summary>Expands consecutive blocks of one message. Returns a bit for each block that has suspicions.</summary>
    public abstract uint Expand(byte* blocks, int count);

    /// <summary>
    /// Whether any sibling collides with its block: having the same state at the quiet step, it reaches the same
    /// result from whatever state it must have begun with. Returns a bit for each lane where that is not so.
    /// </summary>
    public abstract uint Recompress(byte* blocks, byte* siblings, int quietStep, uint* states, uint* results);

    /// <summary>
    /// The lanes' pointers for consecutive blocks, whose address is then given as the offset. Spare lanes repeat the
    /// last block.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private protected byte** Consecutive(int count)
    {
        for (var lane = count == _consecutiveCount ? Width : 0; lane < Width; lane++)
        {
            _consecutive[lane] = (byte*)(Math.Min(lane, count - 1) * Sha1Facts.BlockSize);
        }

        _consecutiveCount = count;
        return _consecutive;
    }
}
