using System.Net;
using System.Net.Sockets;
using System.Text;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Transports.Http;

/// <summary>All that two requests must have in common to share a connection.</summary>
internal sealed record HandlerKey(
    AddressFamily Family, ProxyChoice? Proxy, TlsSettings? Tls, NetworkCredential? Windows)
{
    public bool Fits(HandlerKey other) =>
        Family == other.Family && Tls == other.Tls && Proxy?.Identity == other.Proxy?.Identity &&
        Windows?.UserName == other.Windows?.UserName;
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

    /// <summary>Redirects, cookies, sign-in and decompression are ours, since they depend on the origin.</summary>
    public static SocketsHttpHandler CreatePlain() => new()
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = false,
        ActivityHeadersPropagator = null,
        RequestHeaderEncodingSelector = (_, _) => Encoding.UTF8,
        EnableMultipleHttp2Connections = true,

        // What waits unread in the window is lost when the connection breaks. The stack widens it as the line allows.
        InitialHttp2StreamWindowSize = 128 << 10,
    };

    private static SocketsHttpHandler Create(HandlerKey key, TransportContext context)
    {
        var handler = CreatePlain();
        if (context.Options.ConnectionTimeout.TotalMilliseconds is > 0 and < int.MaxValue)
        {
            handler.ConnectTimeout = context.Options.ConnectionTimeout;
        }

        if (key.Family != AddressFamily.Unspecified)
        {
            handler.ConnectCallback = (target, cancellation) =>
                Dialer.ConnectAsync(target.DnsEndPoint.Host, target.DnsEndPoint.Port, key.Family, cancellation);
        }

        if (key.Proxy is not null)
        {
            (handler.UseProxy, handler.Proxy) = (true, key.Proxy);
        }

        if (key.Windows is not null)
        {
            handler.Credentials = new WindowsOnly(key.Windows);
        }

        key.Tls?.ApplyTo(handler, context);
        return handler;
    }

    private sealed record Entry(HandlerKey Key, HttpMessageInvoker Invoker);

    /// <summary>Keeps a Windows password from a server that asks for it in the clear.</summary>
    private sealed class WindowsOnly(NetworkCredential credential) : ICredentials
    {
        public NetworkCredential? GetCredential(Uri uri, string authType) =>
            authType.ToUpperInvariant() is "NEGOTIATE" or "NTLM" ? credential : null;
    }
}
