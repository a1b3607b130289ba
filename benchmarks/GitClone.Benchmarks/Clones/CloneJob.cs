namespace GitClone.Benchmarks.Clones;

/// <summary>
/// Repositories to clone into a folder, each under the name that git gives it. A depth of 0 is everything.
/// </summary>
internal sealed record CloneJob(IReadOnlyList<string> Urls, int Depth = 0)
{
    public const int AtOnce = 8;

    /// <summary>A setting for the new clone, as key=value.</summary>
    public string? Config { get; init; }

    /// <summary>The folder holds the clones already.</summary>
    public bool IsUpdate { get; init; }

    /// <summary>The module keeps a cache beside the folder, which the first round fills.</summary>
    public bool UsesCache { get; init; }

    public static string FolderOf(string url) =>
        url.Split('/', '\\').Select(part => part.EndsWith(".git", StringComparison.Ordinal) ? part[..^4] : part)
            .Last(part => part.Length > 0);

    public void ForEachAtOnce(Action<string> clone)
    {
        ThreadPool.SetMinThreads(2 * AtOnce, AtOnce);
        Parallel.ForEach(Urls, new ParallelOptions { MaxDegreeOfParallelism = AtOnce }, clone);
    }
}

/// <param name="Megabytes">The peak above that of the idle process; NaN where it is not measured.</param>
internal readonly record struct Measurement(double Seconds, double Megabytes)
{
    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    public static Measurement Median(IReadOnlyList<Measurement> rounds) =>
        new(Median(rounds.Select(round => round.Seconds)), Median(rounds.Select(round => round.Megabytes)));
}
