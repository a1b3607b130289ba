using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

public sealed class LockFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_lock_keeps_git_out_until_it_is_disposed_and_the_file_can_be_replaced_twice()
    {
        var path = _scratch.Write("config", "");
        using (var file = LockFile.Acquire(path))
        {
            file.Commit("[a]\nb = 1\n"u8);
            Assert.NotEqual(0, Git.Execute(_scratch.Root, ["config", "-f", path, "a.b", "git"]).ExitCode);
            Assert.Null(LockFile.TryAcquire(path));
            file.Commit("[a]\nb = 2\n"u8);
            file.Content.Write("never committed"u8);
        }

        Assert.Equal("2", Git.Run(_scratch.Root, "config", "-f", path, "a.b"));
        Assert.Equal(["config"], Files());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_marked_lock_that_no_process_holds_is_taken_over(bool lostItsText)
    {
        _scratch.Write("index.lock", lostItsText ? new string('\0', 9) : "GitClone\n");
        using (var file = LockFile.Acquire(_scratch.PathOf("index")))
        {
            file.Commit("new"u8);
        }

        Assert.Equal(["index"], Files());
    }

    [Theory]
    [InlineData("")]
    [InlineData("123456789")]
    public void A_lock_that_may_be_that_of_git_is_named_and_left(string content)
    {
        var path = _scratch.Write("index.lock", content);

        var error = Assert.Throws<CloneException>(() => LockFile.Acquire(path[..^5], ErrorId.UpdateBlocked));

        Assert.Equal((ErrorId.UpdateBlocked, content), (error.Id, File.ReadAllText(path)));
        Assert.Contains(path, error.Message);
        Assert.Equal(["index.lock"], Files());
    }

    [Fact]
    public void Only_our_own_abandoned_files_are_removed()
    {
        string[] ours =
        [
            "config.lock", "refs/heads/a/b.lock", "logs/HEAD.lock", "shallow.tmp", "reftable/unlisted.ref",
            $"refs/tags/{AbandonedFiles.NewDraftName()}",
        ];
        string[] others =
        [
            "modules/sub/index.lock", "notes.tmp", "refs/heads/topic.tmp", "reftable/listed.ref",
            "worktrees/other/index.lock",
        ];
        Array.ForEach([.. ours, .. others], name => _scratch.Write(name, "GitClone\n"));
        _scratch.Write("reftable/tables.list", "listed.ref\n");
        _scratch.Write("HEAD.lock", "");
        Array.ForEach(ours, name => File.SetLastWriteTimeUtc(_scratch.PathOf(name), DateTime.UtcNow.AddDays(-1)));

        using (var inUse = LockFile.Acquire(_scratch.PathOf("index")))
        {
            inUse.Content.Write("new"u8);
            LockFile.RemoveAbandoned(_scratch.Root);
            Assert.Contains("index.lock", Files());
            inUse.Commit();
        }

        Assert.Equal(
            others.Concat(["HEAD.lock", "index", "reftable/tables.list"]).Order(StringComparer.Ordinal), Files());
    }

    [Theory]
    [InlineData("worktrees/other/HEAD", true)]
    [InlineData("description", false)]
    public void A_new_draft_stays_only_if_a_run_in_another_work_tree_may_be_renaming_it(string other, bool stays)
    {
        _scratch.Write(other, "");
        string[] drafts = [_scratch.Write(AbandonedFiles.NewDraftName(), "new"), _scratch.Write("shallow.tmp", "new")];

        LockFile.RemoveAbandoned(_scratch.Root);

        Assert.Equal([stays, stays], drafts.Select(File.Exists));
    }

    private IEnumerable<string> Files() => Directory.GetFiles(_scratch.Root, "*", SearchOption.AllDirectories)
        .Select(path => Path.GetRelativePath(_scratch.Root, path).Replace('\\', '/'))
        .Order(StringComparer.Ordinal);
}
