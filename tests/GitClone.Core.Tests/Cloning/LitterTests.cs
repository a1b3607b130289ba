using System.Runtime.Versioning;
using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A reset gets past what the last job has left in the folder.</summary>
public sealed class LitterTests : CloneBench
{
    private const UnixFileMode ReadOnly = UnixFileMode.UserRead | UnixFileMode.UserExecute;

    private CloneOptions Cleaning => With("--recurse-submodules") with { Clean = true };

    [Theory]
    [InlineData("deps/foo/a", "new")]
    [InlineData("deps/foo/a", "theirs")]
    [InlineData("deps/foo", "new")]
    [InlineData("deps", "new")]
    public void An_untracked_repository_in_the_way_goes_only_with_Clean(string added, string text)
    {
        Clone(Plain);
        GitIn(Ours, "init", "deps/foo");
        Write("deps/foo/a", "theirs");
        Remote.Commit("main", Change.Text(added, text)).Build();
        if (text == "new")
        {
            Assert.Equal(Remedy.Clean, AssertFails(ErrorId.UpdateBlocked, () => Reset(Plain)).Remedy);
        }

        Reset(Cleaning);

        Assert.False(Path.Exists(Path.Join(Ours, "deps/foo/.git")));
        Assert.Equal(text, Read(added));
        AssertSound();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_repository_that_is_named_or_excluded_still_blocks(bool isNamed)
    {
        Clone(Plain);
        GitIn(Ours, "init", "deps/foo");
        Push(path: "deps");
        using var session = new CloneSession(Test.Operation.Host, new());
        var plan =
            session.Plan(Cleaning with { IfExists = ExistingClone.Reset, CleanExclude = isNamed ? [] : ["foo/"] });
        plan.Spared.Add(Path.Join(Ours, "deps", isNamed ? "foo" : "other"));

        var error = AssertFails(ErrorId.UpdateBlocked, () => session.Run(plan, Test, CancellationToken.None));

        Assert.Equal(Remedy.None, error.Remedy);
        Assert.True(File.Exists(Path.Join(Ours, "deps/foo/.git/HEAD")));
    }

    [LinuxFact]
    [SupportedOSPlatform("linux")]
    public void Read_only_folders_do_not_stop_a_reset()
    {
        var library = Serve("lib.git", "lib.git");
        Remote.Commit("main", Change.Text("locked/changed", "1"), Change.Text("gone/deep/f", "1"));
        PushSubmodule("lib", "lib", library.IdOf("main"));
        Clone(Cleaning with { IfExists = ExistingClone.Reset });
        GitIn(Ours, "init", "vendor");
        string[] litter = ["cache/mod/f", "locked/stray", "taken/inner/f", "lib/out/f", "hidden/f"];
        Array.ForEach(litter, path => Write(path, "litter"));
        Remote.Commit(
            "main", Change.Text("locked/changed", "2"), Change.Delete("gone"), Change.Text("taken", "2"),
            Change.Text("vendor/f", "2"));
        PushSubmodule("lib", "lib", Push(path: "lib.c", to: library));
        var folders = Directory.GetDirectories(Ours, "*", SearchOption.AllDirectories)
            .Where(folder => !folder.StartsWith(Path.Join(Ours, ".git"), StringComparison.Ordinal));
        foreach (var folder in folders.Append(Ours))
        {
            File.SetUnixFileMode(folder, folder.EndsWith("hidden", StringComparison.Ordinal) ? 0 : ReadOnly);
        }

        Assert.Null(Unprivileged.Run(() => Reset(Cleaning)));

        Assert.Equal("2", Read("locked/changed"));
        Assert.DoesNotContain(litter, path => Path.Exists(Path.Join(Ours, path)));
        AssertSound();
    }

    [Fact]
    public void The_read_only_attribute_does_not_stop_a_reset()
    {
        Push(path: "tracked/f");
        Clone(Plain);
        string[] files = [Write("cache/mod/f", "litter"), Write("taken/f", "litter"), Path.Join(Ours, "tracked/f")];
        foreach (var path in files.Concat(files.Select(file => Path.GetDirectoryName(file)!)))
        {
            File.SetAttributes(path, File.GetAttributes(path) | FileAttributes.ReadOnly);
        }

        Remote.Commit("main", Change.Delete("tracked"), Change.Text("taken", "new")).Build();

        Reset(Cleaning);

        Assert.DoesNotContain(files, Path.Exists);
        AssertSound();
    }

    [Theory]
    [InlineData("site", true)]
    [InlineData("../site", false)]
    public void A_work_tree_that_is_gone_or_cleaned_away_does_not_hold_its_branch(string folder, bool cleans)
    {
        Clone(Plain);
        GitIn(Ours, "worktree", "add", folder, "feature");
        if (!cleans)
        {
            NativeFiles.DeleteTree(Path.GetFullPath(folder, Ours));
        }

        Assert.Equal("feature", Reset(Plain with { Branch = "feature", Clean = cleans }).Branch);

        Assert.Single(GitIn(Ours, "worktree", "list").Split('\n'));
        AssertSound();
    }

    [Theory]
    [InlineData("locked")]
    [InlineData("excluded")]
    public void A_work_tree_that_must_stay_keeps_its_folder_and_its_branch(string reason)
    {
        Clone(Plain);
        GitIn(Ours, "worktree", "add", reason, "feature");
        if (reason == "locked")
        {
            GitIn(Ours, "worktree", "lock", reason);
        }

        var options = Cleaning with { CleanExclude = ["excluded/"] };

        AssertFails(ErrorId.UpdateBlocked, () => Reset(options with { Branch = "feature" }));
        Reset(options);

        AssertSound(Path.Join(Ours, reason));
    }

    [Fact]
    public void The_record_of_an_absent_work_tree_outside_goes_only_for_its_branch_and_with_a_warning()
    {
        Clone(Plain);
        GitIn(Ours, "worktree", "add", "../site", "feature");
        var moved = Path.GetFullPath("../moved", Ours);
        Directory.Move(Path.GetFullPath("../site", Ours), moved);

        Reset(Cleaning);

        Assert.Equal("feature", GitIn(moved, "branch", "--show-current"));
        Assert.Empty(Test.Warnings);

        Reset(Cleaning with { Branch = "feature" });

        Assert.Single(Test.Warnings, warning => warning.Contains("record was removed"));
    }

    [Theory]
    [InlineData("lib", "../trees/a")]
    [InlineData(".", "lib/trees/a")]
    [InlineData("vendor", "../trees/a")]
    public void A_locked_work_tree_stays_whichever_repository_it_belongs_to(string owner, string folder)
    {
        var library = Serve("lib.git", "lib.git");
        PushSubmodule("lib", "lib", library.IdOf("main"));
        Reset(Cleaning);
        GitIn(Ours, "clone", library.Path, "vendor");
        var repository = Path.GetFullPath(owner, Ours);
        GitIn(repository, "worktree", "add", "--detach", "--lock", folder);
        var tree = Path.GetFullPath(folder, repository);
        File.WriteAllText(Path.Join(tree, "mine"), "edit");
        File.WriteAllText(tree + ".stray", "litter");

        Reset(Cleaning);

        Assert.Equal("?? mine", GitIn(tree, "status", "--porcelain"));
        Assert.False(File.Exists(tree + ".stray"));
    }

    [Fact]
    public void A_locked_work_tree_stays_after_its_clone_was_renamed()
    {
        var earlier = CloneWithGit();
        GitIn(earlier, "worktree", "add", "--detach", "--lock", "trees/a");
        Directory.CreateDirectory(Path.GetDirectoryName(Ours)!);
        Directory.Move(earlier, Ours);
        Write("trees/a/mine", "edit");

        Reset(Cleaning);

        Assert.Equal("edit", Read("trees/a/mine"));
    }

    [Fact]
    public void A_named_work_tree_keeps_its_repository()
    {
        Clone(Plain);
        GitIn(Ours, "clone", Remote.Path, "dep");
        GitIn(Path.Join(Ours, "dep"), "worktree", "add", "--detach", "../site");

        CleanSparing("site");

        AssertSound(Path.Join(Ours, "site"));
        AssertSound(Path.Join(Ours, "dep"));
    }

    [LinuxFact]
    public void The_links_on_the_way_to_a_named_folder_stay()
    {
        Clone(Plain);
        Write("../big/dep/mine", "edit");
        Directory.CreateSymbolicLink(Path.Join(Ours, "deps"), "volume");
        Directory.CreateSymbolicLink(Path.Join(Ours, "volume"), "../big");
        Directory.CreateSymbolicLink(Path.Join(Ours, "stray"), "../big");

        CleanSparing("deps/dep");

        Assert.Equal("edit", Read("deps/dep/mine"));
        Assert.False(Path.Exists(Path.Join(Ours, "stray")));
    }

    [Theory]
    [InlineData("./node_modules", "node_modules/f")]
    [InlineData(@".\node_modules\", "node_modules/f")]
    [InlineData(@".vs\", ".vs/f")]
    [InlineData(@"web\node_modules", "web/node_modules/f")]
    [InlineData(@"\#notes", "#notes/f")]
    public void A_pattern_may_be_a_path_as_tab_completion_types_it(string pattern, string spared)
    {
        Clone(Plain);
        string[] litter = ["node_modules/f", ".vs/f", "web/node_modules/f", "#notes/f"];
        Array.ForEach(litter, path => Write(path, "x"));

        Reset(Plain with { CleanExclude = [pattern] });

        Assert.Equal(spared, GitIn(Ours, "ls-files", "--others"));
    }

    [Fact]
    public void The_commits_of_a_detached_work_tree_are_saved_before_its_record_goes()
    {
        Clone(Plain);
        GitIn(Ours, "worktree", "add", "--detach", "site");
        var mine = CommitLocally(folder: Path.Join(Ours, "site"));

        var kept = Assert.Single(Reset(Cleaning).KeptRefs);

        Assert.Equal(mine, GitIn(Ours, "rev-parse", $"{kept}"));
        GitIn(Ours, "worktree", "add", "--detach", "site");
    }

    [Theory]
    [InlineData("lib/x", "lib/x", "lib", "lib")]
    [InlineData("lib", "lib", "lib/logs", "lib/logs")]
    [InlineData("same", "lib/x", "same", "lib")]
    [InlineData("same", "lib", "same", "lib/x")]
    [InlineData("a", "one", "a/b", "two")]
    public void A_submodule_moves_up_or_down_and_back_with_its_work(
        string name, string path, string newName, string newPath)
    {
        var pin = Serve("lib.git", "lib.git").IdOf("main");
        PushSubmodule(name, path, pin);
        Reset(Cleaning);
        CommitLocally(folder: Path.Join(Ours, path));
        Write(path + "/lib.c", "edited");
        PushSubmodule(newName, newPath, pin, Change.Delete(path));

        Reset(Cleaning);

        Assert.Equal(pin, GitIn(Path.Join(Ours, newPath), "rev-parse", "HEAD"));
        AssertSound();

        PushSubmodule(name, path, pin, Change.Delete(newPath));
        Reset(Cleaning);

        AssertSound();
        Assert.True(IsKept("mine", ".git/modules/" + name) && IsKept("edited", ".git/modules/" + name));
    }

    [Theory]
    [InlineData("node_modules/ *.env")]
    [InlineData("*.env !prod.env")]
    [InlineData("/out/* !/out/b")]
    [InlineData("web/ !web/local.env")]
    [InlineData("**/deep/*.env tracked/")]
    public void Clean_spares_what_git_clean_does(string patterns)
    {
        Push(path: "tracked/f");
        Clone(Plain);
        var theirs = CloneWithGit();
        string[] litter =
        [
            "web/node_modules/a", "web/local.env", "web/deep/x.env", "web/deep/y", "out/b", "out/c/d", "prod.env",
            "tracked/stray", "tracked/node_modules", "tracked/new/prod.env",
        ];
        foreach (var path in litter)
        {
            Write(path, "x");
            Test.Scratch.Write("theirs/clone/" + path, "x");
        }

        var options = Plain with { CleanExclude = patterns.Split(' ') };
        GitIn(theirs, ["clean", "-ffdx", .. options.CleanExclude.Select(pattern => "--exclude=" + pattern)]);

        Reset(options);

        Assert.Equal(GitIn(theirs, "ls-files", "--others"), GitIn(Ours, "ls-files", "--others"));
        Assert.Equal(CloneStatus.UpToDate, Reset(options).Status);
    }

    [Fact]
    public void Patterns_start_at_the_top_of_the_superproject_and_outlast_a_submodule()
    {
        PushSubmodule("lib", "lib", Serve("lib.git", "lib.git").IdOf("main"));
        var options = Cleaning with { CleanExclude = ["*.env", "/lib/out", "/top"] };
        Reset(options);
        string[] litter = ["lib/a/b.env", "lib/out/f", "lib/top", "top"];
        Array.ForEach(litter, path => Write(path, "x"));

        Reset(options);
        Remote.Commit("main", Change.Delete("lib")).Build();
        Reset(options);

        Assert.Equal("lib/a/b.env\nlib/out/f\ntop", GitIn(Ours, "ls-files", "--others"));
    }

    [Fact]
    public void An_excluded_file_in_the_way_is_saved()
    {
        PushSubmodule("lib", "lib", Serve("lib.git", "lib.git").IdOf("main"));
        var options = Cleaning with { CleanExclude = ["*.env"] };
        Reset(options);
        Write("a.env", "outer");
        Write("lib/b.env", "inner");
        Remote.Commit("main", Change.Delete("lib"), Change.Text("lib", "file"), Change.Text("a.env", "new")).Build();

        Reset(options);

        Assert.True(IsKept("outer") && IsKept("inner", ".git/modules/lib"));
        AssertSound();
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Patterns_ignore_case_as_the_clone_does(bool ignoresCase)
    {
        Clone(Plain);
        GitIn(Ours, "config", "core.ignoreCase", $"{ignoresCase}");
        var file = Write("Local.ENV", "x");

        Reset(Plain with { CleanExclude = ["*.env"] });

        Assert.Equal(ignoresCase, File.Exists(file));
    }

    private void CleanSparing(string folder)
    {
        using var session = new CloneSession(Test.Operation.Host, new());
        var plan = session.Plan(Cleaning with { IfExists = ExistingClone.Reset });
        plan.Spared.Add(Path.GetFullPath(folder, Ours));
        session.Run(plan, Test, CancellationToken.None);
    }
}
