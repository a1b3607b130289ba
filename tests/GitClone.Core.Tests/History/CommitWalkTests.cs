using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.History;

public sealed class CommitWalkTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly RepoBuilder _source;
    private readonly ObjectStore _objects;
    private readonly CommitGraph _graph;

    public CommitWalkTests()
    {
        _source = new RepoBuilder(_scratch.PathOf("repo.git"));
        foreach (var branch in Enumerable.Repeat("pages", 3).Concat(Enumerable.Repeat("main", 20)))
        {
            _source.Commit(branch);
        }

        _objects = new ObjectStore(Path.Join(_source.Build(), "objects"), ObjectFormat.Sha1);
        _graph = new CommitGraph(_objects);
    }

    public void Dispose()
    {
        _graph.Dispose();
        _objects.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public void The_sample_ends_at_a_commit_that_the_server_lists()
    {
        var listed = IdOf("main~2");
        var walk = new CommitWalk(_graph, [IdOf("main")])
        {
            IsAdvertised = listed.Equals,
        };

        Assert.Equal([IdOf("main"), IdOf("main~1"), listed], walk.Sample().ToHashSet());
    }

    [Fact]
    public void The_sample_goes_on_for_a_history_that_the_server_may_have_lost()
    {
        var walk = new CommitWalk(_graph, [IdOf("main"), IdOf("pages")])
        {
            IsAdvertised = IdOf("main").Equals,
        };

        Assert.Contains(IdOf("pages~2"), walk.Sample());
    }

    [Fact]
    public void A_bounded_walk_knows_only_the_newest_commits()
    {
        var walk = new CommitWalk(_graph, [IdOf("main")]) { MaxSteps = 5 };

        Assert.Equal((true, false), (walk.Contains(IdOf("main~5")), walk.Contains(IdOf("main~6"))));
    }

    private ObjectId IdOf(string revision) => ObjectId.Parse(_source.IdOf(revision));
}
