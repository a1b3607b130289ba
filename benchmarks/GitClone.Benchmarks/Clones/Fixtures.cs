namespace GitClone.Benchmarks.Clones;

/// <summary>Bare repositories side by side in a folder that a server can serve.</summary>
internal sealed record Fixture(string Root, IReadOnlyList<string> Names)
{
    public static Fixture Of(string repository) =>
        new(Path.GetDirectoryName(repository)!, [Path.GetFileName(repository)]);

    public string FirstPath => Path.Combine(Root, Names[0]);

    public long PackBytes =>
        new DirectoryInfo(FirstPath).EnumerateFiles("*.pack", SearchOption.AllDirectories).Sum(pack => pack.Length);
}

/// <summary>
/// Seeded repositories. They are kept under artifacts, since making them takes longer than cloning them.
/// </summary>
internal static class Fixtures
{
    public static Fixture History(int commits, int files, int linesPerFile) => Cached(
        $"history-{commits}-{files}-{linesPerFile}",
        1,
        (path, _) => new HistoryGenerator
        {
            Commits = commits,
            Files = files,
            LinesPerFile = linesPerFile,
            ReleaseEvery = 500,
        }.Generate(path));

    public static Fixture Wide(int files) => History(3, files, 120);

    public static Fixture Small(int count) => Cached(
        $"small-{count}",
        count,
        (path, number) =>
            new HistoryGenerator { Seed = number, Commits = 40, Files = 60, LinesPerFile = 80 }.Generate(path));

    public static Fixture Branches(int count) => Cached($"branches-{count}", 1, (path, _) =>
    {
        var repository = new HistoryGenerator { ReleaseEvery = 0 }.Generate(path);
        var commits = repository.Run("rev-list", "main").Split('\n');
        var lines = Enumerable.Range(0, count).Select(at => $"{commits[at % commits.Length]} refs/heads/b/{at:D7}\n");
        File.WriteAllText(Path.Combine(path, "packed-refs"), string.Concat(lines));
    });

    private static Fixture Cached(string name, int count, Action<string, int> generate)
    {
        var fixture = new Fixture(
            Path.Combine(Settings.Artifacts, name), [.. Enumerable.Range(0, count).Select(at => $"r{at}.git")]);
        if (!Directory.Exists(fixture.Root))
        {
            Console.Error.WriteLine($"Generating {name}");
            var unfinished = $"{fixture.Root}.{Path.GetRandomFileName()}";
            Parallel.For(0, count, at => generate(Path.Combine(unfinished, fixture.Names[at]), at));
            Directory.Move(unfinished, fixture.Root);
        }

        return fixture;
    }
}
