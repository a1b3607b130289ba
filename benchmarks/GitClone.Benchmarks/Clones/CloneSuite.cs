using GitClone.Benchmarks.Reports;

namespace GitClone.Benchmarks.Clones;

/// <summary>The module, git and plain LibGit2Sharp side by side.</summary>
internal static class CloneSuite
{
    public static void Run(Settings settings)
    {
        var table = new MarkdownTable("Workload", "GitClone", "git", "LibGit2Sharp", "git / GitClone", "Memory");
        var bars = new List<ChartGroup>();
        foreach (var workload in Workloads.For(settings).Where(workload => settings.Wants(workload.Name)))
        {
            Client[] clients = [ModuleClient.Clone, GitClient.Clone, LibGit2Client.Clone];
            var rounds = Race.Run(workload, settings.Rounds, workload.IsPlain ? clients : clients[..2]);
            var medians = rounds.Select(Measurement.Median).ToArray();
            var ratio = Measurement.Median(rounds[1].Zip(rounds[0], (theirs, ours) => theirs.Seconds / ours.Seconds));
            table.Add(
            [
                $"`{workload.Name}`: {workload.Description}",
                .. medians.Select(median => $"{median.Seconds:F2} s").Append("").Take(clients.Length),
                $"{ratio:F2}",
                $"+{medians[0].Megabytes:F0} MB",
            ]);
            var title = $"{workload.Name}: {workload.Description.Replace("`", "")}";
            bars.Add(new ChartGroup(title, [.. medians.Select(median => median.Seconds)]));
        }

        table.Print();
        var isStandard = settings is { IsQuick: false, Only: "", Repository: null };
        var chart =
            Path.Combine(isStandard ? Path.Combine(Settings.Root, "docs") : Settings.Artifacts, "performance.svg");
        BarChart.Save(chart, ["GitClone", "git", "LibGit2Sharp"], bars);
        Console.Error.WriteLine($"Drew {chart}");
    }
}
