using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace GitClone.TestKit;

/// <summary>
/// Serves the repositories and files under a folder over HTTP/1.1 on loopback, with the real git behind it.
/// Its dials can be turned while it runs.
/// </summary>
public sealed class GitServer : ServerDials, IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Socket, bool> _open = new();
    private readonly ConcurrentQueue<ServedRequest> _log = new();
    private readonly UploadPackService _uploadPack;
    private long _bytesSent;
    private int _connections;
    private int _faults;

    public GitServer(string root)
    {
        Root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));
        _uploadPack = new UploadPackService(this);
        _listener.Start(512);
        Port = ((IPEndPoint)_listener.LocalEndpoint).Port;
        new Thread(Accept) { IsBackground = true }.Start();
    }

    public string Root { get; }

    public int Port { get; }

    /// <summary>The origin, without a trailing slash.</summary>
    public string Url => $"{(Certificate is null ? "http" : "https")}://127.0.0.1:{Port}";

    /// <summary>Bytes of response bodies, without their framing.</summary>
    public long BytesSent => Interlocked.Read(ref _bytesSent);

    public int RequestCount => _log.Count;

    public int ConnectionCount => Volatile.Read(ref _connections);

    /// <summary>How many responses have been cut or stalled.</summary>
    public int FaultCount => Volatile.Read(ref _faults);

    public IReadOnlyList<ServedRequest> Requests => [.. _log];

    public string UrlOf(string name) => $"{Url}/{name}";

    /// <summary>Zeroes the counters and empties the log.</summary>
    public void ResetCounters()
    {
        _log.Clear();
        Interlocked.Exchange(ref _bytesSent, 0);
        Interlocked.Exchange(ref _connections, 0);
        Interlocked.Exchange(ref _faults, 0);
    }

    /// <summary>Ends every connection, stalled ones too, and goes on listening.</summary>
    public void DropConnections()
    {
        foreach (var socket in _open.Keys)
        {
            socket.Dispose();
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        DropConnections();
    }

    internal void CountBytes(int count) => Interlocked.Add(ref _bytesSent, count);

    internal void CountFault() => Interlocked.Increment(ref _faults);

    internal ServedReply Answer(ServedRequest request)
    {
        _log.Enqueue(request);
        Thread.Sleep(RoundTrip);
        var reply = Intercept?.Invoke(request) ?? Refusal(request) ?? Content(request);
        return Rewrite is { } rewrite ? reply.WithBody(bytes => rewrite(request, bytes)) : reply;
    }

    private ServedReply Content(ServedRequest request)
    {
        var path = Path.GetFullPath(Path.Join(Root, request.Path));
        if (!path.StartsWith(Root + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            return new ServedReply(404);
        }

        var folder = Path.GetDirectoryName(path)!;
        if (!DumbOnly && request.IsAdvertisement)
        {
            return _uploadPack.Answer(Path.GetDirectoryName(folder)!, request);
        }

        return !DumbOnly && request.IsUploadPack
            ? _uploadPack.Answer(folder, request)
            : StaticFiles.Answer(path, request, IgnoreRanges);
    }

    private void Accept()
    {
        try
        {
            while (true)
            {
                var socket = _listener.AcceptSocket();
                _open[socket] = true;
                Interlocked.Increment(ref _connections);
                new Thread(() => Serve(socket)) { IsBackground = true }.Start();
            }
        }
        catch (Exception error) when (error is SocketException or InvalidOperationException)
        {
            // The server was disposed.
        }
    }

    private void Serve(Socket socket)
    {
        using (socket)
        {
            new ServerConnection(this, socket).Run();
        }

        _open.TryRemove(socket, out _);
    }
}
