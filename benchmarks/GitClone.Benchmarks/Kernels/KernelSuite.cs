using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using GitClone.Benchmarks.Reports;

namespace GitClone.Benchmarks.Kernels;

/// <summary>Hashing and inflating on one core, beside the platform's.</summary>
internal static class KernelSuite
{
    /// <summary>How much content every benchmark goes through in one call.</summary>
    public const int Volume = 4_000_000;

    public static bool Run(Settings settings)
    {
        var config = ManualConfig.CreateEmpty()
            .AddJob((settings.IsQuick ? Job.Dry : Job.ShortRun).WithToolchain(InProcessEmitToolchain.Instance))
            .AddFilter(new SimpleFilter(benchmark => settings.Wants(benchmark.Descriptor.DisplayInfo)))
            .AddColumnProvider(DefaultColumnProviders.Instance)
            .AddLogger(new TextLogger(Console.Error))
            .WithOptions(ConfigOptions.DisableOptimizationsValidator)
            .WithArtifactsPath(Settings.Artifacts);
        var reports = BenchmarkRunner.Run([typeof(HashBenchmarks), typeof(InflateBenchmarks)], config)
            .SelectMany(summary => summary.Reports)
            .ToList();
        var table = new MarkdownTable("Kernel", "MB/s");
        foreach (var report in reports)
        {
            table.Add(Name(report), $"{Volume * 1e3 / report.ResultStatistics?.Median:N0}");
        }

        table.Print();
        return reports.Count > 0 && reports.All(report => report.Success);
    }

    private static string Name(BenchmarkReport report) =>
        $"{report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo.Trim('\'')} " +
        report.BenchmarkCase.Parameters.DisplayInfo;
}
