using System.Runtime.CompilerServices;

namespace GitClone.Core.Protocol.Smart;

/// <summary>
/// The pack in a response. With a side band, each packet begins with 1 for data, 2 for progress or 3 for an error. Data
/// is passed on as it arrives, so a cut in the middle of a packet loses nothing.
/// </summary>
internal sealed class PackStream(PacketReader packets, bool hasSideBand) : ReadOnlyStream
{
    private const int BandPrefixLength = 5;

    // Without a side band nothing marks the end of the data. The reader stops at the pack's end, so reaching the
    // stream's end means a cut.
    private long _dataLeft = hasSideBand ? 0 : long.MaxValue;
    private bool _hasData;
    private bool _ended;
    private string _lastFatalMessage = "";

    public override int Read(Span<byte> buffer)
    {
        try
        {
            return ReadData(buffer);
        }
        catch (CloneException error) when (_hasData && error is { Id: ErrorId.ServerError, IsTransient: false })
        {
            // A server that fails in the middle of a pack has often run out of memory or time, and a proxy that cuts a
            // response may append text of its own. The objects so far are good, and a smaller request may succeed.
            throw new CloneException(error.Id, error.Message) { IsTransient = true };
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ReadData(Span<byte> buffer)
    {
        var total = 0;
        while (total < buffer.Length && !_ended && (total == 0 || CanGoOnAtOnce()))
        {
            if (_dataLeft == 0)
            {
                NextPacket();
                continue;
            }

            var count = packets.ReadRaw(buffer.Slice(total, (int)Math.Min(_dataLeft, buffer.Length - total)));
            _dataLeft -= count > 0 ? count : throw new AnswerEndedException();
            _hasData = true;
            total += count;
        }

        return total;
    }

    // Return the data that has been read before doing anything that can block or fail, so that it reaches the disk.
    private bool CanGoOnAtOnce() =>
        _dataLeft > 0 ? packets.Buffered > 0 : packets.Buffered >= BandPrefixLength && packets.NextIsData();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void NextPacket()
    {
        if (packets.NextIsData())
        {
            _dataLeft = packets.EnterData();
            return;
        }

        _ended = packets.Read() != PacketKind.Data;
        switch (packets.Payload)
        {
            case []:
                break;
            case [2, .. var message]:
                var fatal = message.IndexOf("fatal:"u8);
                _lastFatalMessage = fatal >= 0 ? $" ({ServerText.Clean(message[fatal..])})" : _lastFatalMessage;
                break;
            case [3, .. var reason]:
                throw Failure(reason);
            case var other:
                throw other.StartsWith("ERR "u8) ? Failure(other[4..]) : PacketReader.Unexpected(other, "pack data");
        }
    }

    private CloneException Failure(ReadOnlySpan<byte> text)
    {
        var reason = ServerText.Clean(text).TrimEnd('.') + _lastFatalMessage;
        return _hasData
            ? new CloneException(ErrorId.ServerError, $"The server gave up: {reason}.")
            : RequestRefusedException.From(reason);
    }
}
