using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// Collision-detecting SHA-1 with one object in each lane. Blocks are read where the content is. Only a short
/// object, and the blocks with a longer one's header and padding, are copied into the lane's row. All lanes read at
/// one growing offset, so a lane's pointer changes only between these runs of blocks.
/// </summary>
internal sealed unsafe class Sha1Batch : IBatchHasher
{
    private const int BlockSize = Sha1Facts.BlockSize;
    private const int PrefetchDistance = 4 * BlockSize;
    private const int MaxShortLength = 8 * BlockSize;

    /// <summary>The spare block takes padding that does not fit.</summary>
    private const int RowSize = MaxShortLength + BlockSize;

    /// <summary>With this many objects or fewer, hashing them one by one is faster than leaving lanes idle.</summary>
    private const int FewLanes = 2;

    private readonly IHashSink _sink;
    private readonly Sha1Kernel _kernel;
    private readonly CollisionDetector _detector;
    private readonly Sha1Chain _chain;
    private readonly Message[] _messages;
    private readonly byte* _rows;

    // For each lane, where its run would have begun at offset zero, and how many bytes of it are left.
    private readonly byte** _pointers;
    private readonly int* _left;
    private uint* _states;
    private uint* _results;
    private uint _busy;
    private nint _offset;

    public Sha1Batch(int width, IHashSink sink)
    {
        _sink = sink;
        _kernel = Sha1Kernel.Create(width);
        _detector = new CollisionDetector(_kernel);
        _chain = new Sha1Chain(_kernel, _detector);
        _messages = new Message[width];
        _rows = _kernel.Allocate(width * RowSize);
        _pointers = (byte**)_kernel.Allocate(width * sizeof(byte*));
        _left = (int*)_kernel.AllocateVectors(1);
        _states = _kernel.AllocateVectors(Sha1Facts.StateWords);
        _results = _kernel.AllocateVectors(Sha1Facts.StateWords);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Add(ObjectKind kind, ReadOnlyMemory<byte> content, int ticket)
    {
        var lane = BitOperations.TrailingZeroCount(~_busy);
        Begin(lane, ObjectHeader.Write(Row(lane), kind, content.Length), content, ticket);
    }

    /// <summary>Hashes a message that has no object header, as the published collisions are.</summary>
    public void AddRaw(ReadOnlyMemory<byte> message, int ticket) =>
        Begin(BitOperations.TrailingZeroCount(~_busy), 0, message, ticket);

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Flush()
    {
        RunUntil(FewLanes);
        while (_busy != 0)
        {
            FinishAlone(BitOperations.TrailingZeroCount(_busy));
        }

        _detector.Flush();
    }

    public void Dispose()
    {
        foreach (ref var message in _messages.AsSpan())
        {
            message.Pin.Dispose();
        }
    }

    private Span<byte> Row(int lane) => new(_rows + (lane * RowSize), RowSize);

    private void Begin(int lane, int headerLength, ReadOnlyMemory<byte> content, int ticket)
    {
        ref var message = ref _messages[lane];
        var row = Row(lane);
        var bytes = content.Span;
        var length = (long)headerLength + bytes.Length;
        message.Ticket = ticket;
        if (length <= MaxShortLength)
        {
            bytes.CopyTo(row[headerLength..]);
            StartRun(lane, _rows + (lane * RowSize), Sha1Facts.Pad(row, (int)length, length) * BlockSize);
        }
        else
        {
            var (head, tail) = (BlockSize - headerLength, (int)(length % BlockSize));
            bytes[..head].CopyTo(row[headerLength..]);
            bytes[^tail..].CopyTo(row[BlockSize..]);
            message.Pin = content.Pin();
            message.Middle = (byte*)message.Pin.Pointer + head;
            message.MiddleLength = bytes.Length - head - tail;
            message.TailLength = Sha1Facts.Pad(row[BlockSize..], tail, length) * BlockSize;
            StartRun(lane, _rows + (lane * RowSize), BlockSize);
        }

        Sha1Facts.Start(_states + lane, _kernel.Width);
        _busy |= 1u << lane;
        RunUntil(_kernel.Width - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartRun(int lane, byte* blocks, int length)
    {
        _pointers[lane] = blocks - _offset;
        _left[lane] = length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryStartNextRun(int lane)
    {
        ref var message = ref _messages[lane];
        if (message.MiddleLength > 0)
        {
            StartRun(lane, message.Middle, message.MiddleLength);
            message.MiddleLength = 0;
        }
        else
        {
            StartRun(lane, _rows + (lane * RowSize) + BlockSize, message.TailLength);
            message.TailLength = 0;
        }

        return _left[lane] > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunUntil(int busyLanes)
    {
        while (BitOperations.PopCount(_busy) > busyLanes)
        {
            var length = int.MaxValue;
            for (var lanes = _busy; lanes != 0; lanes &= lanes - 1)
            {
                length = Math.Min(length, _left[BitOperations.TrailingZeroCount(lanes)]);
            }

            // An idle lane is read too, so it follows a busy one.
            for (var lanes = ~_busy & ((1u << _kernel.Width) - 1); lanes != 0; lanes &= lanes - 1)
            {
                _pointers[BitOperations.TrailingZeroCount(lanes)] = _pointers[BitOperations.TrailingZeroCount(_busy)];
            }

            Compress(length);
            for (var lanes = _busy; lanes != 0; lanes &= lanes - 1)
            {
                var lane = BitOperations.TrailingZeroCount(lanes);
                if ((_left[lane] -= length) == 0 && !TryStartNextRun(lane))
                {
                    Report(lane, Sha1Facts.Digest(_states + lane, _kernel.Width));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Compress(int length)
    {
        for (; length > 0; length -= BlockSize, _offset += BlockSize)
        {
            var states = _states;
            var results = _results;
            for (var lane = 0; Sse.IsSupported && lane < _kernel.Width; lane++)
            {
                Sse.Prefetch0(_pointers[lane] + _offset + PrefetchDistance);
            }

            var suspects = _kernel.Compress(_pointers, _offset, states, results);
            for (var lanes = suspects & _busy; lanes != 0; lanes &= lanes - 1)
            {
                var lane = BitOperations.TrailingZeroCount(lanes);
                _detector.Add(
                    _kernel.Suspicions[lane], _pointers[lane] + _offset, states + lane, results + lane, _kernel.Width);
            }

            _states = results;
            _results = states;
        }
    }

    private void FinishAlone(int lane)
    {
        Sha1Facts.CopyState(_states + lane, _kernel.Width, _chain.State, 1);
        do
        {
            _chain.Compress(_pointers[lane] + _offset, _left[lane] / BlockSize);
        }
        while (TryStartNextRun(lane));

        Report(lane, Sha1Facts.Digest(_chain.State, 1));
    }

    private void Report(int lane, in ObjectId id)
    {
        ref var message = ref _messages[lane];
        _busy &= ~(1u << lane);
        message.Pin.Dispose();
        _sink.Hashed(message.Ticket, id);
    }

    /// <summary>The lengths are those of the runs that have not begun, and otherwise zero.</summary>
    private struct Message
    {
        public MemoryHandle Pin;
        public byte* Middle;
        public int MiddleLength;
        public int TailLength;
        public int Ticket;
    }
}
