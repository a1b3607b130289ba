using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>The superproject has the submodule 'outer', which has 'inner'.</summary>
public sealed class SubmoduleUpdateTests : CloneBench
{
    private readonly RepoBuilder _inner;
    private readonly RepoBuilder _outer;

    public SubmoduleUpdateTests()
    {
        (_inner, _outer) = (Serve("lib.git", "lib.git"), Serve("outer.git", "outer.git"));
        Link("outer");
    }

    private CloneOptions Recursive => Plain with { RecurseSubmodules = true };

    private string Inner => Path.Join(Ours, "outer/inner");

    [Theory]
    [InlineData("edit")]
    [InlineData("commit")]
    [InlineData("branch")]
    public void Local_work_deep_down_blocks_before_anything_moves(string work)
    {
        var before = Clone(Recursive);
        File.WriteAllText(Path.Join(Inner, "lib.c"), "mine");
        _ = work == "branch" ? GitIn(Inner, "checkout", "-b", "mine") : null;
        _ = work == "edit" ? null : GitIn(Inner, "commit", "-am", "mine");
        Advance();

        Assert.Contains("inner", AssertFails(ErrorId.UpdateBlocked, () => Update(Recursive)).Message);
        Assert.Equal(before.Commit.ToString(), GitIn(Ours, "rev-parse", "HEAD"));
        Assert.Equal(before.Submodules[0].Commit.ToString(), GitIn(Path.Join(Ours, "outer"), "rev-parse", "HEAD"));
        Assert.Equal("mine", File.ReadAllText(Path.Join(Inner, "lib.c")));
    }

    [Fact]
    public void A_submodule_that_is_ahead_of_its_commit_blocks_nothing()
    {
        Clone(Recursive);
        GitIn(Inner, "commit", "--allow-empty", "-m", "mine");

        Assert.Equal(Push(), Update(Recursive).Commit.ToString());
        Assert.Equal("mine", GitIn(Inner, "log", "-1", "--format=%s"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Nested_submodules_move_and_are_described(bool shallow)
    {
        var options = Recursive with { ShallowSubmodules = shallow };
        Clone(options);
        Advance();

        var inner = Update(options).Submodules.Single().Submodules.Single();

        Assert.Equal((CloneStatus.Updated, _inner.IdOf("main")), (inner.Status, inner.Commit.ToString()));
        Assert.Equal(shallow, inner.IsShallow);
        Assert.Equal(1, Update(options).Submodules.Single().Submodules.Single().Checkout?.FileCount);
        AssertSound();
    }

    [Fact]
    public void A_resumed_superproject_describes_the_submodules_that_were_finished()
    {
        var modules = Section("outer", "outer", "outer.git") + Section("late", "late", "late.git");
        Remote.Commit("main", Change.Text(".gitmodules", modules), Change.Gitlink("late", _inner.IdOf("main"))).Build();
        AssertFails(ErrorId.CheckoutFailed, () => Clone(Recursive));
        Serve("lib.git", "late.git");

        var outer = Clone(Recursive).Submodules[1];

        Assert.Equal(2, outer.Checkout?.FileCount);
        var inner = Assert.Single(outer.Submodules);
        Assert.Equal((Server.UrlOf("lib.git"), Path.GetFullPath(Inner)), (inner.Url, inner.Path));
        Assert.Equal((1, "three\n".Length), (inner.Checkout?.FileCount, inner.Checkout?.ByteCount));
    }

    [Fact]
    public void A_submodule_comes_back_after_deinit()
    {
        Clone(Recursive);
        GitIn(Ours, "submodule", "deinit", "--force", "outer");

        Assert.Equal(CloneStatus.Updated, Update(Recursive).Status);
        Assert.True(File.Exists(Path.Join(Inner, "lib.c")));
        AssertSound();
    }

    [Fact]
    public void A_submodule_follows_to_another_path()
    {
        Clone(Recursive);
        Remote.Commit("main", Change.Delete("outer"));
        Link("moved");

        Update(Recursive);

        Assert.True(File.Exists(Path.Join(Ours, "moved/inner/lib.c")));
        AssertSound(Path.Join(Ours, "moved"));
    }

    private static string Section(string name, string path, string source) =>
        $"[submodule \"{name}\"]\npath = {path}\nurl = ../{source}\n";

    private void Link(string path) => Remote.Commit(
        "main",
        Change.Text(".gitmodules", Section("outer", path, "outer.git")),
        Change.Gitlink(path, _outer.IdOf("main"))).Build();

    private void Advance()
    {
        _outer.Commit("main", Change.Gitlink("inner", Push(path: "lib.c", to: _inner)));
        Link("outer");
    }
}
