using System.Diagnostics;

namespace GitClone.Benchmarks.Clones;

/// <summary>git with parallel checkout turned on.</summary>
internal static class GitClient
{
    public static Measurement Clone(CloneJob job, string folder)
    {
        string[] depth = job.Depth > 0 ? [$"--depth={job.Depth}"] : [];
        string[] config = job.Config is null ? [] : ["-c", job.Config];
        string[] settings = ["-c", "checkout.workers=0", "-c", "maintenance.auto=false"];
        var clock = Stopwatch.StartNew();
        job.ForEachAtOnce(url => Git.Run(folder, job.IsUpdate
            ? [.. settings, "-C", CloneJob.FolderOf(url), "pull", "-q", "--ff-only"]
            : [.. settings, "clone", "-q", .. depth, .. config, url]));
        return new Measurement(clock.Elapsed.TotalSeconds, double.NaN);
    }
}
