using System.Net;
using System.Net.Sockets;
using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Transports.Streams;

/// <summary>
/// Opens TCP connections. A host's addresses are raced as in RFC 8305 (Happy Eyeballs), so that a dead IPv6 route does
/// not hide a working IPv4 address.
/// </summary>
internal static class TcpConnector
{
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(250);

    public static async ValueTask<Stream> ConnectAsync(
        string host, int port, AddressFamily family, CancellationToken cancellation)
    {
        var addresses = await ResolveAsync(host, family, cancellation).ConfigureAwait(false);
        var socket = await RaceAsync(addresses, port, cancellation).ConfigureAwait(false);
        return new NetworkStream(socket, ownsSocket: true);
    }

    /// <summary>
    /// An address that accepts connections, for libraries that open their own socket. If the host has several, finding
    /// it costs a connection, which servers may log as a probe. So the clones of a command share the result.
    /// </summary>
    public static IPAddress ChooseAddress(string host, int port, string peer, TransportContext context) =>
        context.Session.ChosenAddresses.Get(
            $"{host} {port} {context.Family}",
            () => new ChosenAddress(Await(stop => ChooseAsync(host, port, context.Family, stop), peer, context)),
            isStale: chosen => chosen.IsStale,
            context.Cancellation)!.Address;

    /// <summary>Connects to the first address that answers. Each gets a head start on the next.</summary>
    public static async Task<Socket> RaceAsync(IPAddress[] addresses, int port, CancellationToken cancellation)
    {
        if (addresses is [var only])
        {
            return await OpenAsync(only, port, cancellation).ConfigureAwait(false);
        }

        using var race = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var waiting = new Queue<IPAddress>(AlternateFamilies(addresses));
        var running = new List<Task<Socket>>();
        while (true)
        {
            if (waiting.TryDequeue(out var next))
            {
                running.Add(OpenAsync(next, port, race.Token));
            }

            Task[] events = waiting.Count > 0 ? [.. running, Task.Delay(HeadStart, race.Token)] : [.. running];
            if (await Task.WhenAny(events).ConfigureAwait(false) is Task<Socket> ended && running.Remove(ended) &&
                (ended.IsCompletedSuccessfully || running.Count + waiting.Count == 0))
            {
                await race.CancelAsync().ConfigureAwait(false);
                running.ForEach(loser => loser.ContinueWith(Close, TaskScheduler.Default));
                return await ended.ConfigureAwait(false);
            }
        }
    }

    /// <summary>Waits for a step of connecting, within the connection timeout.</summary>
    public static T Await<T>(Func<CancellationToken, Task<T>> step, string peer, TransportContext context)
    {
        using var abandon = new CancellationTokenSource();
        var task = step(abandon.Token);
        try
        {
            BlockingStream.Await(task, context.ConnectionTimeout, context.Cancellation);
            return task.Result;
        }
        catch (TimeoutException)
        {
            throw ConnectionFailures.ConnectTimeout(peer, context);
        }
        catch (Exception failure) when (failure is SocketException or ArgumentException)
        {
            throw ConnectionFailures.Unreachable(peer, failure, context);
        }
        finally
        {
            if (!task.IsCompleted)
            {
                abandon.Cancel();
            }
        }
    }

    /// <summary>Closes what an attempt has opened that is no longer needed.</summary>
    public static void Close<T>(Task<T> attempt)
        where T : IDisposable
    {
        if (attempt.IsCompletedSuccessfully)
        {
            attempt.Result.Dispose();
        }
    }

    private static async Task<IPAddress> ChooseAsync(
        string host, int port, AddressFamily family, CancellationToken cancellation)
    {
        var addresses = await ResolveAsync(host, family, cancellation).ConfigureAwait(false);
        if (addresses is [var only])
        {
            return only;
        }

        using var winner = await RaceAsync(addresses, port, cancellation).ConfigureAwait(false);
        return ((IPEndPoint)winner.RemoteEndPoint!).Address;
    }

    private static async Task<IPAddress[]> ResolveAsync(
        string host, AddressFamily family, CancellationToken cancellation)
    {
        var all = IPAddress.TryParse(host, out var literal)
            ? [literal]
            : await Dns.GetHostAddressesAsync(host, cancellation).ConfigureAwait(false);
        var fitting = Array.FindAll(
            all, address => family == AddressFamily.Unspecified || address.AddressFamily == family);
        return fitting.Length > 0
            ? fitting
            : throw new CloneException(
                ErrorId.ConnectionFailed,
                $"{host} has no {(family == AddressFamily.InterNetwork ? "IPv4" : "IPv6")} address. " +
                "Leave out -AddressFamily.");
    }

    // The resolver's first choice stays first.
    private static IEnumerable<IPAddress> AlternateFamilies(IPAddress[] addresses) => addresses
        .GroupBy(address => address.AddressFamily)
        .SelectMany(family => family.Select((address, rank) => (address, rank)))
        .OrderBy(entry => entry.rank)
        .Select(entry => entry.address);

    private static async Task<Socket> OpenAsync(IPAddress address, int port, CancellationToken cancellation)
    {
        address = address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address;
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address, port, cancellation).ConfigureAwait(false);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>It is chosen again after a minute, so that retries notice when the address has died.</summary>
    internal sealed class ChosenAddress(IPAddress address)
    {
        private readonly long _expiry = Environment.TickCount64 + 60_000;

        public IPAddress Address => address;

        public bool IsStale => Environment.TickCount64 > _expiry;
    }
}
