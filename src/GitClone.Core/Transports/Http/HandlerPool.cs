using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Transports.Http;

/// <summary>All that two requests must have in common to share a connection.</summary>
internal sealed record HandlerKey(
    AddressFamily Family, TimeSpan ConnectTimeout, ProxyChoice? Proxy, TlsSettings? Tls, NetworkCredential? Integrated)
{
    public bool Fits(HandlerKey other) =>
        Family == other.Family && ConnectTimeout == other.ConnectTimeout && Tls == other.Tls &&
        Proxy?.Identity == other.Proxy?.Identity && Integrated?.UserName == other.Integrated?.UserName;
}

/// <summary>The connection pools of one command. Most commands have one.</summary>
internal sealed class HandlerPool : IDisposable
{
    private readonly List<Entry> _entries = [];

    public HttpMessageInvoker Get(HandlerKey key, TransportContext context)
    {
        lock (_entries)
        {
            if (_entries.Find(entry => entry.Key.Fits(key)) is not { } entry)
            {
                _entries.Add(entry = new Entry(key, new HttpMessageInvoker(Create(key, context))));
            }

            return entry.Invoker;
        }
    }

    public void Dispose()
    {
        lock (_entries)
        {
            _entries.ForEach(entry => entry.Invoker.Dispose());
            _entries.Clear();
        }
    }

    /// <summary>
    /// A handler that leaves redirects, cookies, authentication and decompression to us, because they depend on the
    /// origin.
    /// </summary>
    private static SocketsHttpHandler CreatePlain() => new()
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = false,
        ActivityHeadersPropagator = null,
        RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,
        EnableMultipleHttp2Connections = true,

        // Data that waits unread in the window is lost when the connection breaks, so the window starts small. The
        // stack widens it on a fast connection.
        InitialHttp2StreamWindowSize = 128 << 10,
    };

    private static SocketsHttpHandler Create(HandlerKey key, TransportContext context)
    {
        var handler = CreatePlain();
        handler.ConnectTimeout = key.ConnectTimeout;
        var proxyTls = key.Proxy?.Tls?.CreateOptions(context);
        proxyTls?.TargetHost = key.Proxy!.Address.IdnHost;
        handler.ConnectCallback = (target, cancellation) => proxyTls is null
            ? TcpConnector.ConnectAsync(target.DnsEndPoint.Host, target.DnsEndPoint.Port, key.Family, cancellation)
            : ConnectWithTlsAsync(target.DnsEndPoint, key.Family, proxyTls, cancellation);

        if (key.Proxy is not null)
        {
            (handler.UseProxy, handler.Proxy) = (true, key.Proxy.ToWebProxy());
        }

        if (key.Integrated is not null)
        {
            handler.Credentials = SchemeCredentials.Integrated(key.Integrated);
        }

        if (key.Tls is not null)
        {
            handler.SslOptions = key.Tls.CreateOptions(context);
        }

        return handler;
    }

    private static async ValueTask<Stream> ConnectWithTlsAsync(
        DnsEndPoint proxy, AddressFamily family, SslClientAuthenticationOptions tls, CancellationToken cancellation)
    {
        var stream = new SslStream(
            await TcpConnector.ConnectAsync(proxy.Host, proxy.Port, family, cancellation).ConfigureAwait(false));
        try
        {
            await stream.AuthenticateAsClientAsync(tls, cancellation).ConfigureAwait(false);
            return stream;
        }
        catch
        {
            await stream.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    private sealed record Entry(HandlerKey Key, HttpMessageInvoker Invoker);
}
