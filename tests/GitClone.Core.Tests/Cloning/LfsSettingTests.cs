using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Settings that keep LFS content away: in a mirror, in a reset, and in a restore from a backup.</summary>
public sealed class LfsSettingTests : CloneBench
{
    private readonly LfsService _lfs;

    public LfsSettingTests() => _lfs = CommitLfsFile();

    public static TheoryData<string, string> Switches => new()
    {
        { "filter.lfs.process", "git-lfs filter-process --skip" },
        { "filter.lfs.smudge", "cat" },
        { "lfs.fetchExclude", "*" },
        { "lfs.fetchInclude", "elsewhere" },
    };

    [Theory]
    [InlineData("skipDownloadErrors", "true", false)]
    [InlineData("skipDownloadErrors", "true", true)]
    [InlineData("fetchExclude", "old", false)]
    [InlineData("fetchExclude", "old", true)]
    [InlineData("fetchInclude", "/a.bin", false)]
    [InlineData("fetchInclude", "/a.bin", true)]
    public void A_mirror_skips_a_lost_object_with_a_warning(string name, string value, bool isInLfsConfig)
    {
        Remote.Commit("main", _lfs.AddText("old/lost.bin", "lost")).Commit("main", Change.Delete("old")).Build();
        File.Delete(_lfs.FileOf([.. "lost"u8]));
        AssertFails(ErrorId.CheckoutFailed, () => Update(With("--mirror")));
        if (isInLfsConfig)
        {
            Remote.Commit("main", Change.Text(".lfsconfig", $"[lfs]\n{name} = {value}\n")).Build();
        }

        Update(With(isInLfsConfig ? "--mirror" : $"--mirror --config=lfs.{name}={value}"));

        Assert.Contains("old/lost.bin", Assert.Single(Test.Warnings));
        Assert.Equal(["content"], StoredIn(Ours));
    }

    [Theory]
    [InlineData("-filter")]
    [InlineData("!filter")]
    [InlineData("filter=other")]
    public void A_reset_warns_of_the_pointers_that_the_clones_own_attributes_leave(string attribute)
    {
        Clone(Plain);
        Write(".git/info/attributes", $"*.bin {attribute}\n");
        Remote.Commit("main", _lfs.AddText("a.bin", "new")).Build();

        Reset(Plain);
        Write(".git/info/attributes", "");
        Reset(Plain);

        Assert.Contains("pointers: a.bin", Assert.Single(Test.Warnings));
        Assert.Equal("new", Read("a.bin"));
    }

    [Theory]
    [InlineData("one")]
    [InlineData("two")]
    public void A_mirror_gets_an_object_that_has_a_path_outside_the_excluded_ones(string excluded)
    {
        Remote.Commit("main", _lfs.AddText("one/b.bin", "twin"), _lfs.AddText("two/b.bin", "twin")).Build();

        Clone(With($"--mirror --config=lfs.fetchExclude={excluded}"));

        Assert.Equal(["content", "twin"], StoredIn(Ours));
        Assert.Empty(Test.Warnings);
    }

    [Theory]
    [MemberData(nameof(Switches))]
    [InlineData("lfs.url", "http://127.0.0.1:1/gone")]
    [InlineData("remote.origin.lfsurl", "http://127.0.0.1:1/gone")]
    [InlineData("lfs.skipDownloadErrors", "true")]
    public void A_reset_takes_back_what_a_job_has_set(string key, string value)
    {
        Clone(Plain);
        GitIn(Ours, "config", key, value);
        Remote.Commit("main", _lfs.AddText("a.bin", "new")).Build();

        Reset(Plain);

        Assert.Equal("new", Read("a.bin"));
        Assert.Contains(key, Assert.Single(Test.Warnings));
        Assert.DoesNotContain(value, GitIn(Ours, "config", "--local", "--default=", "--get", key));
    }

    [Fact]
    public void A_reset_takes_back_a_setting_of_the_work_tree_too()
    {
        Clone(Plain with { SkipLfs = true });
        GitIn(Ours, "config", "extensions.worktreeConfig", "true");
        GitIn(Ours, "config", "--worktree", "lfs.fetchExclude", "*");

        Reset(Plain);

        Assert.Equal("content", Read("a.bin"));
        Assert.Empty(GitIn(Ours, "config", "--default=", "--get", "lfs.fetchExclude"));
    }

    [Fact]
    public void A_reset_keeps_what_its_command_sets_and_a_filter_that_works()
    {
        var options = With("--config=lfs.fetchExclude=a.bin");
        Clone(options);
        GitIn(Ours, "config", "filter.lfs.clean", "git-lfs clean -- %f");

        Assert.Single(Reset(options).Checkout!.LfsPointers);

        Assert.Empty(Test.Warnings);
        Assert.Equal("git-lfs clean -- %f", GitIn(Ours, "config", "filter.lfs.clean"));
    }

    [Theory]
    [MemberData(nameof(Switches))]
    public void A_reset_that_follows_the_clone_warns_of_the_pointers(string key, string value)
    {
        Clone(Plain);
        GitIn(Ours, "config", key, value);
        Remote.Commit("main", _lfs.AddText("a.bin", "new")).Build();

        UpdateFolder(ExistingClone.Reset);

        Assert.Equal(LfsService.PointerTo([.. "new"u8]), Read("a.bin"));
        AssertWarned(key);
        AssertWarned("a.bin");
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("", true)]
    [InlineData("--mirror", false)]
    [InlineData("--mirror", true)]
    public void A_restore_takes_the_objects_of_the_backup_before_it_asks_a_host(string flags, bool isFileUrl)
    {
        var backup = BackUp();
        Server.ResetCounters();

        Clone(With(flags) with { Url = isFileUrl ? new Uri(backup).AbsoluteUri : backup });

        Assert.Equal(["content"], StoredIn(flags == "" ? Path.Join(Ours, ".git") : Ours));
        Assert.Equal(0, Server.RequestCount);
    }

    [Fact]
    public void A_restore_asks_the_host_for_what_the_backup_lacks()
    {
        var backup = BackUp();
        Remote.Commit("main", _lfs.AddText("b.bin", "later")).Build();
        Update(With("--mirror") with { Path = backup, SkipLfs = true });
        File.Delete(_lfs.FileOf([.. "content"u8]));

        Clone(Plain with { Url = backup });

        Assert.Equal(("content", "later"), (Read("a.bin"), Read("b.bin")));
    }

    [Fact]
    public void A_submodule_is_restored_from_its_own_backup()
    {
        BackUp();
        var top = Samples.Copy(Samples.PathOf("lib.git"), Test.Scratch.PathOf("backups/top.git")).Commit(
            "main",
            Change.Text(".gitmodules", "[submodule \"art\"]\npath = art\nurl = ../repo.git\n"),
            Change.Gitlink("art", Remote.IdOf("main"))).Build();
        Test.Scratch.Write("settings", "[protocol \"file\"]\nallow = always\n");
        using var allowing = new TestOperation(("GIT_CONFIG_GLOBAL", Test.Scratch.PathOf("settings")));
        using var session = new CloneSession(allowing.Operation.Host, new());
        Server.ResetCounters();

        session.Run(session.Plan(With("--recurse-submodules") with { Url = top }), Test, CancellationToken.None);

        Assert.Equal(("content", 0), (Read("art/a.bin"), Server.RequestCount));
    }

    private static string[] StoredIn(string gitDirectory) =>
    [
        .. Directory.GetFiles(Path.Join(gitDirectory, "lfs", "objects"), "*", SearchOption.AllDirectories)
            .Select(File.ReadAllText).Order(),
    ];

    private string BackUp()
    {
        Remote.Commit("main", Change.Text(".lfsconfig", $"[lfs]\nurl = {Plain.Url}/info/lfs\n")).Build();
        var backup = Test.Scratch.PathOf("backups/repo.git");
        Clone(With("--mirror") with { Path = backup });
        return backup;
    }
}
