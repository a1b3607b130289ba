using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;
using GitClone.Core.Urls;

namespace GitClone.Core.Tests.Cloning;

/// <summary>What -Cache saves, and that the clone is git's all the same.</summary>
public sealed class CacheTests : CacheBench
{
    [Theory]
    [InlineData("", "")]
    [InlineData("--depth=1", "--depth=1")]
    [InlineData("", "--depth=2")]
    [InlineData("--depth=1", "")]
    [InlineData("--mirror", "--single-branch")]
    [InlineData("--single-branch", "--mirror")]
    [InlineData("--single-branch", "--single-branch")]
    [InlineData("", "--branch=v1 --single-branch")]
    [InlineData("", "--filter=blob:none")]
    [InlineData("", "--filter=tree:0")]
    [InlineData("", "--filter=blob:limit=200")]
    [InlineData("--filter=blob:none", "--filter=blob:none")]
    [InlineData("--filter=blob:none", "")]
    [InlineData("--filter=tree:0 --depth=1", "--depth=3")]
    [InlineData("", "--config=transfer.fsckObjects=true")]
    public void A_later_clone_fetches_only_what_is_new_and_outlives_the_cache(string first, string second)
    {
        Remote.Config("uploadpack.allowFilter", "true");
        CloneAgain(Cached(first));
        Push();

        Assert.InRange(CloneAgain(Cached(second)), 1, Little);

        NativeFiles.DeleteTree(Cache);
        AssertSameAsGit(second);
        Assert.Empty(Test.Warnings);
    }

    [Theory]
    [InlineData("v0", "")]
    [InlineData("v0+no ids:400+no filters", "--depth=1")]
    [InlineData("v0+no ids:400+no filters", "")]
    [InlineData("no filters+no bitmaps", "--depth=1")]
    [InlineData("dumb", "")]
    public void It_works_with_servers_that_allow_little(string traits, string flags)
    {
        Server.DumbOnly = traits == "dumb";
        Remote.Run("update-server-info");
        CloneAgain(Cached(flags));
        Push();
        Remote.Run("update-server-info");
        GrudgingHosts.Apply(Server, Remote.Path, Server.DumbOnly ? "stock" : traits);

        Assert.InRange(CloneAgain(Cached(flags)), 1, Little);

        CloneComparer.AssertSame(Ours, CloneWithGit(flags));
    }

    [Fact]
    public void Packs_are_taken_whole_until_they_hold_something_that_the_remote_has_dropped()
    {
        CloneAgain(Cached());
        var first = PackNames(Ours).Single();
        Push();
        CloneAgain(Cached());
        Assert.Equal((2, true), (PackNames(Ours).Length, PackNames(Ours).Contains(first)));

        Remote.Run("branch", "-D", "orphan");
        CloneAgain(Cached());

        AssertSameAsGit();
        Assert.Contains(PackNames(Ours).Single(), CachedFiles("*.pack").Select(Path.GetFileName));
        Assert.InRange(CachedFiles("*.pack").Sum(path => new FileInfo(path).Length), 100_000, 120_000);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--depth=1")]
    public void Nightly_clones_leave_few_packs_and_each_object_once(string flags)
    {
        for (var night = 0; night < 14; night++)
        {
            Push();
            Assert.InRange(CloneAgain(Cached(flags)), 1, night == 0 ? int.MaxValue : Little);
        }

        AssertSameAsGit(flags);
        Assert.InRange(PackNames(Ours).Length, 1, 7);
        Assert.InRange(CachedFiles("*.pack").Length, 1, 9);
        Assert.InRange(CachedFiles("*.pack").Sum(path => new FileInfo(path).Length), 100_000, 130_000);
    }

    [Theory]
    [InlineData("", ExistingClone.Update)]
    [InlineData("--depth=1", ExistingClone.Reset)]
    [InlineData("--depth=1", ExistingClone.Update)]
    [InlineData("--filter=blob:none", ExistingClone.Update)]
    internal void An_update_takes_what_another_has_fetched(string flags, ExistingClone mode)
    {
        Remote.Config("uploadpack.allowFilter", "true");
        var other = Test.Scratch.PathOf("other");
        Clone(With(flags));
        Clone(With(flags) with { Path = other });
        var tip = Remote.Commit("main", Change.Noise("second.bin", 100_000, seed: 2)).IdOf("main");
        Clone(Cached(flags) with { Path = other, IfExists = mode });
        Server.ResetCounters();

        var outcome = Clone(Cached(flags) with { IfExists = mode });

        Assert.InRange(Server.BytesSent, 1, Little);
        Assert.Equal((tip, flags == "--depth=1"), (outcome.Commit.ToString(), outcome.IsShallow));
        NativeFiles.DeleteTree(Cache);
        AssertSound();
    }

    [Fact]
    public void Submodules_and_their_LFS_content_use_it()
    {
        var lfs = new LfsService(Server);
        var library = Serve("lib.git", "lib.git").Commit(
            "main",
            Change.Noise("noise", 100_000),
            Change.Text(".gitattributes", LfsService.Attributes),
            lfs.AddText("a.bin", "content"));
        Remote.Commit(
            "main",
            Change.Text(".gitmodules", "[submodule \"lib\"]\npath = lib\nurl = ../lib.git\n"),
            Change.Gitlink("lib", library.IdOf("main"))).Build();
        CloneAgain(Cached("--recurse-submodules"));

        Assert.InRange(CloneAgain(Cached("--recurse-submodules")), 1, Little);

        Assert.Empty(lfs.Batches);
        NativeFiles.DeleteTree(Cache);
        Assert.Equal("content", Read("lib/a.bin"));
        AssertSound();
    }

    [Fact]
    public void A_cut_clone_fills_it_once_it_is_resumed()
    {
        Server.Cut(50_000);
        Clone(Cached());

        Assert.InRange(CloneAgain(Cached()), 1, Little);
        AssertSameAsGit();
    }

    [Fact]
    public void Clones_at_the_same_time_download_once()
    {
        Parallel.For(0, 4, number => Clone(Cached() with { Path = Test.Scratch.PathOf($"clone{number}") }));

        Assert.InRange(Server.BytesSent, 100_000, 150_000);
        Assert.All(Enumerable.Range(0, 4), number => AssertSound(Test.Scratch.PathOf($"clone{number}")));
    }

    [Fact]
    public void Another_repository_can_not_name_its_objects()
    {
        CloneAgain(Cached());
        var other = new RepoBuilder(Test.Scratch.PathOf("served/other.git"));
        var commit = other.WriteCommit(other.WriteTree(("100644", "taken", Remote.IdOf("main:data/noise.bin"))));
        File.WriteAllText(Path.Join(other.Path, "refs", "heads", "main"), commit + "\n");
        var options = Cached() with { Url = new Uri(other.Path).AbsoluteUri, Path = Test.Scratch.PathOf("other") };

        AssertFails(ErrorId.CorruptData, () => Clone(options));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_commit_that_the_server_has_withdrawn_is_not_served(bool isVersion0)
    {
        var withdrawn = Push("secret");
        CloneAgain(Cached());
        Remote.Run("branch", "-D", "secret");
        Remote.Run("gc", "--prune=now");
        Server.V0Only = isVersion0;
        NativeFiles.DeleteTree(Ours);

        AssertFails(ErrorId.RefNotFound, () => Clone(Cached() with { Revision = withdrawn }));

        Assert.InRange(CloneAgain(Cached() with { Ref = Remote.IdOf("main~1")[..10] }), 1, Little);
        Assert.Equal(Remote.IdOf("main~1"), GitIn(Ours, "rev-parse", "HEAD"));
    }

    [Theory]
    [InlineData("https://ann@HOST.test:443/team/app/", true)]
    [InlineData("git@host.test:team/app.git", true)]
    [InlineData("ssh://ann@host.test:22/team/%61pp", true)]
    [InlineData("ann@host.test:team/app.git", false)]
    [InlineData("https://host.test:8443/team/app.git", false)]
    [InlineData("https://other.test/team/app.git", false)]
    [InlineData("https://host.test/team/App.git", false)]
    public void Spellings_of_one_repository_share_an_entry(string url, bool isSame)
    {
        var host = Test.Operation.Host;
        var usual = GitUrl.Parse("https://host.test/team/app.git", host);

        Assert.Equal(isSame, GitUrl.Parse(url, host).Identity == usual.Identity);
    }
}
