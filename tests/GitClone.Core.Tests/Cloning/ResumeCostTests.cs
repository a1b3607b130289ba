using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Resuming;

namespace GitClone.Core.Tests.Cloning;

/// <summary>
/// The bytes in both directions for a long history with many tags, whose commits and trees alone are more than one
/// connection delivers.
/// </summary>
public sealed class ResumeCostTests
{
    [Theory]
    [InlineData("stock", 1.5)]
    [InlineData("no filters", 2.2)]
    [InlineData("no filters+no bitmaps", 1.8)]
    [InlineData("v0+no ids:400+no bitmaps", 2.2)]
    public void A_clone_cut_at_every_tenth_costs_little_more_than_one_pack(string traits, double maxPacks)
    {
        using var clone = new CutClone(name: "long.git");
        GrudgingHosts.Apply(clone.Server, clone.Source.Path, traits);
        var size = clone.RunGit();
        clone.Server.Cut(size / 10, int.MaxValue);

        clone.Run();

        Assert.InRange((double)BytesInBothDirections(clone.Server) / size, 1, maxPacks);
        clone.AssertSameHistory();
    }

    [Theory]
    [InlineData("stock", 25)]
    [InlineData("v0+no ids:400+no bitmaps", 80)]
    public void After_a_cut_among_the_blobs_only_blobs_are_asked_for(string traits, int percent)
    {
        // git sends the objects of one commit in the order of their paths, so these blobs come after all trees.
        using var clone = new CutClone("--depth=1", isChanged: true);
        var files = Enumerable.Range(1, 200).Select(number => Change.Noise($"zz{number}", 5000, number));
        clone.Source.Commit("main", [.. files]).Build();
        GrudgingHosts.Apply(clone.Server, clone.Source.Path, traits);
        var size = clone.RunGit();
        clone.Server.Cut(size * percent / 100);

        clone.Run();

        Assert.Contains(clone.Server.Requests, request => request.Text.Contains("filter object:type=blob"));
        Assert.InRange((double)clone.Server.BytesSent / size, 1, 1.15);
        clone.AssertSameHistory();

        // The index was written without reading the pack again, so git's own must be the same.
        var pack = Samples.PackOf(Path.Join(clone.Folder, ".git")).FullName;
        var name = ".git/objects/pack/" + Path.GetFileName(pack);
        Git.Run(clone.Folder, "index-pack", "--strict", "-o", "by-git.idx", name);
        Assert.Equal(
            File.ReadAllBytes(Path.Join(clone.Folder, "by-git.idx")),
            File.ReadAllBytes(Path.ChangeExtension(pack, ".idx")));
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(90, 0)]
    public void Progress_that_is_very_expensive_gets_one_warning(int newOfHundred, int warnings)
    {
        using var test = new TestOperation();
        var meter = new TransferMeter(test);
        var cut = new FetchAttempt(null, CloneException.Broken(""), 100, newOfHundred)
        {
            Bytes = 1_000_000,
            MayBeRefusal = false,
        };

        Enumerable.Repeat(cut, 20).ToList().ForEach(meter.Add);

        Assert.Equal(warnings, test.Warnings.Count);
        Assert.All(test.Warnings, text => Assert.Matches(@"5\.0 MB, only 10%.*-BundleUri.*-Seed", text));
    }

    private static long BytesInBothDirections(GitServer server) =>
        server.BytesSent + server.Requests.Sum(request => long.Parse(request.Header("Content-Length") ?? "0", null));
}
