using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>What may happen between two attempts or two runs.</summary>
public sealed class InterruptionTests
{
    private const int Cut = 150_000;

    [Theory]
    [InlineData("stock", "")]
    [InlineData("stock", "--depth=4")]
    [InlineData("v0", "--single-branch")]
    public void A_remote_rewritten_between_attempts_is_cloned_as_it_is_now(string traits, string flags)
    {
        using var clone = new CutClone(flags, isChanged: true);
        GrudgingHosts.Apply(clone.Server, clone.Source.Path, traits);
        var fetches = 0;
        clone.Server.Cut(Cut);
        clone.Server.Intercept = request =>
        {
            if (request.IsFetch && ++fetches == 2)
            {
                clone.Source.Ref("main", "release/2").Commit("main", Change.Text("new.txt", "new")).Pack();
            }

            return null;
        };
        clone.Run();
        clone.RunGit();
        clone.AssertSameHistory();
    }

    [Fact]
    public void A_busy_server_costs_attempts_and_no_bytes()
    {
        using var clone = new CutClone();
        var size = clone.RunGit();
        var fetches = 0;
        clone.Server.Cut(Cut);
        clone.Server.Intercept = request => request.IsFetch && ++fetches is >= 2 and <= 4 ? new(503) : null;
        Assert.Equal(5, clone.Run().Transfer.Attempts);
        Assert.InRange(clone.Server.BytesSent, 0, size * 1.05);
    }

    [Fact]
    public void A_sign_in_that_runs_out_is_not_tried_in_other_words()
    {
        using var clone = new CutClone();
        var fetches = 0;
        clone.Server.Cut(Cut);
        clone.Server.Intercept = request => request.IsFetch && ++fetches > 1 ? new(401) : null;
        Assert.Equal(ErrorId.CloneInterrupted, Assert.ThrowsAny<CloneException>(() => clone.Run()).Id);
        Assert.Equal(2, fetches);
    }

    [Fact]
    public void A_proxy_that_ends_a_pack_with_its_own_words_costs_only_the_rest()
    {
        using var clone = new CutClone();
        var size = clone.RunGit();
        var fetches = 0;
        clone.Server.Rewrite = (request, body) => request.IsFetch && ++fetches == 1
            ? [.. Packets.Join(Packets.Split(body).SkipLast(4)), .. "<html>Too long</html>"u8]
            : body;
        clone.Run();
        Assert.InRange(clone.Server.BytesSent, 0, size * 1.05);
        clone.AssertSameHistory();
    }

    [Fact]
    public void A_dumb_pack_goes_on_by_range()
    {
        using var clone = new CutClone();
        clone.Server.DumbOnly = true;
        clone.Interrupt(Cut);
        Assert.Equal(Cut, clone.Run().Transfer.BytesReused);
    }

    [Theory]
    [InlineData("*.pack.part")]
    [InlineData("*.idx")]
    public void A_damaged_download_from_a_dumb_server_is_made_again(string pattern)
    {
        using var clone = new CutClone();
        clone.Server.DumbOnly = true;
        clone.RunGit();
        clone.Interrupt(Cut);
        var path = Directory.GetFiles(Path.Join(clone.StateFolder, "downloads"), pattern).Single();
        var content = File.ReadAllBytes(path);
        content.AsSpan(2000, 8000).Clear();
        File.WriteAllBytes(path, content);
        clone.Run();
        clone.AssertSameHistory();
    }

    [Fact]
    public void A_bundle_counts_as_reused_only_where_the_server_went_on()
    {
        using var clone = new CutClone();
        CloneOptions Primed(CloneOptions options) => options with { BundleUri = clone.Server.UrlOf("repo.bundle") };
        clone.Server.Cut(Cut);
        Assert.Equal(Cut, clone.Run(change: Primed).Transfer.BytesReused);

        clone.Server.Cut(Cut);
        clone.Server.IgnoreRanges = true;
        Assert.Equal(0, clone.Run(change: options => Primed(options) with { Path = "again" }).Transfer.BytesReused);
    }

    [Fact]
    public void A_bundle_list_may_have_capitals_and_filters_of_the_future()
    {
        using var clone = new CutClone();
        const string List = "[Bundle]\nversion=1\nmode=all\n[Bundle \"a\"]\nuri=repo.bundle\n" +
            "[Bundle \"b\"]\nuri=other.bundle\nfilter=blob:future\n";
        clone.Server.Intercept = request => request.Path == "/list" ? new(200, "text/plain", List) : null;
        clone.Run(change: options => options with { BundleUri = clone.Server.UrlOf("list") });
        Assert.DoesNotContain(clone.Server.Requests, request => request.IsFetch || request.Path == "/other.bundle");
    }

    [Fact]
    public void A_merge_that_was_killed_counts_once()
    {
        using var clone = new CutClone();
        clone.RunGit();
        clone.Interrupt(Cut);
        File.Copy(Path.Join(clone.StateFolder, "1.partial"), Path.Join(clone.StateFolder, "2.partial"));
        Assert.InRange(clone.Run().Transfer.BytesReused, Cut * 0.9, Cut);
        clone.AssertSameHistory();
    }
}
