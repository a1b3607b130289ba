using System.Numerics;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// Collision-detecting SHA-1 with one object in each lane. A lane's next blocks are copied into its row, and all rows
/// are read at the same column, so a step needs no pointer for each lane and nothing stays pinned.
/// </summary>
internal sealed unsafe class Sha1Batch : IBatchHasher
{
    private const int Columns = 16;

    /// <summary>The spare block takes padding that does not fit, and spreads the rows over the cache's sets.</summary>
    private const int RowSize = (Columns + 1) * Sha1Facts.BlockSize;

    /// <summary>With this many objects or fewer, hashing them one by one is faster than leaving lanes idle.</summary>
    private const int FewLanes = 2;

    private readonly IHashSink _sink;
    private readonly Sha1Kernel _kernel;
    private readonly CollisionDetector _detector;
    private readonly Sha1Chain _chain;
    private readonly Message[] _messages;
    private readonly byte* _rows;

    // For each column, the lanes whose last block is there.
    private readonly uint[] _endings = new uint[Columns + 1];
    private uint* _states;
    private uint* _results;
    private uint _busy;
    private int _column;

    public Sha1Batch(int width, IHashSink sink)
    {
        _sink = sink;
        _kernel = Sha1Kernel.Create(width);
        _detector = new CollisionDetector(_kernel);
        _chain = new Sha1Chain(_kernel, _detector);
        _messages = new Message[width];

        // The chain reads ahead, also from the last row.
        _rows = _kernel.Allocate((width + 1) * RowSize);
        _states = _kernel.AllocateVectors(Sha1Facts.StateWords);
        _results = _kernel.AllocateVectors(Sha1Facts.StateWords);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Add(ObjectKind kind, ReadOnlyMemory<byte> content, int ticket)
    {
        var lane = BitOperations.TrailingZeroCount(~_busy);
        var headerLength = ObjectHeader.Write(Row(lane)[(_column * Sha1Facts.BlockSize)..], kind, content.Length);
        Begin(lane, headerLength, content, ticket);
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

        _column = 0;
        _detector.Flush();
    }

    public void Dispose() => Array.Clear(_messages);

    private Span<byte> Row(int lane) => new(_rows + (lane * RowSize), RowSize);

    private void Begin(int lane, int headerLength, ReadOnlyMemory<byte> content, int ticket)
    {
        _messages[lane] = new Message { Content = content, HeaderLength = headerLength, Ticket = ticket };
        Sha1Facts.Start(_states + lane, _kernel.Width);
        Stage(lane, (_column * Sha1Facts.BlockSize) + headerLength);
        _busy |= 1u << lane;
        RunUntil(_kernel.Width - 1);
    }

    /// <summary>Fills a row from an offset on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Stage(int lane, int offset)
    {
        ref var message = ref _messages[lane];
        var row = Row(lane);
        if (message.End > Columns)
        {
            row[^Sha1Facts.BlockSize..].CopyTo(row);
            _endings[Columns] &= ~(1u << lane);
            message.End = 1;
        }
        else
        {
            var rest = message.Content.Span[message.Staged..];
            var count = Math.Min(rest.Length, (Columns * Sha1Facts.BlockSize) - offset);
            Copy(rest[..count], row[offset..]);
            message.Staged += count;
            if (count < rest.Length)
            {
                return;
            }

            message.End = Sha1Facts.Pad(row, offset + count, (long)message.HeaderLength + message.Staged);
        }

        _endings[message.End - 1] |= 1u << lane;
    }

    // The runtime's own copying is slow while it counts its calls, which in a short clone is much of the time.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Copy(ReadOnlySpan<byte> source, Span<byte> target)
    {
        for (; source.Length >= Sha1Facts.BlockSize; source = source[Sha1Facts.BlockSize..])
        {
            source[..Sha1Facts.BlockSize].CopyTo(target);
            target = target[Sha1Facts.BlockSize..];
        }

        if (!source.IsEmpty)
        {
            source.CopyTo(target);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunUntil(int busyLanes)
    {
        while (BitOperations.PopCount(_busy) > busyLanes)
        {
            var blocks = _rows + (_column * Sha1Facts.BlockSize);
            var states = _states;
            var results = _results;
            for (var lanes = _kernel.Compress(blocks, RowSize, states, results) & _busy; lanes != 0; lanes &= lanes - 1)
            {
                var lane = BitOperations.TrailingZeroCount(lanes);
                _detector.Add(
                    _kernel.Suspicions[lane], blocks + (lane * RowSize), states + lane, results + lane, _kernel.Width);
            }

            _states = results;
            _results = states;
            while (_endings[_column] != 0)
            {
                var lane = BitOperations.TrailingZeroCount(_endings[_column]);
                Report(lane, Sha1Facts.Digest(results + lane, _kernel.Width));
            }

            _column = (_column + 1) % Columns;
            for (var lanes = _column == 0 ? _busy : 0; lanes != 0; lanes &= lanes - 1)
            {
                Stage(BitOperations.TrailingZeroCount(lanes), 0);
            }
        }
    }

    private void FinishAlone(int lane)
    {
        var row = _rows + (lane * RowSize);
        var column = _column;
        Sha1Facts.CopyState(_states + lane, _kernel.Width, _chain.State, 1);
        for (; _messages[lane].End is 0 or > Columns; column = 0)
        {
            _chain.Compress(row + (column * Sha1Facts.BlockSize), Columns - column);
            Stage(lane, 0);
        }

        _chain.Compress(row + (column * Sha1Facts.BlockSize), _messages[lane].End - column);
        Report(lane, Sha1Facts.Digest(_chain.State, 1));
    }

    private void Report(int lane, in ObjectId id)
    {
        ref var message = ref _messages[lane];
        _endings[message.End - 1] &= ~(1u << lane);
        _busy &= ~(1u << lane);
        message.Content = default;
        _sink.Hashed(message.Ticket, id);
    }

    private struct Message
    {
        public ReadOnlyMemory<byte> Content;
        public int HeaderLength;
        public int Ticket;

        /// <summary>How much of the content has been copied.</summary>
        public int Staged;

        /// <summary>The column behind the last block, or 0 until the padding is in the row.</summary>
        public int End;
    }
}
