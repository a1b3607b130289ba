using System.Net;
using System.Net.Sockets;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Tests.Cloning;

public sealed class EarlyConnectionTests : CloneBench
{
    [Fact]
    public void A_clone_and_an_update_use_the_connection_that_they_opened_early()
    {
        Clone(Plain);
        Assert.Equal(1, Server.ConnectionCount);

        Push();
        Update(Plain);
        Assert.Equal(2, Server.ConnectionCount);
    }

    [Fact]
    public void A_folder_that_is_refused_costs_no_connection()
    {
        Write("mine.txt", "mine");

        AssertFails(ErrorId.DestinationNotEmpty, () => Clone(Plain));

        Clone(Plain with { Path = Ours + "2" });
        Assert.Equal(1, Server.ConnectionCount);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_server_behind_a_proxy_is_not_reached_directly(bool isInTheClonesConfig)
    {
        using var proxy = new GitServer(Samples.Root) { Intercept = _ => new ServedReply(407) };
        if (isInTheClonesConfig)
        {
            Clone(Plain);
            GitIn(Ours, "config", "http.proxy", proxy.Url);
            Server.ResetCounters();
        }

        var options = isInTheClonesConfig ? Plain : With($"--config=http.proxy={proxy.Url}");
        AssertFails(ErrorId.AuthenticationFailed, () => Update(options));

        Assert.Equal((0, 1), (Server.ConnectionCount, proxy.RequestCount));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_connection_that_is_not_needed_is_closed_with_nothing_sent(bool isOtherServerAskedFor)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var port = ((IPEndPoint)listener.LocalEndpoint).Port;
        using var early = new EarlyConnection(new DnsEndPoint("127.0.0.1", port), default);
        using var accepted = await listener.AcceptSocketAsync();

        if (isOtherServerAskedFor)
        {
            Assert.True(early.TryTake(new DnsEndPoint("127.0.0.1", Server.Port), default, default) is null);
        }

        Assert.True(accepted.Poll(TimeSpan.FromMinutes(1), SelectMode.SelectRead));
        Assert.Equal(0, accepted.Available);
    }
}
