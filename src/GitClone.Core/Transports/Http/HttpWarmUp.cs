using System.Net.Sockets;

namespace GitClone.Core.Transports.Http;

/// <summary>Loads and prepares the HTTP stack by one exchange with a stream in memory.</summary>
internal static class HttpWarmUp
{
    public static void Run()
    {
        var handler = HandlerPool.CreatePlain();
        handler.ConnectCallback = (_, _) => ValueTask.FromResult<Stream>(new CannedServer());
        using var invoker = new HttpMessageInvoker(handler);
        using var request = new HttpRequestMessage(HttpMethod.Post, "http://warm-up.invalid/")
        {
            Content = new ReadOnlyMemoryContent(new byte[1]),
        };
        try
        {
            using var unconnected = new Socket(SocketType.Stream, ProtocolType.Tcp);
            using var response = invoker.SendAsync(request, CancellationToken.None).GetAwaiter().GetResult();
            response.Content.ReadAsStream().ReadAsync(new byte[1]).AsTask().GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure is SocketException or HttpRequestException or IOException)
        {
            // Whatever is wrong, the first real request will meet it and report it.
        }
    }

    /// <summary>Answers once it has been written to, as the pool drops a connection that speaks first.</summary>
    private sealed class CannedServer() : MemoryStream("HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n0"u8.ToArray())
    {
        private readonly TaskCompletionSource _asked = new();

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            _asked.TrySetResult();
            return ValueTask.CompletedTask;
        }

        public override async ValueTask<int> ReadAsync(
            Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            await _asked.Task.ConfigureAwait(false);
            return Read(buffer.Span);
        }
    }
}
