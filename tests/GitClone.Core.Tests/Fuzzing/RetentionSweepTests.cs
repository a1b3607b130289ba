using System.Diagnostics;
using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;
using GitClone.Core.Tests.Cloning;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>
/// Holds -RetentionDays to git's reachability, over random days of pushes and local work, after kills, and beside a git
/// that is writing. The Fuzz task lives through more days, and tries every point of a kill.
/// </summary>
public sealed class RetentionSweepTests : RetentionBench
{
    private const int SampleSize = 5;

    private readonly int _seed = FuzzTest.Seed();
    private readonly List<string> _workTrees = [];
    private int _edits;

    [PosixTheory]
    [InlineData("")]
    [InlineData("--depth=1")]
    [InlineData("--depth=2 --filter=blob:none")]
    public void What_git_reaches_stays_and_the_rest_goes(string flags)
    {
        var random = new Random(_seed + flags.Length);
        var options = With(flags) with { RetentionDays = 0 };
        string[] branches = ["main", "one", "two"];
        Remote.Ref("one", "main").Ref("two", "main").Build();
        Reset(options);
        for (var day = 0; day < (FuzzTest.IsLongRun ? 60 : 6); day++)
        {
            var branch = branches[random.Next(branches.Length)];
            if (random.Next(3) == 0)
            {
                Remote.Ref(branch, branch + "~");
            }

            Push(branch, $"folder{random.Next(2)}/file{random.Next(3)}");
            Work(random);
            Work(random);
            Age();
            var before = UsersWork();

            var outcome = Reset(options with { Branch = branch });

            AssertNoRetentionWarning();
            var needed = Reached([outcome.PreviousCommit.ToString()!, .. Mentioned()]);
            Assert.True(Stored().IsSupersetOf(needed), $"Seed {_seed}, day {day}: an object was lost.");
            Assert.True(before == UsersWork(), $"Seed {_seed}, day {day}: the user's work changed.");
            AssertNoDamage();

            // Promises keep more, and so does a large pack with little garbage.
            if (options.Filter is null && Packs().All(pack => new FileInfo(pack).Length < 64 << 10))
            {
                Assert.True(needed.IsSupersetOf(Stored()), $"Seed {_seed}, day {day}: garbage stayed.");
            }
        }
    }

    [PosixFact]
    public void After_a_kill_at_any_point_the_clone_is_sound_and_the_next_run_finishes()
    {
        var live = Test.Scratch.PathOf("ours");
        Reset(With("--depth=1"));
        Write("stashed", "work");
        GitIn(Ours, "stash", "--include-untracked");
        foreach (var branch in new[] { "one", "two", "main" })
        {
            Remote.Ref(branch, "main");
            Push(branch);
            Write("new.txt", "edit before " + branch);
            Reset(With("--depth=1") with { Branch = branch });
        }

        Age();
        List<string> copies = [];
        DiskChanges.Listener.Value = _ => copies.Add(Copy(live, Test.Scratch.PathOf($"point{copies.Count}")));
        Reset(Rolling);
        DiskChanges.Listener.Value = null;
        var (stored, refs, shallow) = (Stored(), GitIn(Ours, "for-each-ref"), Read(".git/shallow"));

        var points = copies.ToArray();
        new Random(_seed).Shuffle(points);
        Assert.True(points.Length >= 15, $"Only {points.Length} changes were announced.");
        Assert.All(FuzzTest.IsLongRun ? points : points[..SampleSize], point =>
        {
            NativeFiles.DeleteTree(live);
            Copy(point, live);
            AssertNoDamage();

            Reset(Rolling);

            AssertNoRetentionWarning();
            Assert.Equal(stored, Stored());
            Assert.Equal((refs, shallow), (GitIn(Ours, "for-each-ref"), Read(".git/shallow")));
            Assert.Equal("work", GitIn(Ours, "show", "stash^3:stashed"));
            AssertSound();
        });
    }

    [PosixFact]
    public async Task A_git_that_commits_in_another_work_tree_meanwhile_loses_nothing()
    {
        Reset(Rolling);
        var other = Test.Scratch.PathOf("other");
        GitIn(Ours, "worktree", "add", "--detach", other);
        using var done = new CancellationTokenSource();
        var writer = Task.Run(() =>
        {
            var count = 0;
            do
            {
                // The same contents come from the remote, so git often needs an object that is about to go.
                File.WriteAllText(Path.Join(other, $"file{count}"), $"push {(count % 8) + 1}\n");
                GitIn(other, "add", "--all");
                GitIn(other, "commit", "--message", $"{++count}");
            }
            while (!done.IsCancellationRequested);
            return count;
        });
        try
        {
            for (var night = 0; night < (FuzzTest.IsLongRun ? 100 : 3); night++)
            {
                RollOn();
            }
        }
        finally
        {
            await done.CancelAsync();
        }

        Assert.Equal($"{await writer + 1}", GitIn(other, "rev-list", "--count", "HEAD"));
        AssertNoDamage();
    }

    // cp reads the lock files that .NET would refuse to open, and keeps times.
    private static string Copy(string from, string to)
    {
        using var copying = Process.Start("cp", ["-a", from, to]);
        copying.WaitForExit();
        return to;
    }

    private void Work(Random random)
    {
        var folder = _workTrees.Count > 0 && random.Next(2) == 0 ? _workTrees[random.Next(_workTrees.Count)] : Ours;
        var name = $"edit{++_edits}";
        File.WriteAllText(Path.Join(folder, name), name);
        GitIn(folder, "add", name);
        switch (random.Next(6))
        {
            case 0:
                GitIn(folder, "stash");
                break;
            case 1:
                GitIn(folder, "commit", "--message", name);
                GitIn(folder, "branch", "mine/" + name);
                break;
            case 2:
                GitIn(folder, "commit", "--message", name);
                GitIn(folder, "reset", "--hard", "HEAD~");
                break;
            case 3:
                _workTrees.Add(Test.Scratch.PathOf(name));
                GitIn(folder, "worktree", "add", "--detach", _workTrees[^1]);
                break;
            case 4:
                GitIn(folder, "commit", "--message", name);
                break;
            default:
                break;
        }
    }

    private string UsersWork() => string.Join(
        '\n',
        [
            GitIn(Ours, "stash", "list", "--format=%H"),
            GitIn(Ours, "for-each-ref", "refs/heads/mine"),
            .. _workTrees.Select(tree => GitIn(tree, "reflog") + GitIn(tree, "diff", "--cached")),
        ]);

    // git itself would prune what only these name.
    private IEnumerable<string> Mentioned() => Directory.GetFiles(GitDirectory, "*", SearchOption.AllDirectories)
        .Where(path => Path.GetFileName(path) is "ORIG_HEAD" or "AUTO_MERGE")
        .Select(path => File.ReadAllText(path).Trim());
}
