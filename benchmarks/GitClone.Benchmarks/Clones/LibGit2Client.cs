using System.Diagnostics;
using System.Globalization;
using LibGit2Sharp;

namespace GitClone.Benchmarks.Clones;

/// <summary>Plain LibGit2Sharp, in a new process of this program.</summary>
internal static class LibGit2Client
{
    public const string Command = "clone-with-libgit2";

    public static Measurement Clone(CloneJob job, string folder) =>
        FreshProcess.Measure(
            "dotnet", [typeof(LibGit2Client).Assembly.Location, Command, folder, $"{job.Depth}", .. job.Urls]);

    public static void CloneHere(string folder, string depth, string[] urls)
    {
        var job = new CloneJob(urls, int.Parse(depth, CultureInfo.InvariantCulture));
        var idle = PeakMemory();
        var clock = Stopwatch.StartNew();
        job.ForEachAtOnce(url => Repository.Clone(
            url,
            Path.Combine(folder, CloneJob.FolderOf(url)),
            new CloneOptions { FetchOptions = { Depth = job.Depth } }));
        Console.WriteLine($"{clock.Elapsed.TotalSeconds} {PeakMemory() - idle}");
    }

    private static long PeakMemory()
    {
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64;
    }
}
