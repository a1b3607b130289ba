using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.History;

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

    [Fact]
    public void A_blob_that_a_tree_filter_keeps_at_one_depth_is_missing_at_every_depth()
    {
        _source.Commit("main", Change.Text("x/y/moved", "moved"));
        var deep = _source.IdOf("main");
        for (var number = 0; number < TreeWalkers.RootsPerRun; number++)
        {
            _source.Commit("main", Change.Text("first", $"{number}"));
        }

        _source.Commit("main", Change.Delete("x"), Change.Text("a/moved", "moved")).Commit("main", Change.Delete("a"));
        var lost = _source.IdOf("main~:a/moved");

        var walk = Walk(workers: 3, lost, "tree:3", "main");

        Assert.Equal([lost], walk.Missing.Select(found => found.Id.ToString()));
        Assert.False(walk.IsComplete(ObjectId.Parse(deep)));
    }

    [Fact]
    public void An_absent_tip_that_a_tree_names_is_a_missing_blob()
    {
        var lost = _source.IdOf("main:first");

        var missing = Assert.Single(Walk(workers: 2, lost, null, lost, "main").Missing);

        Assert.Equal((ObjectKind.Blob, Completeness.Trees), (missing.Kind, missing.Level));
    }

    private ConnectivityWalk Walk(int workers, string? hidden = null, string? filter = null, params string[] tips)
    {
        using var pool = new WorkerPool(workers);
        using var objects = new ObjectStore(Path.Join(_source.Path, "objects"), ObjectFormat.Sha1);
        var walk = new ConnectivityWalk(
            new Without(objects, hidden is null ? default : ObjectId.Parse(hidden)),
            new HashSet<ObjectId>(),
            filter is null ? null : ObjectFilter.Parse(filter),
            null,
            _test.Operation with { Workers = pool });
        return walk.Walk([.. tips.DefaultIfEmpty("v1").Select(tip => ObjectId.Parse(_source.IdOf(tip)))]);
    }

    private sealed class Without(IObjectSource objects, ObjectId hidden) : IObjectSource
    {
        public ObjectFormat Format => objects.Format;

        public bool Contains(in ObjectId id) => id != hidden && objects.Contains(id);

        public long PositionOf(in ObjectId id) => objects.PositionOf(id);

        public IObjectReader OpenReader() => new Reader(objects.OpenReader(), hidden);
    }

    private sealed class Reader(IObjectReader inner, ObjectId hidden) : IObjectReader
    {
        public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content) =>
            inner.TryRead(id, out kind, out content) && id != hidden;

        public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size) =>
            inner.TryReadHeader(id, out kind, out size) && id != hidden;

        public bool TryStream(in ObjectId id, ContentSink sink) => id != hidden && inner.TryStream(id, sink);

        public void Dispose() => inner.Dispose();
    }
}
