using GitClone.Core.Cloning;
using GitClone.Core.Configuration;
using GitClone.Core.Inspecting;
using GitClone.Core.Platform.Files;
using GitClone.Core.Tests.Cloning;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>
/// Harms each file of a git directory in each way, runs the usual command once, and compares with an unharmed run. The
/// Test task tries a seeded sample of the cases, and the Fuzz task all of them.
/// </summary>
public sealed class DecaySweepTests : DamageBench
{
    private const int SampleSize = 12;

    private string Live => Test.Scratch.PathOf("ours");

    [PosixTheory]
    [InlineData("")]
    [InlineData("--depth=1")]
    [InlineData("--filter=blob:none")]
    [InlineData("--recurse-submodules")]
    [InlineData("--mirror")]
    public void One_run_mends_any_harm(string flags)
    {
        var options = flags == "--mirror"
            ? With(flags) with { IfExists = ExistingClone.Update }
            : With(flags) with { IfExists = ExistingClone.Reset, Clean = true, Force = true };
        var start = LiveTwoDays(options, () => { });

        // A mirror's config can be made anew only by -Force.
        Sweep(options, start, file => flags != "--mirror" || Path.GetFileName(file) != "config");
    }

    [PosixFact]
    public void An_update_keeps_the_users_work_through_any_harm_to_what_the_remote_has()
    {
        var options = Plain with { IfExists = ExistingClone.Update };
        var start = LiveTwoDays(options, Work);

        // The loose objects, the index and the stash's log are the only copy of that work.
        Sweep(options, start, file => Path.GetFileName(file) is not ("config" or "index") &&
            !file.EndsWith("logs/refs/stash", StringComparison.Ordinal) &&
            Path.GetFileName(Path.GetDirectoryName(file))!.Length != 2);
    }

    [PosixTheory]
    [InlineData("*.pack", Harm.Halved, "")]
    [InlineData("*.idx", Harm.Lost, "--mirror")]
    [InlineData("packed-refs", Harm.Zeroed, "")]
    [InlineData("shallow", Harm.Lost, "--depth=1")]
    [InlineData("config", Harm.Zeroed, "--recurse-submodules")]
    public void Healing_can_be_killed_at_any_point(string pattern, Harm harm, string flags)
    {
        var options = pattern == "config"
            ? With(flags) with { IfExists = ExistingClone.Reset, Force = true, Jobs = 1 }
            : With(flags) with { IfExists = ExistingClone.Update };
        var start = LiveTwoDays(options, flags == "" ? Work : () => { });
        var wanted = RunAndObserve(options);
        Restore(start);
        Array.ForEach(
            Directory.GetFiles(GitDirectory, pattern, SearchOption.AllDirectories), file => Damage(file, harm));

        List<(string Path, string Copy)> points = [];
        DiskChanges.Listener.Value = path =>
        {
            lock (points)
            {
                points.Add((path, Copy(Live, $"point{points.Count}")));
            }
        };
        Assert.NotEmpty(Clone(options).Repairs);
        DiskChanges.Listener.Value = null;

        Assert.All(Sample([.. points], SampleSize / 2), point =>
        {
            Restore(point.Copy);
            Assert.Equal(wanted, RunAndObserve(options));
        });
    }

    private static T[] Sample<T>(T[] cases, int size)
    {
        new Random(FuzzTest.Seed()).Shuffle(cases);
        Assert.True(cases.Length >= size, $"There are only {cases.Length} cases.");
        return FuzzTest.IsLongRun ? cases : cases[..size];
    }

    private static List<string> Observe(string folder)
    {
        List<string> lines =
        [
            .. GitIn(folder, "show-ref", "--head").Split('\n')
                .Where(line => !line.Contains("refs/kept/") && !line.EndsWith("/HEAD", StringComparison.Ordinal)),
            GitIn(folder, "fsck", "--no-dangling", "--no-progress"),
            GitIn(folder, "rev-list", "HEAD"),
        ];
        if (Path.Exists(Path.Join(folder, ".git")))
        {
            lines.AddRange([GitIn(folder, "ls-files", "--stage"), GitIn(folder, "status", "--porcelain")]);
            lines.AddRange(Path.Exists(Path.Join(folder, "lib", ".git"))
                ? Observe(Path.Join(folder, "lib")).Where(line => !line.Contains(" refs/"))
                : []);
        }

        return lines;
    }

    private void Work()
    {
        GitIn(Ours, "switch", "--create", "work");
        CommitLocally();
        GitIn(Ours, "switch", "main");
        Write("kept", "stashed");
        GitIn(Ours, "stash");
        Write("kept", "edited");
    }

    /// <summary>Returns a copy of the folder on the morning of the third day.</summary>
    private string LiveTwoDays(CloneOptions options, Action work)
    {
        var library = Serve("lib.git", "lib.git");
        void Day(int number) => Remote.Commit(
            "main",
            Change.Text("kept", "as it was"),
            Change.Text("changed", $"day {number}"),
            Change.Text($"folder/{number}", $"added on day {number}"),
            Change.Text(".gitmodules", "[submodule \"lib\"]\npath = lib\nurl = ../lib.git\n"),
            Change.Gitlink("lib", Push(path: "lib.c", to: library))).Ref($"topic/{number}", "main").Build();
        Day(1);
        Clone(options);
        Day(2);
        Clone(options);
        work();
        Day(3);
        Server.Replay = true;
        return Copy(Live, "start");
    }

    private void Sweep(CloneOptions options, string start, Func<string, bool> isHarmed)
    {
        var cases =
            from file in Directory.GetFiles(GitDirectory, "*", SearchOption.AllDirectories).Where(isHarmed).Order()
            let hasChecksum = Path.GetExtension(file) is ".pack" or ".idx" || Path.GetFileName(file) == "index"
            from harm in Enum.GetValues<Harm>()
            where harm == Harm.Lost || (new FileInfo(file).Length > 0 && (harm != Harm.Flipped || hasChecksum))
            select (File: file, Harm: harm);
        var sample = Sample([.. cases], SampleSize);
        var wanted = RunAndObserve(options);

        Assert.All(sample, each =>
        {
            Restore(start);
            Damage(each.File, each.Harm);
            Assert.Equal(wanted, RunAndObserve(options with { Repair = each.Harm == Harm.Flipped }));
        });
    }

    private string RunAndObserve(CloneOptions options)
    {
        var outcome = Clone(options);
        var check = new CloneCheck(new ConfigLoader(Test.Operation.Host), Test.Operation);
        Assert.Empty(check.Run(Ours, outcome.GitDirectory).Problems);
        return string.Join('\n', Observe(Ours));
    }

    private void Restore(string copy)
    {
        NativeFiles.DeleteTree(Live);
        Copy(copy, "ours");
    }
}
