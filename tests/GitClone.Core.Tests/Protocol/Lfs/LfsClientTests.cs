using GitClone.Core.Configuration;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Tests.Transports;

namespace GitClone.Core.Tests.Protocol.Lfs;

/// <summary>Downloads one object from hosts and under settings that are not the default.</summary>
public sealed class LfsClientTests : TransportTest
{
    private static readonly byte[] Content = [.. "large content"u8];
    private static readonly LfsPointer Pointer = new(LfsService.OidOf(Content), Content.Length);

    private readonly GitServer _host;
    private readonly LfsService _lfs;
    private GitConfig _lfsConfig = GitConfig.Empty;

    public LfsClientTests()
    {
        Options = new() { RetryInterval = TimeSpan.Zero };
        _host = Serve(Scratch.PathOf("served"));
        _lfs = new LfsService(_host);
        _lfs.Add("", Content);
    }

    private string Repository => _host.UrlOf("project/_git/app");

    private string Drafts => Scratch.PathOf("git/lfs/incomplete");

    [Fact]
    public void The_batch_and_an_unsigned_download_take_the_credential_of_the_repository_path()
    {
        StorePasswordFor(Repository);
        Set("credential.useHttpPath", "true");

        AssertFetched();

        Assert.Equal(BasicHeader(_host.Basic!), _lfs.Downloads[^1].Header("Authorization"));
    }

    [Fact]
    public void Settings_for_a_repository_URL_without_dot_git_reach_its_LFS_server()
    {
        Set($"http.{_host.UrlOf("app")}.extraHeader", "X-Team: 1");

        AssertFetched(_host.UrlOf("app"));

        Assert.Equal("1", Assert.Single(_lfs.Batches).Header("X-Team"));
    }

    [Fact]
    public void A_signed_address_is_sent_byte_for_byte_and_without_a_credential()
    {
        const string Query = "?name=a%2Ebin%7E&scope=x%2Fy%3d%2B&policy=~a_b-%20*";
        (Options, _lfs.EditAddress) = (new() { Credential = Login() }, address => address + Query);

        AssertFetched();

        var download = Assert.Single(_lfs.Downloads);
        Assert.EndsWith(Query, download.Target);
        Assert.Null(download.Header("Authorization"));
    }

    [Fact]
    public void An_address_whose_query_is_no_signature_gets_the_credential_when_it_asks()
    {
        StorePasswordFor(_host.Url);
        _lfs.EditAddress = address => address + "?api-version=7";

        AssertFetched();
    }

    [Theory]
    [InlineData(400)]
    [InlineData(401)]
    [InlineData(403)]
    [InlineData(410)]
    public void An_address_that_has_expired_is_asked_for_again(int status)
    {
        _lfs.EditAddress = address => $"{address}?grant={_lfs.Batches.Count}";
        Refuse(request => request.Target.EndsWith("grant=1", StringComparison.Ordinal), status);

        AssertFetched();

        Assert.Equal(2, _lfs.Batches.Count);
    }

    [Fact]
    public void Basic_access_in_lfsconfig_authenticates_without_a_challenge()
    {
        StorePasswordFor(_host.Url);
        Refuse(request => request.Header("Authorization") is null, 403);
        _lfsConfig = new([new($"lfs.{Repository}/info/lfs.access", "basic")]);

        AssertFetched();
    }

    [Theory]
    [InlineData("true", 0)]
    [InlineData("false", 2)]
    public void An_href_is_rewritten_only_on_request(string enabled, int requestsToInner)
    {
        var inner = Serve();
        _lfs.EditAddress = address => address.Replace(_host.Url, inner.Url) + "?signed";
        Set($"url.{_host.Url}/.insteadOf", inner.Url + "/");
        Set("lfs.transfer.enableHrefRewrite", enabled);

        Assert.Equal(requestsToInner == 0, Fetch(Repository).Count == 0);
        Assert.Equal(requestsToInner, inner.RequestCount);
    }

    [Theory]
    [InlineData(false, 6)]
    [InlineData(true, 4)]
    public void The_retry_count_comes_from_config_unless_the_parameter_is_given(bool isGiven, int requests)
    {
        Options = Options with { IsMaximumRetryCountGiven = isGiven };
        Set("lfs.transfer.maxRetries", "5");
        Refuse(request => request.Method == "GET", 502);

        Assert.Single(Fetch(Repository));

        Assert.Equal(requests, _lfs.Downloads.Count);
    }

    [Fact]
    public void Timeouts_come_from_config_unless_the_parameters_are_given()
    {
        Set("lfs.dialTimeout", "7");
        Set($"lfs.{_host.Url}.activityTimeout", "0");
        Set("lfs.transfer.maxRetryDelay", "2");
        var settings = new LfsSettings(Connect(Repository).Context.Config, _lfsConfig, Host);
        var given = Options with { IsConnectionTimeoutGiven = true, IsOperationTimeoutGiven = true };

        var (tuned, kept) = (settings.ApplyTo(Options, Url(Repository)), settings.ApplyTo(given, Url(Repository)));

        Assert.Equal((7, Timeout.InfiniteTimeSpan), (tuned.ConnectionTimeout.TotalSeconds, tuned.OperationTimeout));
        Assert.Equal(2, tuned.MaxRetryInterval.TotalSeconds);
        Assert.Equal((30, 120), (kept.ConnectionTimeout.TotalSeconds, kept.OperationTimeout.TotalSeconds));
    }

    [PosixFact]
    public void A_token_from_SSH_is_renewed_after_a_401()
    {
        AnswerOverSsh($$"""
            echo >>grants
            printf '{"href":"{{_host.Url}}/api","header":{"Authorization":"Bearer grant-%s"} }' $(wc -l <grants)
            """);
        Refuse(request => request.Header("Authorization") == "Bearer grant-1", 401);

        AssertFetched("git@127.0.0.1:app.git");

        Assert.Equal(["Bearer grant-1", "Bearer grant-2"], _lfs.Batches.Select(batch => batch.Header("Authorization")));
    }

    [PosixTheory]
    [InlineData("0", 1)]
    [InlineData("1", 2)]
    public void A_token_from_SSH_has_the_default_lifetime(string seconds, int grants)
    {
        AnswerOverSsh($$"""echo >>grants; echo '{"href":"{{_host.Url}}/api"}'""");
        Set("lfs.defaultTokenTTL", seconds);
        _host.Statuses.Enqueue(502);
        Refuse(_ => _host.Statuses.TryDequeue(out var _), 502);

        AssertFetched("git@127.0.0.1:app.git");

        Assert.Equal(grants, File.ReadAllLines(Scratch.PathOf("grants")).Length);
    }

    [PosixFact]
    public void A_server_without_the_SSH_command_is_asked_over_HTTPS()
    {
        AnswerOverSsh("echo 'fish: Unknown command' >&2; exit 127");
        Options = new() { Proxy = new(_host.Url), MaximumRetryCount = 0 };
        Refuse(_ => true, 403);

        Assert.Single(Fetch("git@127.0.0.1:app.git"));

        Assert.Equal(("CONNECT", "127.0.0.1:443"), (_host.Requests[0].Method, _host.Requests[0].Target));
    }

    [Theory]
    [InlineData("filter.lfs.process", "", true)]
    [InlineData("filter.lfs.smudge", "", true)]
    [InlineData("filter.lfs.smudge", "cat", true)]
    [InlineData("filter.lfs.process", "git-lfs filter-process", false)]
    public void An_emptied_filter_leaves_pointers(string key, string command, bool skips) =>
        Assert.Equal(skips, new LfsSettings(new([new(key, command)]), _lfsConfig, Host).SkipsSmudge);

    [Fact]
    public void What_a_killed_run_left_is_used_or_deleted()
    {
        var running = Scratch.Write($"git/lfs/incomplete/{new string('b', 64)}123456", "of git-lfs");
        Scratch.Write($"git/lfs/incomplete/{new string('a', 64)}.part", "no longer needed");
        Scratch.Write($"git/lfs/incomplete/{Pointer.Oid}", "large content");

        AssertFetched();

        Assert.Equal(0, _host.RequestCount);
        Assert.Equal([running], Directory.GetFiles(Drafts));
    }

    [Fact]
    public void The_part_of_an_object_that_failed_is_kept_for_the_next_run()
    {
        Options = new() { MaximumRetryCount = 0 };
        _host.CutAt = request => request.Method == "GET" && request.Header("Range") is null ? 5 : null;
        Assert.Single(Fetch(Repository));

        AssertFetched();

        Assert.Equal("bytes=5-", _lfs.Downloads[^1].Header("Range"));
        Assert.Empty(Directory.GetFiles(Drafts));
    }

    [Theory]
    [InlineData("filter.lfs.process", null, "#!/bin/sh\ngit lfs pre-push \"$@\"\n")]
    [InlineData("filter.lfs.process", "the user's", "the user's")]
    [InlineData("filter.other.process", null, null)]
    public void The_hook_is_added_where_git_lfs_is_set_up_and_replaces_none(string key, string? before, string? after)
    {
        var hook = before is null ? Scratch.PathOf("git/hooks/pre-push") : Scratch.Write("git/hooks/pre-push", before);
        var config = new GitConfig([new(key, "git-lfs filter-process")]);

        LfsHook.Install(Scratch.PathOf("git"), Scratch.Root, config, Connect(Basic).Context.Operation);

        Assert.Equal(after, File.Exists(hook) ? File.ReadAllText(hook) : null);
    }

    [Theory]
    [InlineData("", "git/hooks/pre-push", "make test", true)]
    [InlineData("", "git/hooks/pre-push", "git lfs pre-push", false)]
    [InlineData("shared", "shared/pre-commit", "git lfs pre-push", true)]
    [InlineData("shared", "shared/pre-push", "git lfs pre-push", false)]
    public void A_hook_that_would_not_push_the_content_gets_a_warning(
        string hooksPath, string hook, string text, bool warns)
    {
        using var test = new TestOperation();
        Scratch.Write(hook, text);
        var config = new GitConfig([new("filter.lfs.process", "git-lfs"), new("core.hookspath", hooksPath)]);

        LfsHook.Install(Scratch.PathOf("git"), Scratch.Root, config, test.Operation);

        Assert.Equal(warns, test.Warnings.Any(warning => warning.Contains("git lfs install")));
        Assert.Equal([Scratch.PathOf(hook)], Directory.GetFiles(Scratch.Root, "pre-*", SearchOption.AllDirectories));
    }

    [Fact]
    public void A_hook_that_cannot_be_read_gets_that_warning_too()
    {
        using var test = new TestOperation();
        var hook = Scratch.Write("git/hooks/pre-push", "git lfs pre-push");
        using var held = File.Open(hook, FileMode.Open, FileAccess.ReadWrite, FileShare.None);

        LfsHook.Install(
            Scratch.PathOf("git"), Scratch.Root, new GitConfig([new("filter.lfs.process", "git-lfs")]), test.Operation);

        Assert.Contains("git lfs install", Assert.Single(test.Warnings));
    }

    private void StorePasswordFor(string url)
    {
        _host.Basic = $"ann:{Password}";
        Scratch.Write(".git-credentials", url.Replace("://", $"://ann:{Password}@") + "\n");
        Set("credential.helper", "store");
        Variables["PATH"] = "";
    }

    private void AnswerOverSsh(string script) =>
        (Variables["GIT_SSH"], Variables["GIT_SSH_VARIANT"]) = (Script("ssh", script), "simple");

    private void Refuse(Func<ServedRequest, bool> isRefused, int status)
    {
        var answer = _host.Intercept!;
        _host.Intercept = request => isRefused(request) ? new ServedReply(status) : answer(request);
    }

    private IReadOnlyDictionary<string, string> Fetch(string url)
    {
        var network = Connect(url);
        var (config, operation) = (network.Context.Config, network.Context.Operation);
        var cache = new LfsCache(Scratch.PathOf("git"), config, operation.Cancellation);
        var remote = new LfsRemote(Url(url), "origin", network, Options);
        return new LfsFetcher(remote, new LfsSettings(config, _lfsConfig, Host), cache, operation).Fetch([Pointer]);
    }

    private void AssertFetched(string? url = null)
    {
        Assert.Empty(Fetch(url ?? Repository).Values);
        var stored = Scratch.PathOf($"git/lfs/objects/{Pointer.Oid[..2]}/{Pointer.Oid[2..4]}/{Pointer.Oid}");
        Assert.Equal(Content, File.ReadAllBytes(stored));
    }
}
