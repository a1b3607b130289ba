using System.Text;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>What is saved under refs/kept keeps its LFS content when git-lfs prunes.</summary>
public sealed class KeptLfsTests : CloneBench
{
    private readonly LfsService _lfs;

    public KeptLfsTests() => _lfs = CommitLfsFile();

    private string GitDirectory => Path.Join(Ours, ".git");

    [GitLfsTheory]
    [InlineData("a.bin", false)]
    [InlineData("a.bin", true)]
    [InlineData("new.bin", false)]
    [InlineData("new.bin", true)]
    public void A_stash_can_be_applied_right_after_a_prune(string path, bool isStaged)
    {
        Clone(Plain);
        Write(path, "my drawing");
        if (isStaged)
        {
            WithLfs(Ours, "add", path);
        }

        Remote.Commit("main", _lfs.AddText("new.bin", "theirs")).Build();
        var stash = Assert.Single(Reset(Plain).KeptRefs).ToText();

        WithLfs(Ours, "lfs", "prune");
        WithLfs(Ours, "checkout", "--detach", stash + "^");
        WithLfs(Ours, "stash", "apply", "--index", stash);

        Assert.Equal("my drawing", Read(path));
    }

    [GitLfsFact]
    public void A_new_file_from_a_stash_can_be_staged_as_a_pointer_again()
    {
        Clone(Plain);
        Write("new.bin", "mine");
        WithLfs(Ours, "add", "new.bin");
        WithLfs(Ours, "stash", "apply", Assert.Single(Reset(Plain).KeptRefs).ToText());

        WithLfs(Ours, "add", "--renormalize", "new.bin");

        Assert.Equal(LfsService.PointerTo([.. "mine"u8]).Trim(), GitIn(Ours, "cat-file", "blob", ":new.bin"));
    }

    [GitLfsFact]
    public void A_version_that_was_only_staged_comes_back_with_the_next_run()
    {
        Clone(Plain);
        Write("a.bin", "staged");
        WithLfs(Ours, "add", "a.bin");
        Write("a.bin", "edited later");
        var stash = Assert.Single(Reset(Plain).KeptRefs).ToText();
        WithLfs(Ours, "lfs", "prune");

        Update(Plain);

        Assert.Equal("staged", WithLfs(Ours, "cat-file", "--filters", stash + "^2:a.bin"));
        Assert.Equal([OidOf("staged")], KeptOids(GitDirectory));
    }

    [GitLfsFact]
    public void The_content_of_every_unpushed_commit_comes_back_with_the_next_run()
    {
        Clone(Plain);
        CommitWithLfs(Ours, "first");
        CommitWithLfs(Ours, "second");
        var kept = Assert.Single(Reset(Plain).KeptRefs).ToText();
        WithLfs(Ours, "lfs", "prune");

        Update(Plain);

        Assert.Equal("first", WithLfs(Ours, "cat-file", "--filters", kept + "~:a.bin"));
        Assert.Equal("second", WithLfs(Ours, "cat-file", "--filters", kept + ":a.bin"));
        Assert.Equal(new[] { OidOf("first"), OidOf("second") }.Order(), KeptOids(GitDirectory));
        Assert.Single(_lfs.Downloads);
    }

    [GitLfsFact]
    public void A_clone_of_the_pruned_clone_gets_the_kept_content()
    {
        Clone(Plain);
        CommitWithLfs(Ours, "mine");
        var kept = Assert.Single(Reset(Plain).KeptRefs).ToText();
        WithLfs(Ours, "lfs", "prune");

        Clone(new() { Url = Ours, Path = Test.Scratch.PathOf("restored"), Revision = kept });

        Assert.Equal("mine", File.ReadAllText(Test.Scratch.PathOf("restored/a.bin")));
    }

    [GitLfsFact]
    public void Refs_that_were_saved_without_their_content_get_it_kept()
    {
        Clone(Plain);
        CommitWithLfs(Ours, "mine");
        Reset(Plain);
        NativeFiles.DeleteTree(Path.Join(GitDirectory, "lfs", "kept"));

        Update(Plain);

        Assert.Equal([OidOf("mine")], KeptOids(GitDirectory));
    }

    [GitLfsTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_submodule_keeps_the_content_of_its_commits(bool isRemoved)
    {
        var top = Serve("lib.git", "top.git").Commit(
            "main",
            Change.Text(".gitmodules", "[submodule \"art\"]\npath = art\nurl = ../repo.git\n"),
            Change.Gitlink("art", Remote.IdOf("main")));
        top.Build();
        var options = Plain with { Url = Server.UrlOf("top.git"), RecurseSubmodules = true };
        Clone(options);
        CommitWithLfs(Path.Join(Ours, "art"), "mine");
        if (isRemoved)
        {
            top.Commit("main", Change.Delete("art"), Change.Delete(".gitmodules")).Build();
        }

        Reset(options);

        Assert.Equal([OidOf("mine")], KeptOids(Path.Join(GitDirectory, "modules", "art")));
    }

    [GitLfsFact]
    public void A_mirror_keeps_the_content_of_history_that_the_host_has_dropped()
    {
        var options = With("--mirror") with { KeepReplacedRefs = true };
        var before = Remote.IdOf("main");
        Remote.Commit("main", _lfs.AddText("a.bin", "withdrawn")).Build();
        Update(options);
        Remote.Run("update-ref", "refs/heads/main", before);
        File.Delete(_lfs.FileOf([.. "withdrawn"u8]));
        Assert.NotEmpty(Update(options).KeptRefs);
        WithLfs(Ours, "lfs", "prune");

        Update(options);

        var stored = Directory.GetFiles(Path.Join(Ours, "lfs", "objects"), "*", SearchOption.AllDirectories);
        Assert.Contains("withdrawn", stored.Select(File.ReadAllText));
        Assert.Empty(Test.Warnings);
    }

    private static string OidOf(string content) => LfsService.OidOf(Encoding.UTF8.GetBytes(content));

    private static string[] KeptOids(string gitDirectory) =>
    [
        .. Directory.GetFiles(Path.Join(gitDirectory, "lfs", "kept"), "*", SearchOption.AllDirectories)
            .Select(path => Path.GetFileName(path)).Order(),
    ];

    private static string WithLfs(string folder, params string[] arguments) => GitIn(
        folder, ["-c", "filter.lfs.process=git-lfs filter-process", "-c", "filter.lfs.required=true", .. arguments]);

    private static void CommitWithLfs(string folder, string content)
    {
        File.WriteAllText(Path.Join(folder, "a.bin"), content);
        WithLfs(folder, "commit", "--message", content, "a.bin");
    }
}
