using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Local;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Tests.Protocol.Local;

public sealed class LocalRemoteTests : IDisposable
{
    private static readonly DateTimeOffset Start = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly TestOperation _test = new();
    private int _clones;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 4)];

    public void Dispose() => _test.Dispose();

    [Fact]
    public void Refs_are_listed_as_upload_pack_lists_them()
    {
        var source = Samples.Copy(Samples.Basic, _test.Scratch.PathOf("source.git"))
            .Config("transfer.hideRefs", "refs/tags/").Config("uploadpack.hideRefs", "!refs/tags/v1")
            .Ref("refs/tagsmore/kept", "main");
        source.Run("symbolic-ref", "refs/heads/alias", "refs/heads/main");
        source.Run("symbolic-ref", "refs/heads/dangling", "refs/heads/absent");
        source.Head("alias");
        var expected = source.Run("ls-remote", "--symref", ".");

        var advertisement = List(source.Path);

        Assert.Equal(expected, string.Concat(advertisement.Refs.Prepend(advertisement.Head!).Select(Lines)).Trim());

        static string Lines(RefEntry entry) =>
            (entry.Target is null ? "" : $"ref: {entry.Target}\t{entry.Name}\n") + $"{entry.Id}\t{entry.Name}\n" +
            (entry.Peeled is null ? "" : $"{entry.Peeled}\t{entry.Name}^{{}}\n");
    }

    [Fact]
    public void Head_may_be_unborn_or_detached()
    {
        Assert.True(List(Samples.PathOf("empty.git")).Head is { Id.IsZero: true, Target: not null });
        Assert.True(List(Samples.PathOf("detached.git")).Head is { Id.IsZero: false, Target: null });
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void History_is_cut_where_git_cuts_it(int seed)
    {
        var random = new Random(seed);
        var source = RandomHistory(random, hasOddDates: seed % 2 == 0);
        var since = Start.AddDays(random.Next(5, 25));
        var depth = random.Next(1, 7);
        foreach (var single in new[] { true, false })
        {
            AssertSameAsGit(source, single, default);
            AssertSameAsGit(source, single, new(depth, null, null));
            AssertSameAsGit(source, single, new(null, since, null));
            AssertSameAsGit(source, single, new(null, null, ["t10"]));
            AssertSameAsGit(source, single, new(null, since, ["t5"]));
        }

        var shallowSource = CloneWithGit(source, "--depth=4", "--no-single-branch");
        AssertSameAsGit(shallowSource, true, default);
        AssertSameAsGit(shallowSource, false, new(depth, null, null));
    }

    [Theory]
    [InlineData("blob:none")]
    [InlineData("blob:limit=6")]
    [InlineData("tree:0")]
    [InlineData("tree:2")]
    [InlineData("tree:3")]
    [InlineData("object:type=commit")]
    [InlineData("combine:blob:limit=7+object:type=blob")]
    [InlineData("sparse:oid=main:patterns")]
    public void Filters_leave_out_what_they_leave_out_in_git(string filter) =>
        AssertSameAsGit(RandomHistory(new Random(1), hasOddDates: false), false, default, filter);

    [Theory]
    [InlineData("main:a", "tree:0")]
    [InlineData("main:a", "tree:1")]
    [InlineData("main:a", "tree:2")]
    [InlineData("main^{tree}", "tree:1")]
    public void Depth_counts_from_the_entries_of_a_tagged_tree(string tagged, string filter)
    {
        var source = new RepoBuilder(_test.Scratch.PathOf("source.git"))
            .Commit("main", Change.Text("top", "0"), Change.Text("a/f", "1"), Change.Text("a/b/f", "2"))
            .Tag("tree", tagged);
        AssertSameAsGit(source.Build(), singleBranch: false, default, filter);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Deepening_sends_the_rest_and_moves_the_boundary(int seed)
    {
        var source = RandomHistory(new Random(seed), hasOddDates: true);
        ObjectId[] tip = [List(source).Head!.Id];
        var stepwise = Fetch(source, new(tip) { Limit = new(2, null, null) });
        var atOnce = Fetch(source, new(tip) { Limit = new(5, null, null) });

        Fetch(source, new(tip) { Limit = new(5, null, null), Haves = tip, Shallow = [.. stepwise.Shallow] }, stepwise);

        Assert.Equal(atOnce.Received.Order(), stepwise.Received.Distinct().Order());
        Assert.Equal(atOnce.Shallow, stepwise.Shallow);
        Assert.Single(stepwise.Received, tip[0].ToString());
    }

    [Fact]
    public void Haves_are_not_sent_and_an_object_wanted_by_id_always_is()
    {
        ObjectId Id(string revision) => ObjectId.Parse(Git.Run(Samples.Basic, "rev-parse", revision));

        var update =
            Fetch(Samples.Basic, new([Id("main")]) { Haves = [Id("v1"), ObjectId.Parse(new string('1', 40))] });
        var expected = Git.Run(Samples.Basic, "rev-list", "--objects", "--no-object-names", "main", "^v1");
        Assert.Equal(expected.Split('\n').Order(), update.Received.Order());

        ObjectId[] wanted = [Id("main^{tree}"), Id("main:src/a/b/deep.c")];
        var byId = Fetch(Samples.Basic, new(wanted) { Haves = [Id("main")], Filter = ObjectFilter.NoTrees });
        Assert.Equal(wanted.Select(id => id.ToString()).Order(), byId.Received.Order());
    }

    [Fact]
    public void What_upload_pack_refuses_is_refused()
    {
        var source = Samples.Copy(Samples.Basic, _test.Scratch.PathOf("source.git"))
            .Config("uploadpackfilter.tree.allow", "false");
        var request = new FetchRequest([List(source.Path).Head!.Id]);
        Assert.All(
            [
                new([ObjectId.Parse(new string('1', 40))]),
                request with { Filter = ObjectFilter.NoTrees },
                request with { Limit = new(null, Start.AddYears(50), null) },
                request with { Limit = new(null, null, ["absent"]) },
            ],
            (FetchRequest refused) => Assert.Throws<RequestRefusedException>(() => Fetch(source.Path, refused)));
        Assert.True(List(source.Path).Features.HasFlag(RemoteFeatures.Filter));
        Assert.False(
            List(source.Config("uploadpack.allowFilter", "false").Path).Features.HasFlag(RemoteFeatures.Filter));
    }

    private string RandomHistory(Random random, bool hasOddDates)
    {
        string[] branches = ["main", "one", "two"];
        var builder = new RepoBuilder(_test.Scratch.PathOf("source.git"))
            .Commit("main", Change.Text("patterns", "# note\n/*\n!/*/\n/a/\n!a/b\nf1 \n"))
            .Ref("one", "main").Ref("two", "main");
        for (var number = 1; number <= 30; number++)
        {
            random.Shuffle(branches);
            var folder = string.Concat(random.GetItems(["a/", "b/"], random.Next(4)));
            var change = Change.Text($"{folder}f{random.Next(3)}", new string('x', random.Next(12)));
            builder.At(Start.AddDays(number + (hasOddDates && random.Next(4) == 0 ? random.Next(-20, 20) : 0)));
            _ = number > 10 && random.Next(3) == 0
                ? builder.Merge(branches[0], branches[1], change)
                : builder.Commit(branches[0], change);
            _ = number % 5 == 0 ? builder.AnnotatedTag($"t{number}", branches[0]) : builder;
        }

        return builder.Build();
    }

    private Advertisement List(string source)
    {
        using var remote = new LocalRemote(Repository.FindSource(source)!, _test.Operation);
        return remote.ListRefs([]);
    }

    private RecordingTarget Fetch(string source, FetchRequest request, RecordingTarget? target = null)
    {
        using var remote = new LocalRemote(Repository.FindSource(source)!, _test.Operation);
        remote.Fetch(request, target ??= new RecordingTarget(_test.Scratch.Root));
        return target;
    }

    private string CloneWithGit(string source, params string[] options)
    {
        var folder = _test.Scratch.PathOf($"clone{++_clones}");
        Git.Run(
            _test.Scratch.Root, ["clone", "--bare", "--template=", .. options, new Uri(source).AbsoluteUri, folder]);
        return folder;
    }

    private void AssertSameAsGit(string source, bool singleBranch, HistoryLimit limit, string? filter = null)
    {
        var listed = List(source);
        var request = new FetchRequest(singleBranch ? [listed.Head!.Id] : [.. listed.Refs.Select(entry => entry.Id)])
        {
            Limit = limit,
            IncludeTags = true,
            Filter = filter is null ? null : ObjectFilter.Parse(filter),
        };
        string?[] options =
        [
            singleBranch ? "--single-branch" : "--no-single-branch",
            limit.Depth is null ? null : $"--depth={limit.Depth}",
            limit.Since is null ? null : $"--shallow-since={limit.Since:u}",
            limit.Exclude is null ? null : $"--shallow-exclude={limit.Exclude[0]}",
            filter is null ? null : $"--filter={filter}",
        ];
        string clone;
        try
        {
            clone = CloneWithGit(source, [.. options.OfType<string>()]);
        }
        catch (InvalidOperationException)
        {
            Assert.Throws<RequestRefusedException>(() => Fetch(source, request));
            return;
        }

        var ours = Fetch(source, request);
        var theirs = Git.Run(clone, "cat-file", "--batch-all-objects", "--batch-check=%(objectname)").Split('\n');
        var difference = theirs.Except(ours.Received).Select(id => $"lacks {id}")
            .Concat(ours.Received.Except(theirs).Select(id => $"adds {id}"))
            .Concat(ShallowFile.Read(clone).Except(ours.Shallow).Select(id => $"lacks shallow {id}"))
            .Concat(ours.Shallow.Except(ShallowFile.Read(clone)).Select(id => $"adds shallow {id}"));
        Assert.False(difference.Any(), $"{string.Join(' ', options)}: {string.Join(", ", difference)}");
    }
}
