using System.Threading.Channels;

namespace GitClone.Core.Transports.Ssh;

/// <summary>When it is full, SSH.NET's thread stops reading the socket, which slows the server.</summary>
internal sealed class BoundedPipe : ReadOnlyStream
{
    // SSH packets hold 64 KB at most.
    public const int MaxPackets = 64;

    private readonly Channel<byte[]> _packets = Channel.CreateBounded<byte[]>(
        new BoundedChannelOptions(MaxPackets) { AllowSynchronousContinuations = true });

    private ReadOnlyMemory<byte> _unread;

    public void Add(byte[] packet)
    {
        while (!_packets.Writer.TryWrite(packet) && _packets.Writer.WaitToWriteAsync().AsTask().Result)
        {
        }
    }

    public void Complete() => _packets.Writer.TryComplete();

    public override int Read(Span<byte> buffer) => throw new NotSupportedException("Use ReadAsync.");

    public override async ValueTask<int> ReadAsync(
        Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (_unread.IsEmpty && await _packets.Reader.WaitToReadAsync(cancellationToken).ConfigureAwait(false))
        {
            _unread = _packets.Reader.TryRead(out var packet) ? packet : default;
        }

        var count = Math.Min(buffer.Length, _unread.Length);
        _unread[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }
}
