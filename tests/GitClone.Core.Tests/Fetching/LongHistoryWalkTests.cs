using GitClone.Core.Fetching.Walking;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.Fetching;

/// <summary>The connectivity check on a history that is long enough for several workers and several rounds.</summary>
public sealed class LongHistoryWalkTests : IDisposable
{
    private const int Commits = (4 * TreeWalkers.RootsPerRun) + 300;

    private readonly TestOperation _test = new();
    private readonly RepoBuilder _source;

    public LongHistoryWalkTests()
    {
        // Contents recur, at other depths too, so that several workers meet the same objects.
        _source = new RepoBuilder(_test.Scratch.PathOf("repo.git")).Commit("main", Change.Text("first", "first"));
        for (var number = 1; number < Commits; number++)
        {
            var folder = number % 3 == 0 ? $"d{number % 7}/inner" : $"d{number % 11}";
            _source.Commit("main", Change.Text($"{folder}/f{number % 5}", $"{number % 700}"));
        }

        _source.AnnotatedTag("v1", "main").Build();
    }

    public void Dispose() => _test.Dispose();

    [Fact]
    public void It_finds_what_git_lists_with_any_number_of_workers()
    {
        var expected = _source.Run("rev-list", "--objects", "--no-object-names", "v1").Split('\n').Order();

        var (alone, together) = (Walk(workers: 1), Walk(workers: 3));

        Assert.Equal(expected, together.Present.Select(found => found.Id.ToString()).Order());
        Assert.Equal(alone.Present, together.Present);
        Assert.True(together.IsComplete(ObjectId.Parse(_source.IdOf("v1"))));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("tree:3")]
    public void An_object_that_only_old_commits_name_makes_all_later_ones_incomplete(string? filter)
    {
        var lost = _source.IdOf($"main~{Commits - 1500}:d3");
        var firstUse = _source.Run("log", "--format=%H", "--reverse", "-t", $"--find-object={lost}", "main")[..40];
        var complete = _source.Run("rev-list", firstUse + "~").Split('\n');

        var walk = Walk(workers: 3, lost, filter);

        Assert.Equal([lost], walk.Missing.Select(found => found.Id.ToString()));
        Assert.Equal(complete, walk.Present
            .Where(found => found is { Kind: ObjectKind.Commit or ObjectKind.Tag, Level: Completeness.Everything })
            .Select(found => found.Id.ToString()));
        Assert.Equal(Walk(workers: 1, lost, filter).Present, walk.Present);
    }

    private ConnectivityWalk Walk(int workers, string? hidden = null, string? filter = null)
    {
        using var pool = new WorkerPool(workers);
        using var objects = new ObjectStore(Path.Join(_source.Path, "objects"), ObjectFormat.Sha1);
        var walk = new ConnectivityWalk(
            new Without(objects, hidden is null ? default : ObjectId.Parse(hidden)),
            new HashSet<ObjectId>(),
            filter is null ? null : ObjectFilter.Parse(filter),
            null,
            _test.Operation with { Workers = pool });
        return walk.Walk([ObjectId.Parse(_source.IdOf("v1"))]);
    }

    private sealed class Without(IObjectSource objects, ObjectId hidden) : IObjectSource
    {
        public ObjectFormat Format => objects.Format;

        public bool Contains(in ObjectId id) => id != hidden && objects.Contains(id);

        public long PositionOf(in ObjectId id) => objects.PositionOf(id);

        public IObjectReader OpenReader() => objects.OpenReader();
    }
}
