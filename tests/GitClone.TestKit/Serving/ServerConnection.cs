using System.Diagnostics;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Text;

namespace GitClone.TestKit;

/// <summary>The requests of one client connection, answered in turn until it closes or is cut.</summary>
internal sealed class ServerConnection(GitServer server, Socket socket)
{
    private const int PacedWritesPerSecond = 50;
    private readonly byte[] _buffer = new byte[256 << 10];

    public void Run()
    {
        try
        {
            socket.NoDelay = true;
            Thread.Sleep(2 * server.RoundTrip);
            using var stream = Open();
            using var input = new BufferedStream(stream);
            while (ServedRequest.Read(input, stream) is { } request)
            {
                if (!Send(stream, request, Answer(request)))
                {
                    Break(input);
                    return;
                }

                if (string.Equals(request.Header("Connection"), "close", StringComparison.OrdinalIgnoreCase))
                {
                    return;
                }
            }
        }
        catch (Exception error) when (
            error is IOException or SocketException or ObjectDisposedException or AuthenticationException)
        {
            // The client or the server went away.
        }
    }

    private Stream Open()
    {
        var stream = new NetworkStream(socket);
        if (server.Certificate is not { } certificate)
        {
            return stream;
        }

        var secure = new SslStream(stream);
        secure.AuthenticateAsServer(certificate);
        return secure;
    }

    private ServedReply Answer(ServedRequest request)
    {
        try
        {
            return server.Answer(request);
        }
        catch (Exception error)
        {
            // A failing hook should fail its own test, not end the test process.
            return new ServedReply(500, "text/plain", error.ToString());
        }
    }

    /// <summary>False when the body was cut short.</summary>
    private bool Send(Stream stream, ServedRequest request, ServedReply reply)
    {
        using var body = reply.Body;
        var chunked = server.Chunked;
        string[] head =
        [
            $"HTTP/1.1 {reply.Status} {(HttpStatusCode)reply.Status}",
            .. reply.Headers.Select(header => $"{header.Name}: {header.Value}"),
            chunked ? "Transfer-Encoding: chunked" : $"Content-Length: {reply.Length}",
        ];
        stream.Write(Encoding.UTF8.GetBytes(string.Join("\r\n", head) + "\r\n\r\n"));
        if (request.Method == "HEAD")
        {
            return true;
        }

        var allowance = server.TakeAllowance(request, reply.Length);
        SendBody(stream, body, allowance, chunked);
        if (chunked && allowance == reply.Length)
        {
            stream.Write("0\r\n\r\n"u8);
        }

        return allowance == reply.Length;
    }

    private void SendBody(Stream stream, Stream body, long length, bool chunked)
    {
        var clock = Stopwatch.StartNew();
        var due = TimeSpan.Zero;
        while (length > 0)
        {
            var rate = server.BytesPerSecond;
            var step = rate > 0 ? Math.Clamp(rate / PacedWritesPerSecond, 1, _buffer.Length) : _buffer.Length;
            var piece = _buffer.AsSpan(0, (int)Math.Min(step, length));
            body.ReadExactly(piece);
            length -= piece.Length;

            // Counted first, so that a client never holds bytes that the counter lacks.
            server.CountBytes(piece.Length);
            stream.Write(chunked ? [.. Encoding.ASCII.GetBytes($"{piece.Length:x}\r\n"), .. piece, 13, 10] : piece);
            due += TimeSpan.FromSeconds(rate > 0 ? (double)piece.Length / rate : 0);
            if (due - clock.Elapsed is { Ticks: > 0 } early)
            {
                Thread.Sleep(early);
            }
        }
    }

    private void Break(Stream input)
    {
        var stall = server.Stall;
        server.CountFault();
        if (!stall)
        {
            // Not a reset, which could discard bytes that were counted as sent.
            socket.Shutdown(SocketShutdown.Send);
        }

        input.CopyTo(Stream.Null);
    }
}
