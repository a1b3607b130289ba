using System.Runtime.Versioning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Damage, size and permissions of the folder of -Cache.</summary>
public sealed class CacheUpkeepTests : CacheBench
{
    [Theory]
    [InlineData("*.pack", 50_000, "")]
    [InlineData("*.idx", 0, "")]
    [InlineData("*.pack", 20, "--depth=1")]
    [InlineData("*.pack", 50_000, "--depth=1")]
    [InlineData("*.idx", 1100, "")]
    [InlineData("manifest", 10, "")]
    [InlineData("*.pack", -1, "")]
    public void Damage_costs_a_warning_and_is_mended(string pattern, int offset, string flags)
    {
        CloneAgain(Cached());
        Damage(CachedFiles(pattern).Single(), offset);

        CloneAgain(Cached(flags));

        AssertSameAsGit(flags);
        Assert.Contains("was damaged", Assert.Single(Test.Warnings));
        Assert.InRange(CloneAgain(Cached(flags)), 1, Little);
        Assert.Single(Test.Warnings);
    }

    [Fact]
    public void After_damage_the_second_attempt_fetches_the_refs_as_they_were_last_listed()
    {
        CloneAgain(Cached("--depth=1"));
        Damage(CachedFiles("*.pack").Single(), 50_000);
        Remote.Commit("main", Change.Noise("second.bin", 100_000, seed: 2)).Build();
        Server.Cut(60_000);
        var hasMoved = false;
        Server.Intercept = _ =>
        {
            hasMoved = hasMoved || (Server.FaultCount > 0 && Push("feature") != "");
            return null;
        };

        CloneAgain(Cached());

        Assert.True(hasMoved);
        AssertWarned("was damaged");
        AssertSameAsGit();
    }

    [PosixFact]
    public void A_cache_that_is_deleted_during_the_fetch_costs_a_download()
    {
        CloneAgain(Cached());
        Push();
        var packs = CachedFiles("pack-*");
        Server.Intercept = request =>
        {
            Array.ForEach(request.IsFetch ? packs : [], NativeFiles.DeleteFile);
            return null;
        };

        CloneAgain(Cached());

        AssertWarned("was damaged");
        AssertSameAsGit();
    }

    [Fact]
    public void An_index_that_a_kill_left_linked_to_the_cache_is_not_written_through()
    {
        CloneAgain(Cached());
        var (index, before) = (CachedFiles("*.idx").Single(), File.ReadAllBytes(CachedFiles("*.idx").Single()));
        Push();
        Directory.CreateDirectory(Path.Join(Ours, ".git", "gitclone-resume"));
        Assert.True(NativeFiles.TryHardLink(index, Path.Join(Ours, ".git", "gitclone-resume", "1.idx")));

        Update(Plain);

        Assert.Equal(before, File.ReadAllBytes(index));
        AssertSound();
    }

    [Fact]
    public void Refs_that_have_lost_their_objects_get_their_whole_history_from_it()
    {
        CloneAgain(Cached("--mirror"));
        NativeFiles.DeleteTree(Path.Join(Ours, "objects", "pack"));

        Reset(Cached("--mirror"));

        AssertSound();
    }

    [Fact]
    public void A_damaged_LFS_object_is_downloaded_again()
    {
        var lfs = new LfsService(Server);
        Remote.Commit("main", Change.Text(".gitattributes", LfsService.Attributes), lfs.AddText("a.bin", "the content"))
            .Build();
        CloneAgain(Cached());
        Damage(CachedFiles(LfsService.OidOf("the content"u8.ToArray())).Single(), 0);

        CloneAgain(Cached());
        Assert.Equal(("the content", 1), (Read("a.bin"), lfs.Downloads.Count));

        CloneAgain(Cached());
        Assert.Empty(lfs.Downloads);
        Assert.Contains("LFS object", Assert.Single(Test.Warnings));
    }

    [Fact]
    public void What_was_used_longest_ago_goes_first()
    {
        Serve("basic.git", "second.git");
        Serve("basic.git", "third.git");
        long Use(string name) =>
            CloneAgain(Cached("--config=gitclone.cacheSize=250k") with { Url = Server.UrlOf(name) });

        Array.ForEach(["repo.git", "second.git", "repo.git", "third.git"], name => Use(name));

        Assert.InRange(CachedFiles("*").Sum(path => new FileInfo(path).Length), 200_000, 250 << 10);
        Assert.Equal((true, false), (Use("repo.git") < Little, Use("second.git") < Little));
        Assert.Empty(Test.Warnings);
    }

    [Fact]
    public void A_repository_that_does_not_fit_is_cloned_with_a_warning()
    {
        Clone(Cached("--config=gitclone.cacheSize=1k"));

        AssertWarned("Raise gitclone.cacheSize");
        Assert.Empty(CachedFiles("*.pack"));
        AssertSound();
    }

    [Fact]
    public void A_cache_that_can_not_be_used_costs_one_warning()
    {
        Test.Scratch.Write("cache/gitclone-v1", "a file of the user's");

        Clone(Cached("--filter=blob:none"));

        Assert.Single(Test.Warnings, warning => warning.Contains("is not used"));
        Assert.Equal("a file of the user's", File.ReadAllText(Path.Join(Cache, "gitclone-v1")));
        AssertSound();
    }

    [Fact]
    public void A_file_or_a_folder_inside_the_clone_is_refused()
    {
        var file = Test.Scratch.Write("file", "");

        AssertFails(ErrorId.InvalidArgument, () => Clone(Plain with { Cache = file }));
        AssertFails(ErrorId.InvalidArgument, () => Clone(Plain with { Cache = Path.Join(Ours, "cache") }));
        AssertFails(ErrorId.InvalidArgument, () => Clone(Cached("--config=gitclone.cacheSize=-1")));
        Assert.False(Path.Exists(Ours) || Path.Exists(Cache));
    }

    [Fact]
    public void A_local_path_does_without_it_and_says_so()
    {
        Clone(Cached() with { Url = Remote.Path });

        AssertWarned("-Cache is not used");
        Assert.False(Path.Exists(Cache));
    }

    [PosixFact]
    [UnsupportedOSPlatform("windows")]
    public void It_is_private_and_holds_no_address()
    {
        Server.Basic = "ann:planted";
        Directory.CreateDirectory(Cache);

        Clone(Cached() with { Url = Plain.Url.Replace("://", "://ann:planted@") });

        Assert.Equal((UnixFileMode)0b111_000_000, File.GetUnixFileMode(Path.Join(Cache, "gitclone-v1")));
        Assert.All(CachedFiles("*"), path => Assert.DoesNotMatch(@"planted|127\.0\.0\.1", File.ReadAllText(path)));
    }

    // The file is replaced, since the clone has a hard link to it. A negative offset only deletes it.
    private static void Damage(string path, int offset)
    {
        var content = File.ReadAllBytes(path);
        NativeFiles.DeleteFile(path);
        if (offset >= 0)
        {
            "damage"u8.CopyTo(content.AsSpan(offset));
            File.WriteAllBytes(path, content);
        }
    }
}
