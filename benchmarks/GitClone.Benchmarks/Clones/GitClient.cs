using System.Diagnostics;

namespace GitClone.Benchmarks.Clones;

/// <summary>git with parallel checkout turned on.</summary>
internal static class GitClient
{
    public static Measurement Clone(CloneJob job, string folder)
    {
        string[] depth = job.Depth > 0 ? [$"--depth={job.Depth}"] : [];
        var clock = Stopwatch.StartNew();
        job.ForEachAtOnce(url => Git.Run(folder, ["-c", "checkout.workers=0", "clone", "-q", .. depth, url]));
        return new Measurement(clock.Elapsed.TotalSeconds, double.NaN);
    }
}
