using GitClone.Benchmarks.Reports;

namespace GitClone.Benchmarks.Clones;

/// <summary>The module, git and plain LibGit2Sharp side by side.</summary>
internal static class CloneSuite
{
    private const int FarAwayMs = 30;

    public static void Run(Settings settings)
    {
        var table = new MarkdownTable(
            "Workload", "GitClone", "git", "LibGit2Sharp", "git / GitClone", "LibGit2Sharp / GitClone", "Memory");
        var bars = new List<ChartGroup>();
        foreach (var workload in Workloads(settings).Where(workload => settings.Wants(workload.Name)))
        {
            var rounds = Race.Run(workload, settings.Rounds, ModuleClient.Clone, GitClient.Clone, LibGit2Client.Clone);
            var medians = rounds.Select(Measurement.Median).ToArray();
            var ratios = rounds.Skip(1)
                .Select(rival => rival.Zip(rounds[0], (theirs, ours) => theirs.Seconds / ours.Seconds));
            table.Add(
            [
                $"`{workload.Name}`: {workload.Description}",
                .. medians.Select(median => $"{median.Seconds:F2} s"),
                .. ratios.Select(ratio => $"{Measurement.Median(ratio):F2}"),
                $"+{medians[0].Megabytes:F0} MB",
            ]);
            bars.Add(new ChartGroup(workload.Description, [.. medians.Select(median => median.Seconds)]));
        }

        table.Print();
        var isStandard = settings is { IsQuick: false, Only: "", Repository: null };
        var chart =
            Path.Combine(isStandard ? Path.Combine(Settings.Root, "docs") : Settings.Artifacts, "performance.svg");
        BarChart.Save(chart, ["GitClone", "git", "LibGit2Sharp"], bars);
        Console.Error.WriteLine($"Drew {chart}");
    }

    private static Workload[] Workloads(Settings settings)
    {
        var (commits, files, count) = (settings.Scale(12_000), settings.Scale(40_000), settings.Scale(200));
        var far = $"{FarAwayMs} ms away";
        return settings.Repository is { } path
            ?
            [
                new("full", $"{Path.GetFileName(path)} in full", () => Fixture.Of(path)),
                new("tip", $"{Path.GetFileName(path)} at depth 1", () => Fixture.Of(path), Depth: 1),
            ]
            :
            [
                new("history", $"{commits:N0} commits", () => Fixtures.History(commits, settings.Scale(2000), 700)),
                new("wide", $"{files:N0} files at depth 1", () => Fixtures.Wide(files), Depth: 1),
                new("list", $"{count} small repositories, {far}", () => Fixtures.Small(count), RoundTripMs: FarAwayMs),
                new("single", $"one small repository, {far}", () => Fixtures.Small(1), RoundTripMs: FarAwayMs),
            ];
    }
}
