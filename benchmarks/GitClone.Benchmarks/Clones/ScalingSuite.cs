using GitClone.Benchmarks.Reports;

namespace GitClone.Benchmarks.Clones;

/// <summary>How the module's time and memory grow with ten times the objects, files or refs.</summary>
internal static class ScalingSuite
{
    private static readonly (string Name, int Count, Func<int, Fixture> Make)[] Dimensions =
    [
        ("commits", 5000, count => Fixtures.History(count, 2000, 100)),
        ("files", 10_000, Fixtures.Wide),
        ("refs", 20_000, Fixtures.Branches),
    ];

    public static void Run(Settings settings)
    {
        var table = new MarkdownTable("Job", "Time", "At 10 times", "Growth", "Memory", "At 10 times");
        foreach (var (name, fullCount, make) in Dimensions.Where(dimension => settings.Wants(dimension.Name)))
        {
            var count = settings.Scale(fullCount);
            var (small, large) = (Measure(count), Measure(10 * count));
            table.Add(
                $"{count:N0} {name}",
                $"{small.Seconds:F2} s",
                $"{large.Seconds:F2} s",
                $"{large.Seconds / small.Seconds:F1}",
                $"+{small.Megabytes:F0} MB",
                $"+{large.Megabytes:F0} MB");

            Measurement Measure(int size) => Measurement.Median(
                Race.Run(
                    new Workload($"{size} {name}", name, () => make(size)), settings.Rounds, ModuleClient.Clone)[0]);
        }

        table.Print();
    }
}
