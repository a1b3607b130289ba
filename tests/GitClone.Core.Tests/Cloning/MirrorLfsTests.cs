using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

public sealed class MirrorLfsTests : CloneBench
{
    [Theory]
    [InlineData("main", ".gitattributes")]
    [InlineData("main", "assets/.gitattributes")]
    [InlineData("feature", ".gitattributes")]
    public void A_mirror_gets_the_lfs_objects_that_an_earlier_run_skipped(string branch, string attributes)
    {
        Clone(With("--mirror"));
        var lfs = new LfsService(Server);
        Remote.Commit(branch, Change.Text(attributes, LfsService.Attributes), lfs.AddText("assets/a.bin", "content"))
            .Build();
        Update(With("--mirror") with { SkipLfs = true });

        Assert.Empty(Update(With("--mirror")).Changes);

        Assert.Single(lfs.Downloads);
    }

    [Fact]
    public void A_mirror_that_failed_after_writing_its_refs_gets_its_lfs_objects_next_time()
    {
        Clone(With("--mirror"));
        var lfs = CommitLfsFile();
        DiskChanges.Listener.Value = path => _ = path.Contains("lfs") ? throw new OperationCanceledException() : "";
        Assert.ThrowsAny<OperationCanceledException>(() => Update(With("--mirror")));
        DiskChanges.Listener.Value = null;
        Assert.Equal(Remote.IdOf("main"), GitIn(Ours, "rev-parse", "main"));

        Update(With("--mirror"));

        Assert.Single(Directory.GetFiles(Ours, LfsService.OidOf("content"u8.ToArray()), SearchOption.AllDirectories));
        Assert.NotEmpty(lfs.Downloads);
    }

    [Fact]
    public void A_partial_mirror_gets_the_lfs_objects_whose_pointers_git_has_fetched_since()
    {
        var lfs = CommitLfsFile();
        Clone(With("--mirror --filter=blob:none"));
        GitIn(Ours, "show", "main:.gitattributes", "main:a.bin");

        Update(With("--mirror --filter=blob:none"));

        Assert.Single(lfs.Downloads);
    }

    [Fact]
    public void A_mirror_warns_when_a_setting_skips_its_lfs_objects()
    {
        var lfs = CommitLfsFile();
        var skipping = With("--mirror") with { Config = [new("filter.lfs.process", "git-lfs filter-process --skip")] };

        Clone(skipping);

        AssertWarned("gets no LFS objects");
        Assert.Empty(lfs.Downloads);
    }

    [Theory]
    [InlineData(".gitattributes")]
    [InlineData("assets/.gitattributes")]
    public void A_mirror_without_lfs_gets_the_objects_of_new_commits(string attributes)
    {
        Clone(With("--mirror"));
        var lfs = new LfsService(Server);
        Remote.Commit("main", Change.Text(attributes, LfsService.Attributes), lfs.AddText("assets/a.bin", "content"))
            .Commit("main", Change.Delete(attributes is ['.', ..] ? attributes : "assets/a.bin"));
        Push();

        Update(With("--mirror"));

        Assert.Single(lfs.Downloads);
    }

    [Fact]
    public void A_new_tag_on_an_old_commit_is_searched_as_any_tip_is()
    {
        var lfs = new LfsService(Server);
        Remote.Commit("main", Change.Text("a/.gitattributes", LfsService.Attributes), lfs.AddText("a/a.bin", "content"))
            .Commit("main", Change.Delete("a")).Build();
        Clone(With("--mirror"));
        Assert.Empty(lfs.Downloads);
        Remote.Tag("old", Remote.IdOf("main~")).Build();

        Update(With("--mirror"));

        Assert.Single(lfs.Downloads);
    }

    [Fact]
    public void History_that_is_known_to_have_no_lfs_is_not_read_again()
    {
        var old = Remote.IdOf(Push(path: "old.txt") + "^{tree}");
        Push();
        Push();
        Clone(With("--mirror"));
        var packs = Path.Join(Ours, "objects", "pack");
        Directory.Move(packs, Test.Scratch.PathOf("packs"));
        Directory.CreateDirectory(packs);
        var pack = File.ReadAllBytes(Directory.GetFiles(Test.Scratch.PathOf("packs"), "*.pack")[0]);
        Git.Execute(Ours, ["unpack-objects"], pack).EnsureSuccess();
        NativeFiles.DeleteFile(Path.Join(Ours, "objects", old[..2], old[2..]));
        Write($"objects/{old[..2]}/{old[2..]}", "reading this fails");
        File.Delete(Path.Join(Ours, "inventory"));

        for (var night = 0; night < 2; night++)
        {
            var tip = Push();
            var outcome = Update(With("--mirror"));
            Assert.Equal((tip, 0), (outcome.Commit.ToString(), outcome.Repairs.Count));
        }

        File.Delete(Path.Join(Ours, "fetched-refs"));
        Assert.NotEmpty(Update(With("--mirror")).Repairs);
    }
}
