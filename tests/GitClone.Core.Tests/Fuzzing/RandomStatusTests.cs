using GitClone.Core.Tests.Inspecting;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>Does random things in a work tree, with git and without, and compares the status after each.</summary>
public sealed class RandomStatusTests
{
    private static readonly string[] Names = ["a", "A", "a.b", "b", "c.log", "d.txt", "ü", "e-"];

    private static readonly string[] Contents =
        ["", "one\n", "two\n", "one\r\n", "one\r\ntwo\n", "one\ntwo\n", "\0bin\r\n", "$Id$\n", "$Id: x $\n"];

    private static readonly string[] Patterns =
        ["*.log", "!c.log", "a/", "/b", "!a", "**/d.txt", "a/*", "!*/", "*", "[a-b]", "b/**", "A.*", "ü ", "# a"];

    private static readonly string[] Attributes =
        ["* text=auto", "*.txt text", "a* eol=crlf", "b -text", "*.log ident", "d.* text eol=lf", "b text=auto"];

    private static readonly string[] Settings =
    [
        "core.autocrlf true", "core.autocrlf input", "core.autocrlf false", "core.fileMode false",
        "core.ignoreCase true", "core.ignoreCase false", "status.showUntrackedFiles all", "index.version 4",
        "status.showUntrackedFiles normal", "core.excludesFile ~/patterns", "core.symlinks false",
    ];

    private static readonly string[] Commands =
    [
        "add -A", "add -A", "add -f {0}", "add -N {0}", "rm -rq --cached {0}", "commit -qm x", "commit -qam x",
        "update-index --assume-unchanged {0}", "update-index --skip-worktree {0}", "update-index --chmod=+x {0}",
        "update-index --refresh", "checkout -q -- .", "reset -q HEAD~",
        "sparse-checkout set b", "sparse-checkout disable", "init -q --template= {0}", "stash -q", "stash pop -q",
    ];

    [PosixFact]
    public void The_status_is_that_of_git()
    {
        var first = FuzzTest.Seed();
        HashSet<string> seen = [];
        for (var round = 0; round < (FuzzTest.IsLongRun ? 150 : 6); round++)
        {
            using var rig = new InspectionRig();
            var random = new Random(first + round);
            rig.Run("", "init -q --template= clone");
            List<string> steps = [$"Seed {first + round}"];
            for (var file = 0; file < 12; file++)
            {
                steps.Add(Write(rig, RandomPath(random), random.Pick(Contents)));
            }

            rig.Run("clone", "add -A", "commit -qm first");

            // git does not support an index that is both split and sparse.
            var indexCommand = round % 2 == 0 ? "config core.splitIndex true" : "sparse-checkout set --sparse-index a";
            for (var step = 0; step < 40; step++)
            {
                steps.Add(Act(rig, random, indexCommand));
                seen.Add(rig.AssertStatusAsGit(context: string.Join('\n', steps)));
            }
        }

        Assert.True(seen.Count > 30, "The steps hardly change the status.");
    }

    private static string RandomPath(Random random) =>
        string.Join('/', Enumerable.Range(0, 1 + random.Next(3)).Select(_ => random.Pick(Names)));

    private static string Lines(Random random, string[] choices) =>
        string.Concat(Enumerable.Range(0, 1 + random.Next(3)).Select(_ => random.Pick(choices) + "\n"));

    /// <summary>Returns what it has done.</summary>
    private static string Act(InspectionRig rig, Random random, string indexCommand)
    {
        var tracked = rig.Ask("clone", "ls-files -z").Split('\0', StringSplitOptions.RemoveEmptyEntries);
        var path = tracked.Length > 0 && random.Next(2) == 0 ? random.Pick(tracked) : RandomPath(random);
        var folder = path[..(path.LastIndexOf('/') + 1)];
        var full = rig.PathOf("clone/" + path);
        switch (random.Next(20))
        {
            case < 4:
                return Write(rig, path, random.Pick(Contents));
            case 4:
                return Write(rig, folder + ".gitignore", Lines(random, Patterns));
            case 5:
                var outside = random.Pick<string>(["clone/.git/info/exclude", "patterns", ".config/git/ignore"]);
                return $"{outside}: {File.ReadAllText(rig.Write(outside, Lines(random, Patterns)))}";
            case 6:
                return Write(rig, folder + ".gitattributes", Lines(random, Attributes));
            case 7:
                Clear(rig, path);
                return $"delete {path}";
            case 8:
                Clear(rig, path);

                // git passes over the paths behind a link that leads to itself.
                File.CreateSymbolicLink(full, path.EndsWith('b') ? "nowhere" : "b");
                return $"link {path}";
            case 9 when new FileInfo(full) is { Exists: true, LinkTarget: null } file && !OperatingSystem.IsWindows():
                file.UnixFileMode ^= UnixFileMode.UserExecute;
                return $"chmod {path}";
            case 10 or 11:
                return Git(rig, "config " + random.Pick(Settings));
            default:
                var command = random.Pick<string>([.. Commands, indexCommand]);
                return Git(rig, command.Replace("{0}", path, StringComparison.Ordinal));
        }
    }

    // Many commands fail in the state that they meet, which is one more state to compare.
    private static string Git(InspectionRig rig, string command) =>
        $"git {command}: {rig.TryGit("clone", command).ExitCode}";

    private static string Write(InspectionRig rig, string path, string content)
    {
        Clear(rig, path);
        rig.Write("clone/" + path, content);
        return $"write {path}: {System.Text.RegularExpressions.Regex.Escape(content)}";
    }

    /// <summary>Leaves nothing at the path, and real folders above it.</summary>
    private static void Clear(InspectionRig rig, string path)
    {
        var current = rig.PathOf("clone");
        foreach (var name in path.Split('/'))
        {
            if (new FileInfo(current) is { Exists: true } or { LinkTarget: not null })
            {
                File.Delete(current);
            }

            current = Path.Join(Directory.CreateDirectory(current).FullName, name);
        }

        Core.Platform.Files.NativeFiles.DeleteTree(current);
    }
}
