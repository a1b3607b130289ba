namespace GitClone.Core.Tests.Cloning;

public sealed class ConnectionCountTests : CloneBench
{
    [Fact]
    public void A_clone_and_an_update_take_one_connection_each()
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
}
