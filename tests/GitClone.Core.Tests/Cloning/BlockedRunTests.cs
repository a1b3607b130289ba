using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A run decides about all its repositories before it changes any.</summary>
public sealed class BlockedRunTests : CloneBench
{
    private readonly RepoBuilder _library;

    public BlockedRunTests()
    {
        _library = Serve("lib.git", "lib.git");
        Pin("main", "main");
        Clone(Recursive);
    }

    private CloneOptions Recursive => With("--recurse-submodules");

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_submodule_moves_while_another_is_blocked(bool hasSuperprojectMoved)
    {
        var old = _library.IdOf("main");
        var next = Push(path: "lib.c", to: _library);
        Pin("main", "main");
        if (hasSuperprojectMoved)
        {
            GitIn(Ours, "pull", "--no-recurse-submodules");
        }

        var head = GitIn(Ours, "rev-parse", "HEAD");
        Write("two/lib.c", "mine");

        Assert.Contains("'two'", AssertFails(ErrorId.UpdateBlocked, () => Update(Recursive)).Message);

        Assert.Equal([old, next], GitIn(Path.Join(Ours, "one"), "rev-parse", "HEAD", "origin/main").Split('\n'));
        Assert.Equal([head, Remote.IdOf("main")], GitIn(Ours, "rev-parse", "HEAD", "origin/main").Split('\n'));
        Assert.Equal(" M two", Git.Execute(Ours, ["status", "--porcelain", "two"]).Lines.Single());
        Assert.Empty(Directory.GetFileSystemEntries(Ours, "*gitclone-*", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("")]
    [InlineData("one")]
    public void A_blocked_reset_changes_no_config_no_ref_and_no_depth(string folder)
    {
        GitIn(Path.Join(Ours, folder), "init", "taken");
        Push(path: "taken", to: _library);
        Pin("main", "main");
        Push(path: folder == "" ? "taken" : "other");
        GitIn(Ours, "fetch", "--no-recurse-submodules");
        string[] State() =>
            [Read(".git/config"), GitIn(Ours, "show-ref", "--head"), GitIn(Ours, "rev-list", "--count", "--all")];
        var before = State();

        AssertFails(ErrorId.UpdateBlocked, () => Reset(Recursive with { Depth = 1, NoTags = true, Sparse = true }));

        Assert.Equal(before, State());
    }

    [Fact]
    public void A_submodule_that_is_ahead_of_its_new_pin_is_asked_and_warned_of_once()
    {
        CommitLocally(folder: Path.Join(Ours, "one"));
        Pin("main~1", "main");
        Server.ResetCounters();

        Update(Recursive);

        Assert.Single(Test.Warnings, warning => warning.Contains("It is ahead"));
        Assert.Equal(2, Server.Requests.Count(request => request.Path.Contains("lib") && request.Text.Contains("ls-")));
    }

    [Fact]
    public void The_result_names_what_submodules_have_saved()
    {
        Write("one/lib.c", "edited");
        Write("two/lib.c", "edited");
        Remote.Commit("main", Change.Delete("two")).Build();

        var kept = Reset(Recursive).KeptRefs.Select(name => name.ToText().Split(':')).ToList();

        Assert.Equal(["one", "two"], kept.Select(parts => parts[0]).Order());
        Assert.All(kept, parts => Assert.Equal(
            "edited", GitIn(Ours, $"--git-dir=.git/modules/{parts[0]}", "show", $"{parts[1]}:lib.c")));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Clean_spares_a_former_submodule_night_after_night(bool holdsItsRepository, bool wasUpdatedFirst)
    {
        var two = Path.Join(Ours, "two");
        if (holdsItsRepository)
        {
            File.Delete(Path.Join(two, ".git"));
            Directory.Move(Path.Join(Ours, ".git/modules/two"), Path.Join(two, ".git"));
            GitIn(Test.Scratch.Root, "config", "--file", Path.Join(two, ".git/config"), "--unset", "core.worktree");
        }
        else
        {
            GitIn(two, "bisect", "start");
        }

        Write("two/lib.c", "mine");
        Remote.Commit("main", Change.Delete("two")).Build();
        if (wasUpdatedFirst)
        {
            Update(Recursive);
        }

        Reset(Recursive with { Clean = true });
        Reset(Plain with { Clean = true });
        Test.Warnings.Clear();
        Reset(Recursive with { Clean = true });

        Assert.Equal("mine", Read("two/lib.c"));
        AssertWarned("its folder stays");
    }

    private void Pin(string one, string two) => Remote.Commit(
        "main",
        Change.Text(".gitmodules", Section("one") + Section("two")),
        Change.Gitlink("one", _library.IdOf(one)),
        Change.Gitlink("two", _library.IdOf(two))).Build();

    private static string Section(string name) => $"[submodule \"{name}\"]\npath = {name}\nurl = ../lib.git\n";
}
