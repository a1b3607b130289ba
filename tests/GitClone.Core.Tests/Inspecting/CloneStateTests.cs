using GitClone.Core.Inspecting;
using GitClone.Core.Tests.Storage;

namespace GitClone.Core.Tests.Inspecting;

public sealed class CloneStateTests : IDisposable
{
    private readonly InspectionRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("--object-format=sha256", "-q", "gc -q")]
    [InlineData("--template=", "--depth=1", "update-index --split-index")]
    [InlineData("--template=", "--filter=blob:none", "sparse-checkout set --sparse-index a")]
    [InlineData("--template=", "--filter=tree:0", "update-index --index-version 4")]
    [InlineData("--template=", "--reference=origin", "config core.autocrlf true")]
    [InlineData("--template=", "--separate-git-dir=elsewhere", "config status.showUntrackedFiles all")]
    public void The_status_is_that_of_git_in_each_kind_of_clone(string init, string clone, string then)
    {
        _rig.CreateOrigin(options: init);
        _rig.Clone(clone);
        _rig.Run("clone", then);

        AssertCleanAndThenDirty("clone");
    }

    [Fact]
    public void A_linked_work_tree_has_its_own_branch_and_status()
    {
        CreateClone();
        _rig.Run("clone", "worktree add -q ../linked side");

        AssertCleanAndThenDirty("linked");
        Assert.Equal(new Upstream("origin/side", 0, 0), _rig.State("linked").Upstream);
        Assert.Equal("", _rig.AssertStatusAsGit());
    }

    [Theory]
    [InlineData("merge origin/main", "Merge")]
    [InlineData("rebase origin/main", "Rebase")]
    [InlineData("cherry-pick origin/main", "CherryPick")]
    [InlineData("revert HEAD~2", "Revert")]
    [InlineData("bisect start", "Bisect")]
    public void What_git_is_in_the_middle_of_is_named(string command, string expected) =>
        AssertInProgress("-q", command, expected);

    [ReftableTheory]
    [InlineData("cherry-pick origin/main", "CherryPick")]
    public void A_reftable_knows_what_is_in_progress(string command, string expected) =>
        AssertInProgress("--ref-format=reftable", command, expected);

    [Fact]
    public void Commits_are_counted_as_git_counts_them_across_merges()
    {
        CreateClone();
        _rig.Commit("origin", "theirs", "1");
        _rig.Commit("clone", "ours", "1");
        _rig.Run("clone", "pull -q --no-rebase --no-edit", "branch --no-track pushed origin/main~", "branch work");
        _rig.Run("origin", "checkout -q side");
        _rig.Commit("origin", "aside", "1");
        _rig.Run("origin", "checkout -q main", "merge -q --no-edit side");
        _rig.Commit("clone", "ours", "2");
        _rig.Run("clone", "fetch -q", "update-ref refs/kept/1/stash HEAD");
        foreach (var text in (string[])["x", "y"])
        {
            _rig.Write("clone/top", text);
            _rig.Run("clone", "stash -q");
        }

        var state = _rig.State();

        Assert.Equal("3\t2", _rig.Ask("clone", "rev-list --left-right --count HEAD...@{u}"));
        Assert.Equal(new Upstream("origin/main", 3, 2), state.Upstream);
        Assert.Equal(["main", "work"], state.UnpushedBranches);
        Assert.Equal((2, "refs/kept/1/stash"), (state.StashCount, Assert.Single(state.KeptRefs).ToString()));

        _rig.Run("clone", "update-ref -d refs/remotes/origin/main");
        Assert.Equal(new Upstream("origin/main", null, null), _rig.State().Upstream);
        _rig.Run("clone", "branch -q -u work");
        Assert.Equal(new Upstream("work", 1, 0), _rig.State().Upstream);
        _rig.Run("clone", "checkout -q --detach");
        Assert.Null(_rig.State().Upstream);
    }

    [Theory]
    [InlineData("none", "unstaged lib", "unstaged lib", "unstaged lib")]
    [InlineData("untracked", "", "unstaged lib", "unstaged lib")]
    [InlineData("dirty", "", "", "unstaged lib")]
    [InlineData("all", "", "", "")]
    public void A_submodule_counts_as_its_setting_says(string ignore, string untracked, string edited, string moved)
    {
        CreateClone();
        _rig.Run("clone", "submodule -q add ../origin lib", $"config -f .gitmodules submodule.lib.ignore {ignore}");
        _rig.Run("clone", "add .gitmodules", "commit -qm lib");

        _rig.Write("clone/lib/new", "new");
        Assert.Equal(untracked, _rig.AssertStatusAsGit());
        _rig.Write("clone/lib/top", "edited");
        Assert.Equal(edited, _rig.AssertStatusAsGit());
        Assert.Equal("top", Assert.Single(Assert.Single(_rig.State().Submodules).Status.Unstaged).ToString());
        _rig.Run("clone/lib", "commit -qam moved");
        Assert.Equal(moved, _rig.AssertStatusAsGit());
    }

    [PosixFact]
    public void A_clean_filter_decides_what_has_changed()
    {
        CreateClone();
        _rig.Run("clone", "config filter.sorted.clean sort");
        _rig.Write("clone/.gitattributes", "list filter=sorted\n");
        _rig.Commit("clone", "list", "b\na\n");

        _rig.Write("clone/list", "a\nb\n");
        Assert.Equal("", _rig.AssertStatusAsGit());
        _rig.Write("clone/list", "a\nc\n");
        Assert.Equal("unstaged list", _rig.AssertStatusAsGit());
    }

    [Fact]
    public void An_edit_that_keeps_size_and_time_is_found()
    {
        CreateClone();
        var (file, future) = (_rig.PathOf("clone/top"), DateTime.UtcNow.AddHours(1));
        File.SetLastWriteTimeUtc(file, future);
        _rig.Run("clone", "update-index --refresh");
        File.WriteAllText(file, "4\n");
        File.SetLastWriteTimeUtc(file, future);

        Assert.Equal("unstaged top", _rig.AssertStatusAsGit());
    }

    [Fact]
    public void A_large_index_is_compared_in_parts()
    {
        _rig.Run("", "init -q clone");
        for (var number = 0; number < 2500; number++)
        {
            _rig.Write($"clone/{number % 10}/{number}", "text");
        }

        _rig.Run("clone", "add -A", "commit -qm many");
        _rig.Write("clone/0/0", "TEXT");
        File.Delete(_rig.PathOf("clone/9/999"));

        Assert.Equal("unstaged 0/0, unstaged 9/999", _rig.AssertStatusAsGit());
    }

    [LinuxFact]
    public void A_folder_that_cannot_be_written_is_read_and_checked()
    {
        CreateClone();
        _rig.Write("clone/top", "edited");
        ChangeModes("a-w");
        var thrown = Unprivileged.Run(() =>
        {
            Assert.Throws<UnauthorizedAccessException>(() => _rig.Write("clone/.git/objects/pack/probe", ""));
            Assert.Single(_rig.State().Status.Unstaged);
            Assert.Empty(_rig.Check().Problems);
        });
        ChangeModes("u+w");

        Assert.Null(thrown);
    }

    [PrivilegedFact]
    public void A_clone_of_another_user_needs_safe_directory()
    {
        CreateClone();
        RunProgram("chown", "-R", "12345", _rig.PathOf("clone"));

        Assert.Equal(ErrorId.UnsafeContent, Assert.Throws<CloneException>(() => _rig.State()).Id);
        Assert.Equal(ErrorId.UnsafeContent, Assert.Throws<CloneException>(() => _rig.Check()).Id);

        using var trusting = new TestOperation(
            ("GIT_CONFIG_COUNT", "1"), ("GIT_CONFIG_KEY_0", "safe.directory"),
            ("GIT_CONFIG_VALUE_0", _rig.PathOf("clone")));
        using var session = new InspectionSession(trusting.Operation.Host);
        var (folder, gitDirectory) = (_rig.PathOf("clone"), _rig.PathOf("clone/.git"));
        Assert.Equal("main", session.ReadState(folder, gitDirectory, trusting, default).Description.Branch);
        Assert.Empty(session.Check(folder, gitDirectory, trusting, default).Problems);
    }

    private static void RunProgram(string name, params string[] arguments)
    {
        using var program = System.Diagnostics.Process.Start(name, arguments);
        program.WaitForExit();
        Assert.Equal(0, program.ExitCode);
    }

    private void ChangeModes(string change) => RunProgram("chmod", "-R", change, _rig.PathOf("clone"));

    private void CreateClone(string options = "-q")
    {
        _rig.CreateOrigin();
        _rig.Clone(options);
    }

    private void AssertCleanAndThenDirty(string name)
    {
        Assert.Equal("", _rig.AssertStatusAsGit(name));

        _rig.Write($"{name}/a/staged", "new");
        _rig.Run(name, "add a/staged");
        _rig.Write($"{name}/top", "edited");
        _rig.Write($"{name}/b/two", "TWO\n");
        _rig.Write($"{name}/b/new/file", "new");

        Assert.StartsWith(
            "staged a/staged, unstaged b/two, unstaged top, untracked b/new/", _rig.AssertStatusAsGit(name));
    }

    private void AssertInProgress(string options, string command, string expected)
    {
        CreateClone(options);
        _rig.Commit("origin", "top", "theirs\n");
        _rig.Commit("clone", "top", "ours\n");
        _rig.Run("clone", "fetch -q");
        Assert.Null(_rig.State().InProgress);

        _rig.TryGit("clone", command);

        Assert.Equal(expected, _rig.State().InProgress.ToString());
        Assert.Equal(expected != "Bisect", _rig.AssertStatusAsGit().Contains("conflicted top", default));
    }
}
