namespace GitClone.Core.Protocol.Smart;

/// <summary>
/// The pack in an answer. In a side band each packet begins 1 for data, 2 for remarks or 3 for a failure.
/// </summary>
internal sealed class PackStream(PacketReader packets, bool hasSideBand) : ReadOnlyStream
{
    private int _taken = int.MaxValue;
    private bool _hasData;
    private bool _ended;
    private string _lastRemark = "";
    private CloneException? _failure;

    public override int Read(Span<byte> buffer)
    {
        if (!hasSideBand)
        {
            // Nothing marks the end, so one that comes before the pack's own is a break.
            return packets.ReadRaw(buffer) is > 0 and var count ? count : throw new AnswerEndedException();
        }

        var total = 0;
        while (total < buffer.Length && (_taken < packets.Payload.Length || TryNextPacket(mayWait: total == 0)))
        {
            var data = packets.Payload[_taken..];
            var count = Math.Min(data.Length, buffer.Length - total);
            data[..count].CopyTo(buffer[total..]);
            _taken += count;
            total += count;
        }

        return total > 0 || _failure is null ? total : throw _failure;
    }

    private bool TryNextPacket(bool mayWait)
    {
        while (!_ended && (mayWait || packets.HasWholePacket))
        {
            _taken = int.MaxValue;
            _ended = packets.Read() != PacketKind.Data;
            switch (packets.Payload)
            {
                case []:
                    break;
                case [1, .. var data]:
                    _taken = 1;
                    _hasData |= !data.IsEmpty;
                    return true;
                case [2, .. var remark]:
                    var fatal = remark.IndexOf("fatal:"u8);
                    _lastRemark = fatal >= 0 ? $" ({ServerText.Clean(remark[fatal..])})" : _lastRemark;
                    break;
                case [3, .. var reason]:
                    Fail(reason);
                    break;
                case var other:
                    Fail(other.StartsWith("ERR "u8) ? other[4..] : throw PacketReader.Unexpected(other, "pack data"));
                    break;
            }
        }

        return false;
    }

    // A server that dies in mid-pack was often out of memory or time, and may well manage a smaller request.
    private void Fail(ReadOnlySpan<byte> text)
    {
        var reason = ServerText.Clean(text).TrimEnd('.') + _lastRemark;
        _ended = true;
        _failure = _hasData
            ? new CloneException(ErrorId.ServerError, $"The server gave up: {reason}.") { IsTransient = true }
            : RequestRefusedException.From(reason);
    }
}
