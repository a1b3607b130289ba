using System.Text;
using GitClone.Core.Checkout;
using static GitClone.Core.Tests.Checkout.CheckoutRig;

namespace GitClone.Core.Tests.Checkout;

public sealed class ResetTests : IDisposable
{
    private static readonly string Pin = new('1', 40);

    private readonly CheckoutRig _rig = new();

    public ResetTests() => _rig.Commit(
        Change.Text(".gitignore", "*.log\n"),
        Change.Text("top", "one\ntwo\n"),
        Change.Text("a/f", "a\n"),
        Change.Text("b/f", "b\n"),
        Change.Gitlink("module", Pin));

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Staged_unstaged_and_ignored_work_in_the_way_comes_back_from_the_stash()
    {
        _rig.Checkout();
        _rig.Write("top", "staged\n");
        _rig.Write("intended", "intended\n");
        _rig.Ask("add", "top");
        _rig.Ask("add", "--intent-to-add", "intended");
        _rig.Ask("rm", "--cached", "a/f");
        _rig.Write("top", "edited\n");
        _rig.Write("a/f", "no longer tracked\n");
        _rig.Write("new.log/inner", "in the way\n");
        _rig.Write("notes", "not in the way\n");
        File.Delete(_rig.PathOf("b/f"));
        _rig.Commit(Change.Text("new.log", "theirs\n"));

        _rig.Reset();

        Assert.Equal("?? notes", _rig.Status());
        ApplyStash("HEAD~");
        Assert.Equal("D  a/f\n D b/f\nMM top\n?? a/\n?? intended\n?? notes", _rig.Status());
        Assert.Equal(
            ["staged", "edited\n", "no longer tracked\n", "in the way\n", "intended\n"],
            [_rig.Ask("show", ":top"), .. "top a/f new.log/inner intended".Split(' ').Select(_rig.Read)]);
    }

    [Theory]
    [InlineData("--assume-unchanged")]
    [InlineData("--skip-worktree")]
    public void An_edit_that_git_was_told_to_overlook_is_local_work(string flag)
    {
        _rig.Checkout();
        _rig.Ask("update-index", flag, "top", "a/f");
        _rig.Write("top", "hidden\n");

        _rig.Reset();

        _rig.AssertSameAsGit();
        Assert.Equal(Git.Run(_rig.Theirs, "ls-files", "-v"), _rig.Ask("ls-files", "-v"));
        Assert.Equal("hidden", _rig.Ask("show", $"{_rig.Stash}:top"));
    }

    [Theory]
    [InlineData("text eol=crlf", "mine\r\n", "mine\n")]
    [InlineData("text=auto", "one\r\ntwo\r\n", "one\r\ntwo\r\n")]
    [InlineData("text eol=crlf", "mixed\r\nends\n", "mixed\r\nends\n")]
    [InlineData("ident", "$Id: mine $\n", "$Id: mine $\n")]
    [InlineData("working-tree-encoding=UTF-16LE", "m\0e\0", "me")]
    public void The_stash_holds_what_git_would_store_unless_that_loses_bytes(string attribute, string file, string blob)
    {
        _rig.Commit(Change.Text(".gitattributes", $"top {attribute}\n"));
        _rig.Checkout();
        _rig.Write("top", file);

        _rig.Reset();

        Assert.Equal(blob, Encoding.UTF8.GetString(Git.Execute(_rig.Ours, ["show", $"{_rig.Stash}:top"]).Output));
    }

    [PosixTheory]
    [InlineData("tr A-Z a-z", "MINE\n", "mine")]
    [InlineData("tr A-Z a-z", "Mine\n", "Mine")]
    [InlineData("false", "MINE\n", "MINE")]
    public void A_clean_filter_is_applied_where_the_smudge_filter_undoes_it(string clean, string file, string blob)
    {
        _rig.Settings.AddRange("filter.up.smudge=tr a-z A-Z", $"filter.up.clean={clean}");
        _rig.Commit(Change.Text(".gitattributes", "top filter=up\n"));
        _rig.Checkout();
        _rig.Write("top", file);

        _rig.Reset();

        Assert.Equal((blob, "ONE\nTWO\n"), (_rig.Ask("show", $"{_rig.Stash}:top"), _rig.Read("top")));
    }

    [Fact]
    public void A_file_too_large_to_hold_is_converted_and_stashed_in_pieces()
    {
        _rig.Settings.Add("core.autocrlf=true");
        _rig.Checkout();
        var lines = string.Concat(Enumerable.Repeat(new string('x', 253) + "\r\n", 70_000));
        _rig.Write("top", lines);

        _rig.Reset();

        Assert.Equal($"{254 * 70_000}", _rig.Ask("cat-file", "-s", $"{_rig.Stash}:top"));
        ApplyStash("HEAD");
        Assert.True(lines == _rig.Read("top"));
    }

    [Fact]
    public void An_edit_after_the_stash_was_written_blocks_and_stays()
    {
        _rig.Checkout();
        _rig.Write("top", "saved\n");
        _rig.Commit(Change.Text("a/f", "new\n"));

        AssertFails(ErrorId.UpdateBlocked, () => _rig.Update(
            move => move with { IsReset = true }, meanwhile: () => _rig.Write("top", "not saved\n")));

        Assert.Equal(("not saved\n", "a\n"), (_rig.Read("top"), _rig.Read("a/f")));
    }

    [Fact]
    public void Local_work_is_not_destroyed_before_it_is_saved()
    {
        _rig.Checkout();
        _rig.Write("top", "mine\n");
        using var objects = _rig.OpenOwnObjects();
        using var update = _rig.Plan(objects, move => move with { IsReset = true });

        Assert.Throws<InvalidOperationException>(update.Apply);
    }

    [Fact]
    public void Work_on_an_unborn_head_is_stashed_on_an_empty_commit()
    {
        var options = _rig.Options();
        _rig.Ask("update-ref", "-d", "HEAD");
        _rig.Write("staged", "staged\n");
        _rig.Write("top", "untracked\n");
        _rig.Ask("add", "staged");

        _rig.Reset(options: options);

        _rig.AssertSameAsGit();
        ApplyStash($"{_rig.Stash}^");
        Assert.Equal(("A  staged\n?? top", "untracked\n"), (_rig.Status(), _rig.Read("top")));
    }

    [Fact]
    public void A_sha256_clone_gets_a_sha256_stash()
    {
        using var rig = new CheckoutRig(sha256: true);
        rig.Commit(Change.Text("a/f", "theirs"));
        rig.Checkout();
        rig.Write("a/f", "mine");

        rig.Reset();

        rig.AssertClean();
        rig.Ask("stash", "apply", rig.Stash!);
        Assert.Equal("mine", rig.Read("a/f"));
    }

    [Fact]
    public void A_clone_without_a_checkout_has_no_local_work()
    {
        _rig.Reset();

        Assert.Null(_rig.Stash);
        _rig.AssertSameAsGit();
        _rig.AssertClean();
    }

    [Fact]
    public void Touched_files_only_get_new_stat_data()
    {
        _rig.Settings.Add("core.autocrlf=true");
        _rig.Checkout();
        File.SetLastWriteTimeUtc(_rig.PathOf("top"), DateTime.UnixEpoch.AddDays(1));

        _rig.Reset();

        Assert.Equal((false, null), (_rig.HadChanges, _rig.Stash));
        Assert.Equal(DateTime.UnixEpoch.AddDays(1), File.GetLastWriteTimeUtc(_rig.PathOf("top")));
        _rig.AssertClean();
    }

    [Theory]
    [InlineData("--no-sparse-index")]
    [InlineData("--sparse-index")]
    public void Files_enter_and_leave_the_cone(string kind)
    {
        _rig.Checkout();
        _rig.Ask("sparse-checkout", "set", kind, "a");
        _rig.Ask("config", "core.sparseCheckout", "true");
        _rig.Ask("config", "core.sparseCheckoutCone", "true");
        new SparseCone(["b", "typo"], ignoreCase: false).Save(_rig.GitDirectory);
        _rig.Clone(_rig.Theirs, "--sparse");
        Git.Run(_rig.Theirs, "sparse-checkout", "set", "b");

        var outcome = _rig.Reset(options: _rig.Options() with { SparseFolders = ["b", "typo"] });

        _rig.AssertSameAsGit();
        Assert.Equal((null, 3), (_rig.Stash, outcome.FileCount));
        Assert.Contains("'typo'", Assert.Single(_rig.Warnings));
    }

    [Theory]
    [InlineData("false", "true")]
    [InlineData("true", "false")]
    public void Files_follow_a_change_of_autocrlf(string before, string after)
    {
        _rig.Settings.Add($"core.autocrlf={before}");
        _rig.Checkout();
        _rig.Ask("config", "core.autocrlf", after);
        _rig.Settings[^1] = $"core.autocrlf={after}";

        _rig.Reset();

        Assert.Null(_rig.Stash);
        _rig.AssertSameAsGit();
    }

    [Fact]
    public void Unchanged_blobs_follow_a_change_of_their_attributes()
    {
        _rig.Commit(Change.Text(".gitattributes", "top eol=crlf\nb/f working-tree-encoding=UTF-16LE\n"));
        _rig.Checkout();
        _rig.Commit(Change.Text(".gitattributes", "a/f eol=crlf\nb/f working-tree-encoding=UTF-16BE\n"));

        _rig.Reset();

        Assert.Null(_rig.Stash);
        _rig.AssertSameAsGit();
    }

    [Fact]
    public void A_path_that_cannot_be_written_is_listed_by_each_reset_and_is_no_local_work()
    {
        _rig.Checkout();
        _rig.Ask("config", "filter.broken.required", "true");
        _rig.Commit(
            Change.Text(".gitattributes", "top filter=broken\n"), Change.Text("top", "new\n"), Change.Text("a/f", "x"));

        Assert.Equal(["top"], FailedPaths(_rig.Reset()));
        Assert.Equal(["top"], FailedPaths(_rig.Reset()));

        Assert.Equal((null, "D top"), (_rig.Stash, _rig.Ask("diff-files", "--name-status").Replace('\t', ' ')));
        _rig.Ask("config", "--remove-section", "filter.broken");
        Assert.Empty(_rig.Reset().Failures);
        _rig.AssertSameAsGit();
    }

    [Theory]
    [InlineData("nested", "nested")]
    [InlineData("nested", "nested/file")]
    [InlineData("module", "module")]
    [InlineData("module", "module/file")]
    public void A_repository_in_the_way_blocks(string repository, string added)
    {
        _rig.Checkout();
        _rig.Ask("init", repository);
        _rig.Commit(Change.Delete("module"), Change.Text(added, "x"));

        // Only an untracked repository is deleted along with the other untracked files.
        var untracked = repository == "module" ? UntrackedFiles.Delete : UntrackedFiles.Keep;
        AssertFails(ErrorId.UpdateBlocked, () => _rig.Reset(untracked));
        AssertFails(ErrorId.UpdateBlocked, () => _rig.Update());

        Assert.True(File.Exists(_rig.PathOf($"{repository}/.git/HEAD")));
    }

    [Theory]
    [InlineData("module", true)]
    [InlineData("module/own", true)]
    [InlineData("module/own", false)]
    public void A_submodule_that_the_caller_empties_is_not_in_the_way(string added, bool isReset)
    {
        _rig.Checkout();
        _rig.Write("module/.git", "gitdir: elsewhere\n");
        _rig.Write("module/own", "the submodule's\n");
        _rig.Commit(Change.Delete("module"), Change.Text(added, "x"));

        _rig.Update(
            move => move with { IsReset = isReset, VacatedSubmodules = [ByteString.FromText("module")] },
            meanwhile: () => Array.ForEach(Directory.GetFiles(_rig.PathOf("module")), File.Delete));

        Assert.Null(_rig.Stash);
        _rig.AssertSameAsGit();
    }

    [PosixFact]
    public void Cleaning_spares_git_directories_submodules_and_what_links_lead_to()
    {
        var options = _rig.Options() with { GitDirectory = _rig.PathOf("deep/apart") };
        Directory.CreateDirectory(_rig.PathOf("deep"));
        _rig.Ask("init", "--separate-git-dir", options.GitDirectory);
        _rig.Checkout(options);
        var outside = _rig.Scratch.Write("outside/precious", "mine");
        Directory.CreateSymbolicLink(_rig.PathOf("a/door"), Path.GetDirectoryName(outside)!);
        Directory.CreateDirectory(_rig.PathOf("b/empty"));
        _rig.Ask("init", "nested");
        _rig.Ask("init", "module");
        Array.ForEach(["build.log", "deep/stray", "module/own", "new"], name => _rig.Write(name, "mine\n"));
        _rig.Commit(Change.Text("new", "theirs\n"));

        _rig.Reset(UntrackedFiles.Delete, options with { Commit = _rig.Options().Commit });

        var left = WorkTreeSnapshot.Take(_rig.Ours).Select(line => line.Split(' ')[0])
            .Where(path => !path.Contains("/.git/") && !path.Contains("apart/"));
        Assert.Equal(
            ".gitignore a a/f b b/f deep deep/apart module module/.git module/own new top", string.Join(' ', left));
        Assert.Equal(("new", true), (_rig.Ask("ls-tree", "--name-only", $"{_rig.Stash}^3"), File.Exists(outside)));
    }

    [Fact]
    public void Removing_all_counts_untracked_files_as_local_work_and_absent_files_not()
    {
        static WorkTreeMove RemoveAll(WorkTreeMove move) =>
            move with { IsReset = true, RemovesAll = true, Untracked = UntrackedFiles.Stash };
        _rig.Checkout();
        File.Delete(_rig.PathOf("a/f"));
        using (var objects = _rig.OpenOwnObjects())
        using (var dryRun = _rig.Plan(objects, RemoveAll))
        {
            Assert.False(dryRun.HasLocalWork);
        }

        _rig.Write("b/build.log", "mine\n");
        _rig.Update(RemoveAll);

        Assert.Empty(WorkTreeSnapshot.Take(_rig.Ours));
        Assert.Equal("mine", _rig.Ask("show", $"{_rig.Stash}^3:b/build.log"));
        _rig.Update(RemoveAll);
        Assert.Equal((false, null), (_rig.HadChanges, _rig.Stash));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Colliding_names_are_no_local_work_and_take_turns_having_the_file(bool isReset)
    {
        CheckoutOutcome Update() => _rig.Update(
            move => move with { IsReset = isReset }, _rig.Options() with { Rules = PathRules.Windows });
        _rig.Commit(Change.Text("NAME", "upper"));
        _rig.Checkout(_rig.Options() with { Rules = PathRules.Windows });
        _rig.Ask("update-ref", "HEAD", _rig.Source.IdOf("main"));

        _rig.Commit(Change.Text("name", "lower"));
        Assert.Equal(["NAME", "name"], Texts(Update().Collisions));
        _rig.Commit(Change.Text("NAME", "changed"));
        Assert.Equal((5, null, "lower"), (Update().FileCount, _rig.Stash, _rig.Read("name")));
        _rig.Commit(Change.Delete("name"));
        Assert.Empty(Update().Collisions);

        Assert.Null(_rig.Stash);
        _rig.AssertSameAsGit();
    }

    private void ApplyStash(string onto)
    {
        _rig.Ask("checkout", "--detach", onto);
        _rig.Ask("stash", "apply", "--index", _rig.Stash!);
    }
}
