using GitClone.Core.Checkout;
using static GitClone.Core.Tests.Checkout.CheckoutRig;

namespace GitClone.Core.Tests.Checkout;

public sealed class UpdateTests : IDisposable
{
    private static readonly Change[] Before =
    [
        Change.Text(".gitattributes", "*.dos eol=crlf\n"),
        Change.Text(".gitignore", "added\n"),
        .. "kept also edited mode to-folder to-link gone/deep/f to-file/f in/edited.dos out/edited"
            .Split(' ').Select(path => Change.Text(path, "old\n")),
        Change.Link("link", "kept"),
        Change.Gitlink("module", new string('1', 40)),
        Change.Gitlink("dropped", new string('1', 40)),
    ];

    private static readonly Change[] After =
    [
        .. "gone to-folder to-file link dropped".Split(' ').Select(Change.Delete),
        .. "edited added to-folder/f to-file link/f in/edited.dos in/new/f out/edited out/added"
            .Split(' ').Select(path => Change.Text(path, "new\n")),
        Change.Executable("mode", "old\n"),
        Change.Link("to-link", "kept"),
        Change.Gitlink("module", new string('2', 40)),
        Change.Gitlink("in/module", new string('2', 40)),
    ];

    private readonly CheckoutRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("status")]
    [InlineData("update-index --index-version 4")]
    [InlineData("update-index --split-index")]
    [InlineData("sparse-checkout set in")]
    [InlineData("sparse-checkout set --sparse-index in")]
    [InlineData("sparse-checkout set --no-cone /* !out/ !edited in/new")]
    [InlineData("update-index --skip-worktree kept")]
    [InlineData("update-index --assume-unchanged kept")]
    [InlineData("rm --cached also")]
    public void A_fast_forward_matches_git_and_keeps_local_work(string preparation)
    {
        Start();
        _rig.Clone(_rig.Theirs, "--no-checkout");
        Git.Run(_rig.Theirs, "reset", "--hard", "HEAD~");
        foreach (var clone in (string[])[_rig.Ours, _rig.Theirs])
        {
            Git.Run(clone, preparation.Split(' '));
            foreach (var name in (string[])["kept", "staged", "intended", "gone/untracked"])
            {
                _rig.Scratch.Write(Path.Combine(clone, name), "mine\n");
            }

            Git.Run(clone, "add", "staged");
            Git.Run(clone, "add", "--intent-to-add", "intended");
        }

        Git.Run(_rig.Theirs, "merge", "--ff-only", "origin/main");
        FastForward();

        _rig.AssertSameAsGit();
        Assert.Equal(Git.Run(_rig.Theirs, "ls-files", "-v"), _rig.Ask("ls-files", "-v"));
        Assert.Equal(Git.Run(_rig.Theirs, "status", "--porcelain", "--no-renames"), _rig.Status());
    }

    [Theory]
    [InlineData("edited", false)]
    [InlineData("edited", true)]
    [InlineData("in/edited.dos", false)]
    [InlineData("gone/deep/f", false)]
    [InlineData("added", false)]
    [InlineData("added/inner/f", false)]
    [InlineData("in/new", false)]
    [InlineData("in/new", true)]
    [InlineData("to-file/untracked", false)]
    public void Local_work_in_the_way_blocks_and_nothing_changes(string path, bool isStaged)
    {
        Start();
        _rig.Write(path, "own\n");
        _rig.Ask(isStaged ? ["add", path] : ["version"]);

        Assert.Contains($"'{path}", AssertUnchanged(ErrorId.UpdateBlocked).Message);
    }

    [Theory]
    [InlineData("update-index --chmod=+x edited")]
    [InlineData("rm edited")]
    public void An_index_that_cannot_be_carried_forward_blocks(string preparation)
    {
        Start();
        _rig.Ask(preparation.Split(' '));

        AssertUnchanged(ErrorId.UpdateBlocked);
    }

    [Fact]
    public void Unmerged_paths_a_damaged_index_and_a_lock_block()
    {
        Start();
        _rig.Write(".git/index.lock", "");
        AssertUnchanged(ErrorId.UpdateBlocked);
        File.Delete(_rig.PathOf(".git/index.lock"));

        _rig.AddConflict("conflict");
        AssertUnchanged(ErrorId.UpdateBlocked);

        _rig.Write(".git/index", "DIRC and then nonsense that is long enough");
        AssertUnchanged(ErrorId.UpdateBlocked);
    }

    [Fact]
    public void Content_that_cannot_be_made_changes_nothing()
    {
        Start();
        _rig.Write(".git/info/attributes", "added filter=broken\n");
        _rig.Ask("config", "filter.broken.required", "true");

        AssertUnchanged(ErrorId.CheckoutFailed);
    }

    [Fact]
    public void An_update_that_was_killed_half_way_finishes()
    {
        Start();
        var oldIndex = File.ReadAllBytes(_rig.PathOf(".git/index"));
        FastForward();
        _rig.Ask("update-ref", "HEAD", "HEAD~");
        File.WriteAllBytes(_rig.PathOf(".git/index"), oldIndex);
        _rig.Write("out/edited", "old\n");
        File.Delete(_rig.PathOf("out/added"));

        var outcome = _rig.Update(move => move with { IsResumed = true });

        Assert.Equal(15, outcome.FileCount);
        Assert.Equal(["in/module", "module"], Texts(outcome.Submodules.Select(module => module.Path)));
        _rig.AssertSameAsGit();
        _rig.AssertClean();
    }

    [Fact]
    public void A_racy_file_that_was_only_touched_stays_clean()
    {
        _rig.Settings.Add("core.trustCtime=false");
        Start();
        var moment = DateTime.UtcNow.AddHours(-1);
        File.SetLastWriteTimeUtc(_rig.PathOf("kept"), moment);
        _rig.Ask("update-index", "--refresh");
        File.SetLastWriteTimeUtc(_rig.PathOf("kept"), moment);
        File.SetLastWriteTimeUtc(_rig.PathOf(".git/index"), moment);

        FastForward();

        Assert.Empty(_rig.Ask("diff-files", "--name-only", "kept"));
    }

    [Fact]
    public void An_edit_that_only_the_age_of_the_index_reveals_still_shows_afterwards()
    {
        _rig.Settings.Add("core.trustCtime=false");
        Start();
        var moment = DateTime.UtcNow.AddHours(-1);
        File.SetLastWriteTimeUtc(_rig.PathOf("kept"), moment);
        _rig.Ask("update-index", "--refresh");
        _rig.Write("kept", "OLD\n");
        File.SetLastWriteTimeUtc(_rig.PathOf("kept"), moment);
        File.SetLastWriteTimeUtc(_rig.PathOf(".git/index"), moment);

        FastForward();

        Assert.Equal("M kept", _rig.Status());
    }

    [PosixTheory]
    [InlineData("text", "old\r\n")]
    [InlineData("text=auto", "old\r\n")]
    [InlineData("ident", "old\n$Id: stale $")]
    [InlineData("working-tree-encoding=UTF-16", "\u00FE\u00FF\0o\0l\0d\0\n")]
    [InlineData("filter=strip", "old\n# output\n")]
    public void A_file_that_git_calls_clean_does_not_block(string attribute, string content)
    {
        _rig.Settings.Add("filter.strip.clean=grep -v output");
        _rig.Commit(
            Change.Text(".gitattributes", $"f {attribute}\n"),
            Change.Text("f", attribute == "ident" ? "old\n$Id$" : "old\n"));
        _rig.Clone(_rig.Ours);
        File.WriteAllText(_rig.PathOf("f"), content, System.Text.Encoding.Latin1);
        Assert.Empty(_rig.Ask("diff", "--name-only"));
        File.SetLastWriteTimeUtc(_rig.PathOf("f"), DateTime.UnixEpoch.AddDays(1));
        _rig.Commit(Change.Text("f", "new\n"));

        FastForward();

        _rig.AssertSameAsGit();
    }

    [Fact]
    public void An_update_reads_only_the_trees_that_differ_and_describes_the_whole_work_tree()
    {
        _rig.Commit([.. "a/f b/deep/f c/f".Split(' ').Select(path => Change.Text(path, path))]);
        _rig.Checkout();
        _rig.Commit(Change.Text("a/f", "changed"));
        using var objects = _rig.OpenOwnObjects();
        var few = new PartialSource(objects);
        few.Fetch([.. "main main~ main: main~: main:a main~:a main:a/f".Split(' ')
            .Select(name => Core.Objects.ObjectId.Parse(_rig.Source.IdOf(name)))]);
        using var update = _rig.Plan(few);

        var outcome = update.Apply();

        Assert.Equal((3, 18), (outcome.FileCount, outcome.ByteCount));
        _rig.AssertSameAsGit();
        Assert.Equal(_rig.Source.IdOf("main:"), _rig.Ask("write-tree"));
    }

    [Fact]
    public void With_nothing_to_do_nothing_is_written_even_in_the_middle_of_a_merge()
    {
        _rig.Commit(Change.Text("f", "old\n"));
        _rig.Checkout();
        _rig.AddConflict("conflict");
        _rig.Write(".git/index.lock", "");
        Directory.SetLastWriteTimeUtc(_rig.GitDirectory, DateTime.UnixEpoch.AddDays(1));

        using (var objects = _rig.OpenOwnObjects())
        using (var update = _rig.Plan(objects))
        {
            Assert.Equal((false, 1), (update.HasChanges, update.Apply().FileCount));
        }

        Assert.Equal(DateTime.UnixEpoch.AddDays(1), Directory.GetLastWriteTimeUtc(_rig.GitDirectory));
        AssertFails(ErrorId.UpdateBlocked, () => _rig.Reset());
    }

    [Fact]
    public void A_split_index_with_added_replaced_and_deleted_entries_is_read()
    {
        _rig.Settings.Add("splitIndex.maxPercentChange=100");
        _rig.Commit([.. Enumerable.Range(100, 300).Select(number => Change.Text($"{number / 100}/{number}", "old"))]);
        _rig.Clone(_rig.Ours);
        _rig.Ask("update-index", "--split-index");
        _rig.Write("1/101", "replaced");
        _rig.Write("added", "added");
        _rig.Ask("add", "--all");
        _rig.Ask("rm", "-r", "2", "3/300", "3/398");
        var status = _rig.Status();
        _rig.Commit(Change.Text("3/399", "new"));

        FastForward();

        Assert.Equal((status, "new"), (_rig.Status(), _rig.Read("3/399")));
    }

    [Fact]
    public void A_first_checkout_keeps_the_files_of_the_user_or_is_blocked_by_them()
    {
        _rig.Commit(Change.Text("a/f", "theirs"), Change.Gitlink("module", new string('1', 40)));
        _rig.Options();
        _rig.Ask("update-ref", "-d", "HEAD");
        Array.ForEach(["a/f", "a/own", "module/own"], name => _rig.Write(name, "mine"));

        var error = Assert.Throws<CloneException>(() => _rig.Update());

        Assert.Contains("'a/f', 'module/own'", error.Message);
        Assert.Equal(Remedy.Reset, error.Remedy);
        Array.ForEach(["a/f", "module/own"], name => File.Delete(_rig.PathOf(name)));
        Assert.Single(FastForward().Submodules);
        Assert.Equal("?? a/own", _rig.Status());
    }

    [Fact]
    public void A_sha256_clone_with_a_reencoded_file_is_updated()
    {
        using var rig = new CheckoutRig(sha256: true);
        rig.Commit(Change.Text(".gitattributes", "f working-tree-encoding=UTF-16\n"), Change.Text("f", "old\n"));
        rig.Clone(rig.Ours);
        rig.Commit(Change.Text("f", "new\n"));

        rig.Update();

        rig.AssertSameAsGit();
        rig.AssertClean();
    }

    private CheckoutOutcome FastForward() => _rig.Update();

    private void Start()
    {
        _rig.Commit(Before);
        _rig.Clone(_rig.Ours);
        _rig.Commit(After);
    }

    private CloneException AssertUnchanged(ErrorId expected)
    {
        var files = WorkTreeSnapshot.Take(_rig.Ours);
        var index = File.ReadAllBytes(_rig.PathOf(".git/index"));
        var own = Directory.GetFileSystemEntries(_rig.GitDirectory).Order();

        var failure = Assert.ThrowsAny<CloneException>(FastForward);

        Assert.Equal(expected, failure.Id);
        Assert.Equal(files, WorkTreeSnapshot.Take(_rig.Ours));
        Assert.Equal(index, File.ReadAllBytes(_rig.PathOf(".git/index")));
        Assert.Equal(own, Directory.GetFileSystemEntries(_rig.GitDirectory).Order());
        return failure;
    }
}
