using System.Net.Sockets;
using System.Text.Json.Nodes;
using GitClone.Core.Checkout;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Transports;
using GitClone.Core.Urls;
using static GitClone.Core.Tests.Checkout.CheckoutRig;

namespace GitClone.Core.Tests.Checkout;

public sealed class LfsTests : IDisposable
{
    private static readonly byte[] Large = Change.Noise("", 300_000).Content;

    private readonly CheckoutRig _rig = new();
    private readonly GitServer _server;
    private readonly GitServer _storage;
    private readonly LfsService _lfs;
    private TransportSession _session = new(new ConnectionOptions { RetryInterval = TimeSpan.Zero });

    public LfsTests()
    {
        _server = new GitServer(_rig.Scratch.PathOf("served"));
        _storage = new GitServer(_rig.Scratch.PathOf("storage"));
        _lfs = new LfsService(_server, _storage);
        _rig.Commit(
            Change.Text(".gitattributes", LfsService.Attributes),
            _lfs.Add("art/large.bin", Large),
            _lfs.AddText("small.bin", "small"),
            _lfs.AddText("twin.bin", "small"),
            Change.Text("plain.bin", "never was a pointer"),
            Change.Text("pointer.txt", LfsService.PointerTo([1])));
    }

    public void Dispose()
    {
        _session.Dispose();
        _server.Dispose();
        _storage.Dispose();
        _rig.Dispose();
    }

    [Fact]
    public void Each_object_is_downloaded_once_and_status_is_clean_without_git_lfs()
    {
        _rig.Settings.AddRange("filter.lfs.process=no-such-program", "filter.lfs.required=true");

        var outcome = _rig.Checkout(Options("repo"), streamSeed: 0);

        AssertComplete(outcome);
        _rig.Ask("config", "--remove-section", "filter.lfs");
        _rig.AssertClean();
        var batch = Assert.Single(_lfs.Batches);
        Assert.Equal("/repo.git/info/lfs/objects/batch", batch.Path);
        Assert.Equal("refs/heads/main", (string?)JsonNode.Parse(batch.Body)!["ref"]!["name"]);
        Assert.Equal(2, _lfs.Downloads.Count);
        Assert.Equal(Large, File.ReadAllBytes(CachePath(_rig.GitDirectory, Large)));
    }

    [Theory]
    [InlineData("filter.lfs.smudge=git-lfs smudge --skip -- %f", "art/large.bin small.bin twin.bin")]
    [InlineData("lfs.fetchexclude=art, twin*", "art/large.bin twin.bin")]
    [InlineData("lfs.fetchinclude=/art/", "small.bin twin.bin")]
    public void Pointers_that_settings_leave_are_listed_by_every_run(string setting, string pointers)
    {
        _rig.Settings.Add(setting);

        Assert.Equal(pointers.Split(' '), Texts(_rig.Checkout(Options()).LfsPointers));
        Assert.Equal(pointers.Split(' '), Texts(_rig.Checkout(Options()).LfsPointers));
        Assert.Equal(LfsService.PointerTo([.. "small"u8]), _rig.Read("twin.bin"));
    }

    [Fact]
    public void Cut_downloads_continue_by_range()
    {
        _storage.Cut(after: 50_000, times: 100);

        AssertComplete(_rig.Checkout(Options()));

        Assert.Equal(Large.Length + "small".Length, _storage.BytesSent);
    }

    [Fact]
    public void A_batch_that_is_too_large_is_split()
    {
        _rig.Commit([.. Enumerable.Range(0, 120).Select(number => _lfs.AddText($"many/{number}.bin", $"{number}"))]);
        _lfs.LargestBatch = 30;

        AssertComplete(_rig.Checkout(Options()));

        Assert.Equal(
            [100, 50, 25, 25, 25, 25, 22],
            _lfs.Batches.Select(batch => JsonNode.Parse(batch.Body)!["objects"]!.AsArray().Count));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(10)]
    [InlineData(300_000)]
    [InlineData(400_000)]
    public void An_object_that_is_absent_or_wrong_fails_and_a_second_run_gets_only_that(int servedLength)
    {
        File.Delete(_lfs.FileOf(Large));
        if (servedLength >= 0)
        {
            File.WriteAllBytes(_lfs.FileOf(Large), new byte[servedLength]);
        }

        Assert.Equal(["art/large.bin"], FailedPaths(_rig.Checkout(Options())));
        Assert.False(File.Exists(_rig.PathOf("art/large.bin")) || File.Exists(CachePath(_rig.GitDirectory, Large)));

        _lfs.Add("", Large);
        _storage.ResetCounters();
        AssertComplete(_rig.Checkout(Options()));
        Assert.Single(_lfs.Downloads);
        _rig.AssertClean();
    }

    [Theory]
    [InlineData(404, "<html>")]
    [InlineData(503, "")]
    [InlineData(200, "[1")]
    [InlineData(200, """{"objects":[1,{"oid":2},{"oid":"\ud800"}]}""")]
    [InlineData(200, """{"objects":[],"transfer":"tus"}""")]
    public void A_server_that_gives_no_usable_answer_fails_the_paths(int status, string body)
    {
        _server.Intercept = _ => new ServedReply(status, "application/json", body);

        Assert.Equal(["art/large.bin", "small.bin", "twin.bin"], FailedPaths(_rig.Checkout(Options())));
    }

    [Fact]
    public void A_download_address_must_be_on_the_web()
    {
        _lfs.EditAddress = _ => new Uri(_lfs.FileOf(Large)).AbsoluteUri;

        Assert.Equal(3, _rig.Checkout(Options()).Failures.Count);
    }

    [Fact]
    public void The_users_credential_goes_to_the_git_host_and_the_granted_token_to_the_store()
    {
        SignIn();
        (_lfs.Token, _lfs.SpoiledGrants) = ("granted", 1);
        _lfs.EditAddress = address => $"{address}?s=a%2Fb%3D+c";

        AssertComplete(_rig.Checkout(Options()));

        Assert.All(_lfs.Downloads, request => Assert.StartsWith("Bearer granted", request.Header("Authorization")));
        Assert.All(_lfs.Downloads, request => Assert.EndsWith("?s=a%2Fb%3D+c", request.Target));
    }

    [Fact]
    public void A_token_that_the_store_echoes_is_not_shown()
    {
        (_lfs.Token, _lfs.SpoiledGrants) = ("granted-secret", int.MaxValue);

        var failures = _rig.Checkout(Options()).Failures;

        Assert.Equal(3, failures.Count(failure => !failure.Reason.Contains("granted-secret")));
    }

    [Fact]
    public void The_repositorys_settings_choose_the_server_but_get_no_secret_and_no_storage()
    {
        SignIn();
        _rig.Commit(Change.Text(".lfsconfig", $"[lfs]\nurl = {_storage.UrlOf("api")}\nstorage = ../../planted\n"));
        var other = new LfsService(_storage);

        AssertComplete(_rig.Checkout(Options()));

        Assert.Equal("/api/objects/batch", Assert.Single(other.Batches).Path);
        Assert.All(_storage.Requests, request => Assert.Null(request.Header("Authorization")));
        Assert.True(File.Exists(CachePath(_rig.GitDirectory, Large)));
    }

    [Fact]
    public void A_local_source_serves_its_objects_unless_the_repository_names_it()
    {
        foreach (var content in (byte[][])[Large, [.. "small"u8]])
        {
            Directory.CreateDirectory(Path.GetDirectoryName(CachePath(_rig.Source.Path, content))!);
            File.WriteAllBytes(CachePath(_rig.Source.Path, content), content);
        }

        var address = new Uri(_rig.Source.Path).AbsoluteUri;
        _rig.Commit(Change.Text(".lfsconfig", $"[lfs]\nurl = {address}\n"));
        _rig.Clone(_rig.Ours, "--no-checkout", "--no-shared");
        Assert.Equal(3, _rig.Checkout(Options()).Failures.Count);

        _rig.Ask("config", "lfs.url", address);
        AssertComplete(_rig.Checkout(Options()));
    }

    [Fact]
    public void An_ssh_remote_is_asked_for_the_server_and_its_header()
    {
        _server.Basic = "ssh:pass";
        var answer = $$"""
            { "href": "{{_server.UrlOf("api")}}", "header": { "Authorization": "Basic c3NoOnBhc3M=" } }
            """;
        var script = _rig.Scratch.Write(
            "ssh", $"echo \"$@\" >\"$0.arguments\"; cat '{_rig.Scratch.Write("answer", answer)}'");
        _rig.Settings.AddRange($"core.sshCommand=sh '{script}'", "ssh.variant=simple");

        AssertComplete(_rig.Checkout(Options(url: "git@127.0.0.1:team/repo.git")));

        Assert.Equal(
            "git@127.0.0.1 git-lfs-authenticate team/repo.git download\n", File.ReadAllText(script + ".arguments"));
    }

    [Fact]
    public void A_mirror_gets_the_objects_of_all_history()
    {
        _rig.Source.Commit("side", Change.Text("lost.bin", LfsService.PointerTo([2])));
        _rig.Commit(Change.Delete("art"), Change.Delete(".gitattributes"), Change.Delete("pointer.txt"));
        _lfs.Add("", [1]);
        var options = Options();
        using var objects = _rig.OpenObjects();
        ObjectId[] tips = [options.Commit, ObjectId.Parse(_rig.Source.IdOf("side"))];

        var failures = LfsMirror.FetchAll(
            _rig.GitDirectory, objects, tips, options.Config, options.Lfs!, _rig.Operation);

        Assert.Equal("lost.bin", Assert.Single(failures!).Path.ToText());
        Assert.Equal(Large, File.ReadAllBytes(CachePath(_rig.GitDirectory, Large)));
        var onlyTips = new PartialSource(objects);
        onlyTips.Fetch(tips);
        Assert.Null(
            LfsMirror.FetchAll(_rig.GitDirectory, onlyTips, tips, options.Config, options.Lfs!, _rig.Operation));
    }

    [Fact]
    public void A_huge_settings_file_is_ignored_with_a_warning()
    {
        _rig.Commit(Change.Text(".lfsconfig", "[lfs]\nfetchexclude = *\n" + new string('#', 1 << 20)));

        Assert.Empty(_rig.Checkout(Options()).LfsPointers);

        Assert.Single(_rig.Warnings);
    }

    [Fact]
    public void An_update_replaces_content_and_sees_through_a_touched_file()
    {
        _rig.Checkout(Options());
        File.SetLastWriteTimeUtc(_rig.PathOf("small.bin"), DateTime.UtcNow);
        _rig.Commit(_lfs.AddText("small.bin", "changed"));

        _rig.Update(options: Options());

        Assert.Equal("changed", _rig.Read("small.bin"));
        _rig.AssertClean();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Content_that_was_skipped_comes_with_a_later_update(bool isReset)
    {
        WorkTreeMove Move(WorkTreeMove move) => move with { IsReset = isReset };
        _rig.Checkout();
        Assert.Equal(["art/large.bin", "small.bin", "twin.bin"], Texts(_rig.Update(Move).LfsPointers));
        Assert.False(_rig.HadChanges);
        File.Delete(_lfs.FileOf(Large));

        var outcome = _rig.Update(Move, Options());

        Assert.Equal(["art/large.bin"], FailedPaths(outcome));
        Assert.Equal(["art/large.bin"], Texts(outcome.LfsPointers));
        _lfs.Add("", Large);
        _rig.Commit(Change.Text("other", "x"));
        AssertComplete(_rig.Update(Move, Options()));
        Assert.Null(_rig.Stash);
        _rig.AssertClean();
    }

    [Fact]
    public void An_edited_pointer_and_excluded_files_get_no_content()
    {
        _rig.Settings.Add("lfs.fetchexclude=art");
        _rig.Checkout();
        _rig.Write("small.bin", LfsService.PointerTo([2]));

        var outcome = _rig.Update(options: Options());

        Assert.Equal(["art/large.bin", "small.bin"], Texts(outcome.LfsPointers));
        Assert.Equal(("M small.bin", "small"), (_rig.Status(), _rig.Read("twin.bin")));
    }

    [Fact]
    public void A_killed_run_that_was_replacing_pointers_is_finished()
    {
        _rig.Checkout();
        File.Delete(_rig.PathOf("small.bin"));
        _rig.Write("twin.bin", "small");
        File.SetLastWriteTimeUtc(_rig.PathOf("twin.bin"), DateTime.UtcNow.AddMinutes(-1));

        AssertComplete(_rig.Update(move => move with { IsResumed = true }, Options()));

        _rig.Ask("diff-files", "--quiet");
    }

    [Fact]
    public void A_reset_puts_an_edited_file_itself_into_the_stash()
    {
        _rig.Checkout(Options());
        _rig.Write("small.bin", "mine");

        AssertComplete(_rig.Reset(options: Options()));

        Assert.Equal("mine", _rig.Ask("show", $"{_rig.Stash}:small.bin"));
    }

    private static string CachePath(string gitDirectory, byte[] content)
    {
        var oid = LfsService.OidOf(content);
        return Path.Combine(gitDirectory, "lfs", "objects", oid[..2], oid[2..4], oid);
    }

    private void SignIn()
    {
        _server.Basic = "user:password";
        _session.Dispose();
        _session = new TransportSession(
            _session.Options with { Credential = new UserCredential("user", new Secret("password")) });
    }

    private CheckoutOptions Options(string name = "repo.git", string? url = null)
    {
        var options = _rig.Options();
        var remote = GitUrl.Parse(url ?? _server.UrlOf(name), _rig.Operation.Host);
        _session.AddUserUrl(remote);
        var network = _session.For(options.Config, AddressFamily.Unspecified, _rig.Operation);
        var lfs = new LfsRemote(remote, "origin", network, _session.Options) { Ref = "refs/heads/main" };
        return options with { Lfs = lfs };
    }

    private void AssertComplete(CheckoutOutcome outcome)
    {
        Assert.Empty(outcome.Failures);
        Assert.Empty(outcome.LfsPointers);
        Assert.Equal(Large, File.ReadAllBytes(_rig.PathOf("art/large.bin")));
        Assert.Equal(
            ["small", "small", "never was a pointer"],
            [_rig.Read("small.bin"), _rig.Read("twin.bin"), _rig.Read("plain.bin")]);
    }
}
