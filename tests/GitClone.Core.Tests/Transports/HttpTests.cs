using System.IO.Compression;
using System.Net.Sockets;
using GitClone.Core.Transports;

namespace GitClone.Core.Tests.Transports;

public sealed class HttpTests : TransportTest
{
    public static TheoryData<string> Schemes => ["http", "https", "git", "ftp"];

    private const string Page = "<!DOCTYPE html><title>Sign in</title>";

    [Fact]
    public void Requests_suit_choosy_servers_and_bodies_are_counted()
    {
        var network = Connect(Basic);
        ListRefs(Basic + "/", network);
        Assert.All(Server.Requests, request => Assert.StartsWith("git/", request.Header("User-Agent")));
        var post = Server.Requests[1];
        Assert.Equal(("/basic.git/git-upload-pack", "24"), (post.Target, post.Header("Content-Length")));
        Assert.Null(post.Header("Content-Encoding"));
        Assert.InRange(network.BytesReceived, Server.BytesSent, long.MaxValue);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Parallel_clones_use_one_connection_each(bool chunked)
    {
        (Server.Chunked, Server.Replay) = (chunked, true);
        AtOnce(4, () => Enumerable.Repeat(Basic, 25).ToList().ForEach(url => ListRefs(url)));
        Assert.InRange(Server.ConnectionCount, 1, 4);
    }

    [Theory]
    [InlineData(400, ErrorId.ServerError, false)]
    [InlineData(401, ErrorId.AuthenticationFailed, false)]
    [InlineData(403, ErrorId.AuthenticationFailed, false)]
    [InlineData(404, ErrorId.RepositoryNotFound, false)]
    [InlineData(410, ErrorId.RepositoryNotFound, false)]
    [InlineData(429, ErrorId.ServerError, true)]
    [InlineData(502, ErrorId.ServerError, true)]
    [InlineData(503, ErrorId.ServerError, true)]
    internal void A_status_has_its_error_and_costs_one_request(int status, ErrorId id, bool transient)
    {
        Server.Statuses.Enqueue(status);
        Assert.Null(Fails(id, () => ListRefs(Basic), transient).RetryAfter);
        Assert.Equal(1, Server.RequestCount);
    }

    [Theory]
    [InlineData("7200")]
    [InlineData("Mon, 01 Jan 2001 02:00:00 GMT")]
    public void Retry_After_holds_for_the_whole_host(string value)
    {
        Server.Intercept = _ => new ServedReply(429)
            .With("Retry-After", value).With("Date", "Mon, 01 Jan 2001 00:00:00 GMT");
        Assert.Equal(
            TimeSpan.FromHours(2), Fails(ErrorId.ServerError, () => ListRefs(Basic), transient: true).RetryAfter);
        Fails(ErrorId.ServerError, () => ListRefs(Server.UrlOf("lib.git")), transient: true);
        Assert.Equal(1, Server.RequestCount);
        ListRefs(Serve().UrlOf("basic.git"));
    }

    [Fact]
    public void A_later_clone_waits_for_a_busy_host_until_it_is_stopped()
    {
        Server.Intercept = _ => new ServedReply(503).With("Retry-After", "600");
        Fails(ErrorId.ServerError, () => ListRefs(Basic), transient: true);
        Stopping.CancelAfter(200);
        Assert.ThrowsAny<OperationCanceledException>(() => ListRefs(Basic));
        Assert.Equal(1, Server.RequestCount);
    }

    [Theory]
    [InlineData(200, "text/html")]
    [InlineData(203, "text/html")]
    [InlineData(200, "text/plain")]
    [InlineData(302, "text/html")]
    public void An_HTML_page_is_named_as_such(int status, string type)
    {
        Server.Intercept = request => new ServedReply(request.Path == "/login" ? 200 : status, type, Page)
            .With("Location", "/login?next=" + Uri.EscapeDataString(request.Target));
        Assert.Contains("HTML", Fails(ErrorId.AuthenticationFailed, () => ListRefs(Basic)).Message);
    }

    [Fact]
    public void The_first_redirect_moves_the_repository_and_keeps_the_sign_in()
    {
        (Server.Basic, Options) = ($"ann:{Password}", new() { Credential = Login() });
        Server.Intercept = request => request.Path == "/old/info/refs"
            ? new ServedReply(301).With("Location", request.Target.Replace("old", "basic.git"))
            : null;
        ListRefs(Server.UrlOf("old"));
        Assert.Equal(3, Server.RequestCount);
    }

    [Fact]
    public void No_secret_follows_a_redirect_to_another_origin()
    {
        var target = Serve();
        Server.RedirectTo = target.Url;
        Options = new() { Credential = Login(), Headers = [new("X-Given", new(Password))] };
        Set("http.extraHeader", $"X-Configured: {Password}");
        Set($"http.{target.Url}.extraHeader", "X-Own: 1");
        ListRefs(Basic);
        Assert.All(target.Requests, request => Assert.DoesNotContain(Password, string.Concat(request.Headers.Values)));
        Assert.All(target.Requests, request => Assert.Equal("1", request.Header("X-Own")));
        Assert.Equal((1, 0), (Server.RequestCount, Authenticated(target)));
    }

    [Theory]
    [InlineData("false", "GET", false)]
    [InlineData("initial", "POST", false)]
    [InlineData("true", "POST", true)]
    public void Config_decides_which_redirects_are_followed(string policy, string method, bool follows)
    {
        var target = Serve();
        Set("http.followRedirects", policy);
        Server.Intercept = request =>
            request.Method == method ? new ServedReply(302).With("Location", target.Url + request.Target) : null;
        Assert.Equal(follows, Record.Exception(() => ListRefs(Basic)) is null);
        Assert.Equal(follows ? 1 : 0, target.RequestCount);
    }

    [Fact]
    public void Redirects_end_at_the_limit_and_never_leave_HTTP()
    {
        Server.RedirectTo = Server.Url;
        Fails(ErrorId.LimitExceeded, () => ListRefs(Basic));
        Assert.Equal(Limits.Redirects + 1, Server.RequestCount);
        Server.RedirectTo = new Uri(Samples.Root).AbsoluteUri;
        Fails(ErrorId.ProtocolNotAllowed, () => ListRefs(Basic));
    }

    [Theory]
    [InlineData(200)]
    [InlineData(401)]
    [InlineData(404)]
    [InlineData(302)]
    public void A_moved_repository_is_found_whatever_its_new_place_answers(int status)
    {
        var target = Serve();
        Server.RedirectTo = target.UrlOf("team");
        target.Intercept = request => request.Path == "/login"
            ? new ServedReply(200, "text/html", Page)
            : new ServedReply(status).With("Location", "/login");

        Assert.Equal(target.UrlOf("team/basic.git"), Connect(Basic).FindRedirect(Url(Basic))?.Text);
    }

    [Fact]
    public void A_move_is_found_after_the_old_place_has_asked_for_a_password()
    {
        Scratch.Write(".netrc", $"machine 127.0.0.1 login ann password {Password}");
        Server.Intercept = request => request.Header("Authorization") is null ? new(401)
            : request.Path == "/old/info/refs" ? new ServedReply(301).With("Location", "/basic.git/info/refs")
            : null;

        Assert.Equal(Basic, Connect(Basic).FindRedirect(Url(Server.UrlOf("old")))?.Text);
    }

    [Fact]
    public void No_move_is_found_without_a_redirect_that_may_be_followed()
    {
        Assert.Null(Connect(Basic).FindRedirect(Url(Basic)));
        Assert.Null(Connect(Basic).FindRedirect(Url(Server.UrlOf("absent.git"))));
        Assert.Null(Connect(Basic).FindRedirect(Url(Samples.Basic)));
        Server.RedirectTo = Server.UrlOf("deeper");
        Assert.Null(Connect(Basic).FindRedirect(Url(Basic)));
        Server.RedirectTo = Serve().Url;
        Set("http.followRedirects", "false");
        Assert.Null(Connect(Basic).FindRedirect(Url(Basic)));
    }

    [Theory]
    [InlineData("http.lowSpeedLimit", "http.lowSpeedTime", 10, 0)]
    [InlineData("GIT_HTTP_LOW_SPEED_LIMIT", "GIT_HTTP_LOW_SPEED_TIME", 10, 0)]
    [InlineData("http.lowSpeedLimit", "http.lowSpeedTime", 0, 600)]
    public void A_transfer_below_the_low_speed_limit_is_transient(string limit, string time, int speed, int delay)
    {
        (Variables[limit], Variables[time]) = ("1000", "1");
        Set(limit.Contains('.') ? limit : "http.lowSpeedLimit", limit.Contains('.') ? "1000" : "0");
        Set(time.Contains('.') ? time : "http.lowSpeedTime", time.Contains('.') ? "1" : "0");
        (Server.BytesPerSecond, Server.RoundTrip) = (speed, TimeSpan.FromSeconds(delay));

        var failure = Fails(ErrorId.ConnectionFailed, () => ListRefs(Basic), transient: true);

        Assert.Contains("less than 1000 bytes a second for 1 s", failure.Message);
    }

    [Fact]
    public void A_transfer_above_the_low_speed_limit_goes_on()
    {
        Set("http.lowSpeedLimit", "1");
        Set("http.lowSpeedTime", "60");
        Server.BytesPerSecond = 4000;
        Assert.Contains("refs/tags/v1", ListRefs(Basic));
    }

    [Fact]
    public void A_compressed_answer_is_unpacked()
    {
        using var zipped = new MemoryStream();
        using (var zipper = new GZipStream(zipped, CompressionLevel.Fastest))
        {
            zipper.Write("0013refs/heads/main\n0000"u8);
        }

        Server.Intercept = request => request.IsUploadPack
            ? new ServedReply(200, "application/x-git-upload-pack-result", zipped.ToArray())
                .With("Content-Encoding", "gzip")
            : null;
        ListRefs(Basic);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_body_that_ends_early_or_stalls_is_transient(bool stall, bool chunked)
    {
        Options = new() { OperationTimeout = TimeSpan.FromSeconds(2) };
        (Server.Stall, Server.Chunked) = (stall, chunked);
        Server.Cut(after: 300);
        Fails(ErrorId.ConnectionFailed, () => ListRefs(Basic), transient: true);
    }

    [Theory]
    [MemberData(nameof(Schemes))]
    public void A_server_that_says_nothing_times_out(string scheme)
    {
        Options = new() { OperationTimeout = TimeSpan.FromMilliseconds(500) };
        Fails(ErrorId.ConnectionFailed, () => ReachSilentServer(scheme), transient: true);
    }

    [Theory]
    [MemberData(nameof(Schemes))]
    public void A_server_that_says_nothing_is_given_up_on_request(string scheme)
    {
        Options = new() { ConnectionTimeout = TimeSpan.FromMinutes(2) };
        Stopping.CancelAfter(200);
        Assert.ThrowsAny<OperationCanceledException>(() => ReachSilentServer(scheme));
    }

    [Fact]
    public void The_address_family_is_kept_to()
    {
        Family = AddressFamily.InterNetworkV6;
        Fails(ErrorId.ConnectionFailed, () => ListRefs(Basic));
        Family = AddressFamily.InterNetwork;
        ListRefs(Basic);
    }

    [Fact]
    public void An_API_call_returns_its_status_and_carries_only_its_own_authorization()
    {
        Options = new() { Credential = Login() };
        Server.Intercept = request => new(422, "application/json", $"{request.Header("Authorization")} {request.Text}");
        var call = new HttpCall("POST", Url(Basic))
        {
            Headers = [new("Authorization", new("Own"))],
            Body = "{}"u8.ToArray(),
        };
        var reply = Connect(Basic).Send(call);
        Assert.Equal((422, "Own {}"), (reply.Status, System.Text.Encoding.UTF8.GetString(reply.Body)));
    }

    private void ReachSilentServer(string scheme)
    {
        var silent = Keep(new TcpListener(System.Net.IPAddress.Loopback, 0));
        silent.Start();
        var url = $"{scheme}://{silent.LocalEndpoint}/x.git";
        if (scheme == "ftp")
        {
            Connect(url).Download(Url(url), Scratch.PathOf("x"));
        }
        else
        {
            ListRefs(url);
        }
    }
}
