namespace GitClone.Benchmarks.Clones;

internal sealed record Workload(string Name, string Description, Func<Fixture> Fixture)
{
    /// <summary>How to clone. The URLs are filled in when the server has started.</summary>
    public CloneJob Job { get; init; } = new([]);

    public int RoundTripMs { get; init; }

    /// <summary>For each response; 0 is no limit.</summary>
    public long BytesPerSecond { get; init; }

    /// <summary>The source is given by its path, and not through the server.</summary>
    public bool IsLocal { get; init; }

    /// <summary>The first client's pack is cut halfway, and the others' is not.</summary>
    public bool IsCut { get; init; }

    /// <summary>For an update: every client starts with clones that lack this many commits.</summary>
    public int Behind { get; init; }

    /// <summary>It needs nothing that LibGit2Sharp's clone lacks.</summary>
    public bool IsPlain => Job is { IsUpdate: false, UsesCache: false, Config: null } &&
        this is { IsLocal: false, IsCut: false, BytesPerSecond: 0 };
}

/// <summary>The daily jobs that the clones suite times.</summary>
internal static class Workloads
{
    private const int FarAwayMs = 30;
    private const long LinkBytesPerSecond = 25_000_000;

    private static readonly string Far = $"{FarAwayMs} ms away";
    private static readonly CloneJob Tip = new([], Depth: 1);
    private static readonly CloneJob Update = new([]) { IsUpdate = true };

    public static Workload[] For(Settings settings) =>
        settings.Repository is { } path ? Own(path) : Generated(settings);

    private static Workload[] Own(string path)
    {
        var full = new Workload("full", $"{Path.GetFileName(path)} in full", () => Fixture.Of(path));
        return
        [
            full,
            full with { Name = "tip", Description = "the same at depth 1", Job = Tip },
            .. Variants(full),
            Pull(full, behind: 20),
        ];
    }

    private static Workload[] Generated(Settings settings)
    {
        var (commits, files, count) = (settings.Scale(12_000), settings.Scale(40_000), settings.Scale(200));
        var history = new Workload(
            "history", $"{commits:N0} commits", () => Fixtures.History(commits, settings.Scale(2000), 700));
        var wide = new Workload("wide", $"{files:N0} files at depth 1", () => Fixtures.Wide(files)) { Job = Tip };
        var list = new Workload("list", $"{count} small repositories, {Far}", () => Fixtures.Small(count))
        {
            RoundTripMs = FarAwayMs,
        };
        return
        [
            history,
            .. Variants(history),
            wide,
            wide with
            {
                Name = "crlf",
                Description = "the same with core.autocrlf",
                Job = Tip with { Config = "core.autocrlf=true" },
            },
            Pull(wide, behind: 1),
            list,
            list with { Name = "refresh", Description = "updating the same, with nothing new", Job = Update },
            new("single", $"one small repository, {Far}", () => Fixtures.Small(1)) { RoundTripMs = FarAwayMs },
        ];
    }

    private static Workload[] Variants(Workload full)
    {
        var wire = full with
        {
            Name = "wire",
            Description = $"the same at 200 Mbit/s, {Far}",
            RoundTripMs = FarAwayMs,
            BytesPerSecond = LinkBytesPerSecond,
        };
        return
        [
            full with { Name = "cut", Description = "the same, cut halfway for GitClone alone", IsCut = true },
            full with { Name = "local", Description = "the same from a local path", IsLocal = true },
            wire,
            wire with { Name = "cached", Description = "that with a full -Cache", Job = new([]) { UsesCache = true } },
        ];
    }

    private static Workload Pull(Workload clone, int behind) => clone with
    {
        Name = "pull",
        Description = $"updating `{clone.Name}` by {behind} commit{(behind == 1 ? "" : "s")}, {Far}",
        Job = Update,
        Behind = behind,
        RoundTripMs = FarAwayMs,
    };
}
