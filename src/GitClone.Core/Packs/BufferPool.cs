using System.Numerics;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Packs;

/// <summary>
/// Reference-counted buffers and temporary files for one thread. Disposing frees them all, also those that a failure
/// left in use.
/// </summary>
internal sealed class BufferPool : IDisposable
{
    private const int MinSizeClass = 8;
    private const int MaxSizeClass = 22;
    private const int MaxClassesLarger = 1;

    private readonly Stack<NativeBuffer>?[] _idle = new Stack<NativeBuffer>?[MaxSizeClass + 1];
    private readonly HashSet<NativeBuffer> _all = [];
    private readonly List<SpillFile> _files = [];
    private long _idleBytes;

    /// <summary>How much is kept of released buffers. New memory costs a fault for each page.</summary>
    public long MaxIdleBytes { get; set; } = 6 << 20;

    public long BytesInUse { get; private set; }

    public int FilesInUse => _files.Count;

    /// <summary>A buffer with one user. The length must have been checked against the data that it is for.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public NativeBuffer Rent(long length)
    {
        if (length > Limits.ObjectInMemory)
        {
            throw TooLarge();
        }

        var sizeClass = ClassOf((int)length);
        if (TakeIdle(sizeClass) is not { } buffer)
        {
            buffer = new NativeBuffer(sizeClass <= MaxSizeClass ? 1 << sizeClass : (int)length);
            _all.Add(buffer);
        }

        buffer.Length = (int)length;
        buffer.Users = 1;
        BytesInUse += buffer.Capacity;
        return buffer;
    }

    public NativeBuffer Copy(ReadOnlySpan<byte> content)
    {
        var copy = Rent(content.Length);
        content.CopyTo(copy.Span);
        return copy;
    }

    /// <summary>An empty temporary file with one user.</summary>
    public SpillFile RentFile(string? folder, CancellationToken cancellation)
    {
        _files.Add(new SpillFile(folder, cancellation));
        return _files[^1];
    }

    public void Release(in ObjectData data)
    {
        if (data.Buffer is not null)
        {
            Release(data.Buffer);
        }
        else if (data.File is not null && --data.File.Users == 0)
        {
            _files.Remove(data.File);
            data.File.Dispose();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Release(NativeBuffer buffer)
    {
        if (--buffer.Users > 0)
        {
            return;
        }

        BytesInUse -= buffer.Capacity;
        var sizeClass = ClassOf(buffer.Capacity);
        if (sizeClass <= MaxSizeClass && _idleBytes < MaxIdleBytes)
        {
            (_idle[sizeClass] ??= new()).Push(buffer);
            _idleBytes += buffer.Capacity;
            return;
        }

        _all.Remove(buffer);
        buffer.Free();
    }

    public static CloneException TooLarge() =>
        Limits.Exceeded("The size in bytes of a delta's result, commit, tree or tag", Limits.ObjectInMemory);

    public void Dispose()
    {
        foreach (var buffer in _all)
        {
            buffer.Free();
        }

        _files.ForEach(file => file.Dispose());
        _files.Clear();
        _all.Clear();
        Array.Clear(_idle);
    }

    // A buffer that is somewhat too large is cheaper than new memory.
    private NativeBuffer? TakeIdle(int sizeClass)
    {
        for (var last = Math.Min(sizeClass + MaxClassesLarger, MaxSizeClass); sizeClass <= last; sizeClass++)
        {
            if (_idle[sizeClass] is { } idle && idle.TryPop(out var buffer))
            {
                _idleBytes -= buffer.Capacity;
                return buffer;
            }
        }

        return null;
    }

    private static int ClassOf(int length) =>
        length <= 1 << MinSizeClass ? MinSizeClass : BitOperations.Log2((uint)length - 1) + 1;
}
