using System.Net;
using System.Net.Sockets;
using System.Text;

namespace GitClone.Core.Tests.Transports;

/// <summary>A SOCKS5 proxy (RFC 1928) that leads every host name to one port on loopback.</summary>
internal sealed class SocksRelay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly int _targetPort;

    public SocksRelay(int targetPort)
    {
        _targetPort = targetPort;
        _listener.Start();
        _ = AcceptAsync();
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public string? AskedFor { get; private set; }

    public void Dispose() => _listener.Dispose();

    private static async Task<byte[]> ReadAsync(Stream stream, int length)
    {
        var bytes = new byte[length];
        await stream.ReadExactlyAsync(bytes);
        return bytes;
    }

    // It ends when the listener is disposed.
    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync());
        }
    }

    private async Task RelayAsync(TcpClient client)
    {
        using var near = client.GetStream();
        var methodCount = (await ReadAsync(near, 2))[1];
        await ReadAsync(near, methodCount);
        await near.WriteAsync(new byte[] { 5, 0 });

        // Version, command, a reserved byte, the kind of address and its length; then the name and the port.
        var nameLength = (await ReadAsync(near, 5))[4];
        AskedFor = Encoding.ASCII.GetString(await ReadAsync(near, nameLength + 2), 0, nameLength);
        using var target = new TcpClient();
        await target.ConnectAsync(IPAddress.Loopback, _targetPort);
        await near.WriteAsync(new byte[] { 5, 0, 0, 1, 0, 0, 0, 0, 0, 0 });
        await Task.WhenAny(near.CopyToAsync(target.GetStream()), target.GetStream().CopyToAsync(near));
    }
}
