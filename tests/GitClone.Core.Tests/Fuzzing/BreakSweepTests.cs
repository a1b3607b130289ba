using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;
using GitClone.Core.Tests.Cloning;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>
/// Breaks a run before each of its renames and deletes, runs the command again, and compares with git. A kill is a copy
/// of the folder at that point; a torn kill also empties the files that were begun since the point before. The Test
/// task tries a seeded sample of the points, and the Fuzz task all of them.
/// </summary>
public sealed class BreakSweepTests : CloneBench
{
    private const int SampleSize = 9;

    private enum Break
    {
        Kill,
        TornKill,
        Error,
    }

    private string Live => Test.Scratch.PathOf("ours");

    [PosixTheory]
    [InlineData("clone", "")]
    [InlineData("clone", "--mirror")]
    [InlineData("clone", "--depth=1 --recurse-submodules")]
    [InlineData("update", "")]
    [InlineData("update", "--mirror")]
    [InlineData("update", "--depth=1")]
    [InlineData("update", "--filter=blob:none")]
    [InlineData("update", "--recurse-submodules")]
    [InlineData("reset", "")]
    [InlineData("reset", "--bare")]
    [InlineData("reset", "--recurse-submodules")]
    [InlineData("clone", "", true)]
    [InlineData("clone", "--depth=1", true)]
    [InlineData("update", "", true)]
    public void The_next_run_ends_as_git_does(string verb, string flags, bool hasCache = false)
    {
        var options =
            With(flags) with { Jobs = 1, IfExists = verb == "reset" ? ExistingClone.Reset : ExistingClone.Update };
        options = options with { Cache = hasCache ? Path.Join(Live, "cache") : null };
        var library = Serve("lib.git", "lib.git");
        Directory.CreateDirectory(Live);
        FirstDay(library);
        var theirs = verb == "update" ? CloneWithGit(flags) : null;
        var hasLocalWork = verb == "reset" && flags != "--bare";
        if (verb != "clone")
        {
            Clone(options);
            _ = hasLocalWork
                ? (CommitLocally(), Write("changed", "edited"), Write("added/file", "in the way"))
                : default;
        }

        if (hasCache)
        {
            Clone(options with { Path = Test.Scratch.PathOf("earlier") });
        }

        SecondDay(library, rewrites: verb == "reset");
        Server.Replay = true;
        var start = Copy(Live, "start");
        var points = Record(options);
        theirs = theirs is null ? CloneWithGit(flags) : Pull(theirs, flags);

        var cases = points.SelectMany((_, number) => Enum.GetValues<Break>().Select(kind => (number, kind))).ToArray();
        new Random(1).Shuffle(cases);
        Assert.True(points.Count >= 8, $"Only {points.Count} changes were announced.");
        Assert.All(FuzzTest.IsLongRun ? cases : cases[..SampleSize], each =>
        {
            var point = points[each.number];
            NativeFiles.DeleteTree(Live);
            Copy(each.kind == Break.Error ? start : point.Copy, "ours");
            if (each.kind == Break.TornKill)
            {
                point.NewFiles.FindAll(File.Exists).ForEach(Empty);
            }
            else if (each.kind == Break.Error)
            {
                RunWithError(options, each.number);
            }

            Clone(options);
            TakeKeptWork(hasLocalWork);

            // A copy has other inodes than its index records.
            var difference = CloneComparer.Difference(Ours, theirs, [.. Storage, "stale in the index"]);
            Assert.True(difference == "", $"{each.kind} before '{point.Path}': {difference}");
            if (hasCache)
            {
                var later = Clone(options with { Path = Test.Scratch.PathOf($"later-{each.number}-{each.kind}") });
                AssertSound(later.Path);
            }
        });
    }

    private static string Pull(string theirs, string flags)
    {
        GitIn(theirs, flags == "--mirror" ? ["fetch", "--prune"] : ["pull", "--ff-only"]);
        if (flags == "--recurse-submodules")
        {
            // git leaves the folder of a submodule that has gone.
            NativeFiles.DeleteTree(Path.Join(theirs, "old"));
            GitIn(theirs, "submodule", "update", "--init");
        }

        return theirs;
    }

    private static void Empty(string path)
    {
        NativeFiles.DeleteFile(path);
        File.WriteAllBytes(path, []);
    }

    private static Change Modules(params string[] paths) => Change.Text(
        ".gitmodules", string.Concat(
            paths.Select(path => $"[submodule \"{path}\"]\npath = {path}\nurl = ../lib.git\n")));

    private void FirstDay(RepoBuilder library) => Remote.Commit(
        "main",
        Change.Text("changed", "1"),
        Change.Text("deleted", "1"),
        Change.Text("becomes-folder", "1"),
        Change.Text("becomes-file/inner", "1"),
        Modules("lib", "old"),
        Change.Gitlink("lib", library.IdOf("main")),
        Change.Gitlink("old", library.IdOf("main"))).Commit("main", Change.Text("withdrawn", "1")).Build();

    private void SecondDay(RepoBuilder library, bool rewrites)
    {
        var pin = Push(path: "lib.c", to: library);
        (rewrites ? Remote.Ref("main", "main~1").Tag("v1", "main") : Remote).Commit(
            "main",
            Change.Text("changed", "2"),
            Change.Delete("deleted"),
            Change.Text("becomes-folder/inner", "2"),
            Change.Text("becomes-file", "2"),
            Change.Text("added/file", "2"),
            Change.Link("link", "changed"),
            Modules("lib", "new"),
            Change.Delete("old"),
            Change.Gitlink("lib", pin),
            Change.Gitlink("new", pin)).AnnotatedTag("v3",
            "main").Ref("topic/new",
            "main").Run("branch",
            "-D",
            "orphan");
    }

    private List<Point> Record(CloneOptions options)
    {
        List<Point> points = [];
        HashSet<uint> known = [.. Files().Select(file => file.Inode)];
        Listen(options, path =>
        {
            var files = Files();
            var begun = files.FindAll(file => !known.Contains(file.Inode)).ConvertAll(file => file.Path);
            known = [.. files.Select(file => file.Inode)];
            points.Add(new Point(path, Copy(Live, $"point{points.Count}"), begun));
        });
        return points;
    }

    private void RunWithError(CloneOptions options, int number)
    {
        const int InputOutputError = 5;
        try
        {
            Listen(options, _ => _ = number-- == 0 ? throw new IOException("The disk failed.", InputOutputError) : "");
        }
        catch (Exception error) when (error is IOException or CloneException)
        {
            // The run may report the fault or get past it. Either way the next one must end right.
        }
    }

    private void Listen(CloneOptions options, Action<string> listener)
    {
        DiskChanges.Listener.Value = path =>
        {
            lock (options)
            {
                listener(path);
            }
        };
        try
        {
            Clone(options);
        }
        finally
        {
            DiskChanges.Listener.Value = null;
        }
    }

    // Checks that the local work is under refs/kept, and then removes those refs for the comparison with git.
    private void TakeKeptWork(bool isExpected)
    {
        var kept = GitIn(Ours, "for-each-ref", "--format=%(refname)", "refs/kept")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(isExpected, kept.Length > 0);
        if (isExpected)
        {
            var saved = GitIn(Ours, ["log", "--patch", "-m", "--format=", .. kept, "--not", "--remotes"]);
            Assert.All(["+mine", "+edited", "+in the way"], (string line) => Assert.Contains(line, saved));
            Array.ForEach(kept, name => GitIn(Ours, "update-ref", "-d", name));
        }
    }

    private List<(string Path, uint Inode)> Files() =>
    [
        .. from path in Directory.EnumerateFiles(Live, "*", SearchOption.AllDirectories)
           let status = Folder.Absolute.Status(ByteString.FromText(path).Span)
           where status.Kind == FileKind.File
           select (path, status.Inode),
    ];

    private sealed record Point(string Path, string Copy, List<string> NewFiles);
}
