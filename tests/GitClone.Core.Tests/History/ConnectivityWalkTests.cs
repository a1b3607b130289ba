using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.History;

public sealed class ConnectivityWalkTests : IDisposable
{
    private readonly TestOperation _test = new();
    private readonly RepoBuilder _source;

    public ConnectivityWalkTests()
    {
        var files = Enumerable.Range(0, 400).Select(number => Change.Text($"d{number % 20}/f{number}", $"{number}"));
        _source = new RepoBuilder(_test.Scratch.PathOf("repo.git")).Commit("main", [.. files]);
    }

    public void Dispose() => _test.Dispose();

    [Fact]
    public void Past_a_complete_commit_only_what_changed_is_visited()
    {
        var old = _source.IdOf("main");
        _source.Commit("main", Change.Text("d3/f3", "first")).Commit("main", Change.Text("d4/f4", "second"));

        var walk = Walk(_source.IdOf("main"), old);

        var expected = _source.Run("rev-list", "--objects", "--no-object-names", "main", "--not", old).Split('\n');
        Assert.Empty(expected.Except(walk.Present.Select(found => found.Id.ToString())));
        Assert.InRange(walk.Present.Count(), expected.Length, expected.Length + 3);
    }

    [Fact]
    public void A_missing_blob_makes_every_tree_that_repeats_it_incomplete()
    {
        (string, string, string)[] entries =
            [.. Enumerable.Range(10, 20).Select(number => ("100644", $"f{number}", _source.WriteBlob($"{number}")))];
        var lost = ("100644", "lost", new string('1', 40));
        var trees = Enumerable.Range(0, 4).Select(number => _source.WriteTree(
            [.. entries, .. number > 0 ? new[] { lost } : [], ("100644", "z", entries[number].Item3)])).ToList();
        var tip = trees.Aggregate(_source.IdOf("main"), (parent, tree) => _source.WriteCommit(tree, parent));

        var walk = Walk(tip, _source.IdOf("main"));

        Assert.Equal(lost.Item3, Assert.Single(walk.Missing).Id.ToString());
        Assert.Equal([true, false, false, false], trees.Select(tree => walk.IsComplete(ObjectId.Parse(tree))));
    }

    [Fact]
    public void A_history_that_never_meets_the_complete_one_is_walked_to_its_root()
    {
        var unrelated = _source.Commit("unrelated", Change.Text("own", "own")).IdOf("unrelated");

        Assert.Equal(3, Walk(unrelated, _source.IdOf("main")).Present.Count());
    }

    [Fact]
    public void A_tree_that_is_also_named_as_a_blob_is_corrupt()
    {
        var inner = _source.WriteTree(("100644", "f", _source.WriteBlob("x")));
        var tip = _source.WriteCommit(_source.WriteTree(("100644", "a", inner), ("40000", "b", inner)));

        Assert.Equal(ErrorId.CorruptData, Assert.ThrowsAny<CloneException>(() => Walk(tip)).Id);
    }

    private ConnectivityWalk Walk(string tip, params string[] completeTips)
    {
        HashSet<ObjectId> shallow = [];
        using var objects = new ObjectStore(Path.Join(_source.Path, "objects"), ObjectFormat.Sha1);
        using var graph = new CommitGraph(objects, shallow);
        var complete = new CommitWalk(graph, Array.ConvertAll(completeTips, ObjectId.Parse));
        return new ConnectivityWalk(objects, shallow, null, complete, _test.Operation).Walk([ObjectId.Parse(tip)]);
    }
}
