using System.Net;
using System.Net.Sockets;

namespace GitClone.Core.Transports.Streams;

/// <summary>
/// A connection that is opened ahead of the request that will need it. Nothing is sent on it until it is taken.
/// </summary>
internal sealed class EarlyConnection : IDisposable
{
    /// <summary>A server may close a connection that stays silent, and that would count as a failed attempt.</summary>
    private const int MaxAgeMilliseconds = 2000;

    private readonly CancellationTokenSource _abandon = new();
    private readonly DnsEndPoint _target;
    private readonly AddressFamily _family;
    private readonly Timer _expiry;
    private Task<Stream>? _opening;

    public EarlyConnection(DnsEndPoint target, AddressFamily family)
    {
        (_target, _family) = (target, family);
        _opening = TcpConnector.ConnectAsync(target.Host, target.Port, family, _abandon.Token).AsTask();
        _expiry = new Timer(_ => CloseUnlessTaken(), null, MaxAgeMilliseconds, Timeout.Infinite);
    }

    /// <summary>
    /// Null if it has been taken, has expired or leads elsewhere. One that leads elsewhere is closed, because some
    /// servers serve one connection at a time.
    /// </summary>
    public Task<Stream>? TryTake(DnsEndPoint target, AddressFamily family, CancellationToken cancellation)
    {
        if (target.Host.Trim('[', ']') != _target.Host || target.Port != _target.Port || family != _family)
        {
            CloseUnlessTaken();
        }

        var opening = Interlocked.Exchange(ref _opening, null);
        if (opening is not null)
        {
            cancellation.Register(_abandon.Cancel);
        }

        return opening;
    }

    public void Dispose()
    {
        _expiry.Dispose();
        CloseUnlessTaken();
    }

    private void CloseUnlessTaken()
    {
        if (Interlocked.Exchange(ref _opening, null) is { } opening)
        {
            _abandon.Cancel();
            opening.ContinueWith(TcpConnector.Close, TaskScheduler.Default);
        }
    }
}
