using System.Buffers;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Platform.Programs;

/// <summary>
/// Blocking reads from a pipe or a connection. A read can be cancelled, and times out if no data arrives for too long.
/// A read whose data has already arrived costs no timer and no allocation.
/// </summary>
internal sealed class BlockingStream(Stream source, CancellationToken cancellation) : ReadOnlyStream
{
    private const int BufferSize = 128 * 1024;

    private readonly CancellationTokenSource _abandon = new();
    private byte[]? _buffer;
    private int _start;
    private int _end;

    public TimeSpan LongestSilence { get; set; } = Timeout.InfiniteTimeSpan;

    /// <summary>Called before a read times out. If it returns true, the source is busy and the wait goes on.</summary>
    public Func<bool>? ShowsLife { get; set; }

    /// <summary>Waits for a task, and throws its own exception.</summary>
    public static void Await(Task task, TimeSpan limit, CancellationToken cancellation)
    {
        if (!Ends(task, limit, cancellation))
        {
            throw new TimeoutException();
        }

        task.GetAwaiter().GetResult();
    }

    public override int Read(Span<byte> buffer)
    {
        if (_start == _end && !buffer.IsEmpty)
        {
            (_start, _end) = (0, Fill());
        }

        var count = Math.Min(buffer.Length, _end - _start);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    public override int ReadByte()
    {
        Span<byte> one = stackalloc byte[1];
        return Read(one) == 0 ? -1 : one[0];
    }

    /// <summary>A line without its end, cut at the limit; null at the end of the stream.</summary>
    public byte[]? ReadLine(int limit)
    {
        var line = new List<byte>();
        var next = 0;
        while (line.Count < limit && (next = ReadByte()) is >= 0 and not '\n')
        {
            line.Add((byte)next);
        }

        return next < 0 && line.Count == 0 ? null : [.. line];
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _abandon.Cancel();
            source.Dispose();
            if (Interlocked.Exchange(ref _buffer, null) is { } buffer)
            {
                ArrayPool<byte>.Shared.Return(buffer);
            }
        }

        base.Dispose(disposing);
    }

    private static bool Ends(Task task, TimeSpan limit, CancellationToken cancellation) =>
        Task.WaitAny([task], (int)Math.Min(limit.TotalMilliseconds, int.MaxValue), cancellation) == 0;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Fill()
    {
        cancellation.ThrowIfCancellationRequested();
        if (_abandon.IsCancellationRequested)
        {
            throw new IOException("The stream was closed after a timeout or a cancellation.");
        }

        // An abandoned read may still write into its buffer, which therefore must not go back to the pool.
        var buffer = Interlocked.Exchange(ref _buffer, null) ?? ArrayPool<byte>.Shared.Rent(BufferSize);
        var reading = source.ReadAsync(buffer, _abandon.Token);
        var count = reading.IsCompleted ? reading.GetAwaiter().GetResult() : Finish(reading.AsTask());
        _buffer = buffer;
        return count;
    }

    private int Finish(Task<int> reading)
    {
        try
        {
            while (!Ends(reading, LongestSilence, cancellation))
            {
                if (ShowsLife?.Invoke() != true)
                {
                    throw new TimeoutException();
                }
            }

            return reading.GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure is TimeoutException or OperationCanceledException)
        {
            _abandon.Cancel();
            throw;
        }
    }
}
