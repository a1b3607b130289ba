using GitClone.Benchmarks.Reports;

namespace GitClone.Benchmarks.Clones;

/// <summary>What a server sends in all when connections break, as a multiple of what it sends when they hold.</summary>
internal static class ResumeSuite
{
    private static readonly int[] CutPercents = [2, 10, 25, 50, 75, 95];

    public static void Run(Settings settings)
    {
        var fixture = settings.Repository is { } path
            ? Fixture.Of(path)
            : Fixtures.History(settings.Scale(3000), settings.Scale(1200), 300);
        using var server = new GitServer(fixture.Root) { GitConfig = ["uploadpack.allowFilter=true"] };
        using var bundles = new Scratch();
        using var bundleServer = new GitServer(bundles.Root);
        Git.Run(fixture.FirstPath, "bundle", "create", "-q", bundles.PathOf("all.bundle"), "--all");
        var bundleSize = new FileInfo(bundles.PathOf("all.bundle")).Length;
        var packSize = Clone("");

        var table = new MarkdownTable("Faults", "Cuts", "Bytes sent", "Multiple");
        foreach (var percent in CutPercents)
        {
            Report($"One cut at {percent}% of the pack", packSize, () => server.Cut(packSize * percent / 100));
        }

        Report("Every response dies at a tenth", packSize, () => server.Cut(packSize / 10, int.MaxValue));
        Report(
            "A bundle that dies at every tenth",
            bundleSize,
            () => bundleServer.Cut(bundleSize / 10, int.MaxValue),
            $"-BundleUri {bundleServer.UrlOf("all.bundle")}");
        table.Print();

        void Report(string name, long whole, Action breakServer, string options = "")
        {
            if (settings.Wants(name))
            {
                breakServer();
                var sent = Clone(options);
                table.Add(
                    name, $"{server.FaultCount + bundleServer.FaultCount}", $"{sent:N0}", $"{(double)sent / whole:F3}");
                server.StopCutting();
            }
        }

        long Clone(string options)
        {
            using var scratch = new Scratch();
            var job = new CloneJob([server.UrlOf(fixture.Names[0])]);
            server.ResetCounters();
            bundleServer.ResetCounters();
            ModuleClient.Run($"Invoke-GitClone {ModuleClient.Quote(job.Urls[0])} {options}", scratch.Root);
            Race.Verify(fixture, job, scratch.Root);
            return server.BytesSent + bundleServer.BytesSent;
        }
    }
}
