namespace GitClone.Benchmarks.Clones;

internal delegate Measurement Client(CloneJob job, string folder);

/// <summary>Clients take turns at one workload, against a server that answers from memory.</summary>
internal static class Race
{
    /// <summary>The rounds of each client.</summary>
    public static List<Measurement>[] Run(Workload workload, int rounds, params Client[] clients)
    {
        var fixture = workload.Fixture();
        using var scratch = new Scratch();
        using var server = new GitServer(fixture.Root)
        {
            Replay = true,
            RoundTrip = TimeSpan.FromMilliseconds(workload.RoundTripMs),
            BytesPerSecond = workload.BytesPerSecond,
            GitConfig = ["uploadpack.allowFilter=true"],
        };
        var job = workload.Job with
        {
            Urls = workload.IsLocal ? [fixture.FirstPath] : [.. fixture.Names.Select(server.UrlOf)],
        };
        var results = clients.Select(_ => new List<Measurement>()).ToArray();
        Console.Error.WriteLine($"Measuring {workload.Name}");

        // Round 0 fills the server's memory and checks the clones.
        for (var round = 0; round <= rounds; round++)
        {
            foreach (var (index, client) in clients.Index())
            {
                var folder = Directory.CreateDirectory(scratch.PathOf(job.IsUpdate ? $"{index}" : $"{round}-{index}"))
                    .FullName;
                if (job.IsUpdate)
                {
                    Parallel.ForEach(fixture.Names, name => OlderClones.Prepare(
                        Path.Combine(fixture.Root, name), server.UrlOf(name), workload.Behind, folder));
                }

                server.Cut(workload.IsCut ? fixture.PackBytes / 2 : 0, workload.IsCut && index == 0 ? 1 : 0);
                FlushDisks();
                var measurement = client(job, folder);
                if (round == 0)
                {
                    Verify(fixture, job, folder);
                }
                else
                {
                    results[index].Add(measurement);
                }
            }
        }

        return results;
    }

    /// <summary>Every clone is there, and the first is whole, clean and at the right commit.</summary>
    public static void Verify(Fixture fixture, CloneJob job, string folder)
    {
        var clone = Path.Combine(folder, CloneJob.FolderOf(job.Urls[0]));
        Git.Run(clone, "fsck", "--connectivity-only");
        if (Directory.GetDirectories(folder).Length != job.Urls.Count ||
            Git.Run(clone, "status", "--porcelain") != "" ||
            Git.Run(clone, "rev-parse", "HEAD") != Git.Run(fixture.FirstPath, "rev-parse", "HEAD"))
        {
            throw new InvalidOperationException($"The clones in {folder} differ from their sources.");
        }
    }

    /// <summary>Otherwise a client that flushes its pack would wait for the files of the client before it.</summary>
    private static void FlushDisks()
    {
        if (!OperatingSystem.IsWindows())
        {
            using var sync = System.Diagnostics.Process.Start("sync");
            sync.WaitForExit();
        }
    }
}
