using System.Net.Sockets;
using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Transports.Streams;

/// <summary>Bytes from a server, counted, with a break or a stall turned into a transient failure.</summary>
internal sealed class IncomingStream(BlockingStream source, string peer, TransportContext context) : ReadOnlyStream
{
    public bool HasFailed { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            var count = source.Read(buffer);
            context.Count(count);
            return count;
        }
        catch (Exception failure) when (failure is
            TimeoutException or IOException or SocketException or HttpRequestException or
            OperationCanceledException or ObjectDisposedException)
        {
            HasFailed = true;
            context.Cancellation.ThrowIfCancellationRequested();
            throw failure is TimeoutException
                ? ConnectionFailures.Silence(peer, source.LongestSilence, context)
                : ConnectionFailures.Break(peer, failure, context);
        }
    }
}
