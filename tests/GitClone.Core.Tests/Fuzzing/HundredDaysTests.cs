using System.Security.Cryptography;
using System.Text;
using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;
using GitClone.Core.Tests.Cloning;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>
/// Runs a nightly command for a hundred days, while the remote changes at random and someone works in the folder. The
/// Test task plays one seed, and the Fuzz task a new one each time. GITCLONE_FUZZ_SEED repeats it.
/// </summary>
public sealed class HundredDaysTests : CloneBench
{
    private const int Days = 100;
    private const string Recurse = "--recurse-submodules";

    private static readonly string[] Commands =
    [
        "", "", "--depth=1", "--depth=3", "--branch=feature", "--branch=v1", "--single-branch", "--sparse", "--no-tags",
    ];

    // The same commit gets the same id in both clones.
    private static readonly Dictionary<string, string> Author = new[] { "GIT_AUTHOR_", "GIT_COMMITTER_" }
        .SelectMany(role => new[]
        {
            (role + "NAME", "Ann"), (role + "EMAIL", "ann@example.com"), (role + "DATE", "1700000000 +0000"),
        })
        .ToDictionary();

    private readonly int _seed = FuzzTest.Seed();
    private readonly Random _random;
    private readonly RandomUpstream _upstream;
    private readonly List<string> _written = [];

    public HundredDaysTests()
    {
        _random = new Random(_seed);
        _upstream = new RandomUpstream(
            Remote, Serve("lib.git", "lib.git"), Serve("lib.git", "fork.git"), new LfsService(Server), _random);
    }

    [Fact]
    public void A_reset_equals_a_fresh_clone_and_loses_no_local_work()
    {
        var flags = Recurse;
        Clone(With(flags));
        EachDay(() =>
        {
            var other = $"{_random.GetItems(Commands, 1)[0]} {(_random.Next(5) > 0 ? Recurse : "")}";
            flags = _random.Next(5) > 0 ? flags : other;
            WorkLocally([Ours]);
            ResetAndCompare(flags);
        });
    }

    [Fact]
    public void An_agent_loses_no_work_and_invents_none_whatever_git_tidies_up()
    {
        string[] commands = ["--branch=feature", "--branch=v1", "", "--revision=HEAD", "--no-single-branch"];
        var inner = Path.Join(Ours, "deps", "inner");
        var named = new NamedFolders();
        named.Add(inner);
        Clone(With($"{Recurse} --depth=1"));
        Clone(Plain with { Url = Server.UrlOf("lib.git"), Path = inner });
        var innerCommit = CommitLocally(folder: inner);
        var (previous, hasWorked) = ((string?)null, false);
        EachDay(() =>
        {
            var options = With($"{Recurse} --depth={_random.Next(1, 3)} {_random.GetItems(commands, 1)[0]}");
            if (_random.Next(4) == 0)
            {
                hasWorked = true;
                options = WorkLikeAJob(options, previous);
            }

            var work = LocalWork(inUntrackedFiles: false);
            using var session = new CloneSession(Test.Operation.Host, new());
            var plan = session.Plan(options with { IfExists = ExistingClone.Reset, Clean = true });
            var outcome = session.Run(plan with { Spared = named }, Test, CancellationToken.None);
            previous = outcome.PreviousCommit.ToString();
            if (_random.Next(10) == 0)
            {
                GitIn(Ours, "reflog", "expire", "--expire=now", "--all");
                GitIn(Ours, "gc", "--quiet", "--prune=now");
                previous = null;
            }

            Assert.Empty(work.Except(LocalWork()));
            Assert.True(hasWorked || outcome.KeptRefs.Count == 0, $"It saved {ServerText.List(outcome.KeptRefs)}.");
            Assert.Equal(innerCommit, GitIn(inner, "rev-parse", "HEAD"));
            Assert.Empty(GitIn(Ours, "fsck", "--no-dangling"));

            // Unpushed commits that are still checked out, or on another branch, are saved on a later day.
            hasWorked = options.Ref is not null || Lines(Ours, "log", "--branches", "--author=Ann").Length > 0;
        });
    }

    [Fact]
    public void A_backup_keeps_every_tip_that_it_has_had_whatever_git_tidies_up()
    {
        HashSet<string> tips = [];
        EachDay(() =>
        {
            var mode = _random.Next(4) == 0 ? ExistingClone.Reset : ExistingClone.Update;
            var outcome = Clone(With("--mirror") with { IfExists = mode, KeepReplacedRefs = true });
            tips.UnionWith(outcome.Refs.Select(entry => entry.Id.ToString()));
            if (_random.Next(10) == 0)
            {
                GitIn(Ours, "remote", "update", "--prune");
                GitIn(Ours, "gc", "--quiet", "--prune=now");
            }

            Assert.Empty(tips.Except(Lines(Ours, "rev-list", "--objects", "--no-object-names", "--all")));
        });
    }

    [Fact]
    public void An_update_equals_a_pull_or_is_blocked_with_no_file_changed()
    {
        const string Flags = Recurse + " --config=fetch.prune=true";
        var (updated, blocked) = (0, 0);
        Clone(With(Flags));
        var theirs = CloneWithGit(Flags, "pulled");
        EachDay(() =>
        {
            WorkLocally([Ours, theirs]);
            var (work, files, submodules) = (LocalWork(), new CloneSnapshot(Ours).Aspects["files"], Submodules(theirs));
            try
            {
                var earlier = Test.Warnings.Count;
                Update(With(Flags));
                Assert.Empty(work.Except(LocalWork()));

                // git takes a submodule back from commits of its own, and we leave it there.
                var hasStayed = Test.Warnings.Skip(earlier).Any(
                    warning => warning.Contains("It is ahead of", StringComparison.Ordinal));
                if (!hasStayed && TryPull(theirs, submodules))
                {
                    updated++;
                    AssertSame(theirs);
                    return;
                }
            }
            catch (CloneException error) when (error.Id == ErrorId.UpdateBlocked)
            {
                blocked++;
                Assert.Equal(files, new CloneSnapshot(Ours).Aspects["files"]);
            }

            // The two have parted, so both start anew, without the repository of a submodule that has gone.
            ResetAndCompare(Flags);
            CloneWithGit(Flags, "pulled");
            if (Submodules(Ours).Length == 0)
            {
                NativeFiles.DeleteTree(Path.Join(Ours, ".git/modules"));
            }

        });
        Assert.True(updated >= Days / 4 && blocked > 0, $"{updated} days were compared, and {blocked} blocked.");
    }

    private static string[] Lines(string folder, params string[] arguments) => Git.Execute(folder, arguments).Lines;

    private static string[] Submodules(string folder) =>
    [
        .. Lines(folder, "ls-files", "--stage").Where(line => line.StartsWith("160000", StringComparison.Ordinal))
            .Select(line => line.Split('\t')[1]).Where(path => File.Exists(Path.Join(folder, path, ".git"))),
    ];

    private static string BlobId(string text) =>
        Convert.ToHexStringLower(SHA1.HashData(Encoding.UTF8.GetBytes($"blob {text.Length}\0{text}")));

    // False where git gives up, or leaves the folder of a submodule that has gone.
    private static bool TryPull(string theirs, string[] submodulesBefore) =>
        Git.Execute(theirs, ["pull", "--ff-only", "--no-recurse-submodules"]).ExitCode == 0 &&
        !submodulesBefore.Except(Submodules(theirs)).Any() &&
        Git.Execute(theirs, ["submodule", "sync"]).ExitCode == 0 &&
        Git.Execute(theirs, ["submodule", "update", "--init"]).ExitCode == 0 &&
        Git.Execute(theirs, ["submodule", "foreach", "git fetch"]).ExitCode == 0;

    private string FullPath(string path) => Path.GetFullPath(path, Ours);

    private void EachDay(Action night)
    {
        for (var day = 1; day <= Days; day++)
        {
            var events = _upstream.PlayDay();
            try
            {
                night();
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException(
                    $"Day {day} of seed {_seed} ({events}): {failure.Message}", failure);
            }
        }
    }

    private void WorkLocally(string[] clones)
    {
        for (var count = _random.Next(-2, 3); count > 0; count--)
        {
            var inner = _random.Next(4) == 0 ? Submodules(Ours).FirstOrDefault() ?? "" : "";
            var path = inner == "" ? _random.GetItems([.. RandomUpstream.Paths, "notes.txt"], 1)[0] : "lib.c";
            var (text, kind) = ($"local {_written.Count}\n", _random.Next(5));
            _written.Add(text);
            foreach (var folder in clones.Select(clone => Path.Join(clone, inner)))
            {
                var file = Path.Join(folder, path);
                if (!Directory.Exists(file) && !File.Exists(Path.GetDirectoryName(file)))
                {
                    Directory.CreateDirectory(Path.GetDirectoryName(file)!);
                    File.WriteAllText(file, text);
                    _ = kind >= 3 ? GitIn(folder, "add", "--sparse", path) : "";
                    _ = kind == 4
                        ? Git.Execute(folder, ["commit", "--message", "local"], null, Author).EnsureSuccess()
                        : null;
                }
            }
        }
    }

    // Returns the options of the next command, which may name what the job has made.
    private CloneOptions WorkLikeAJob(CloneOptions options, string? previousCommit)
    {
        switch (_random.Next(4))
        {
            case 0 when previousCommit is not null:
                GitIn(Ours, "update-ref", "refs/good/last", previousCommit);
                break;
            case 1:
                foreach (var text in new[] { $"local {_written.Count}\n", $"local {_written.Count + 1}\n" })
                {
                    _written.Add(text);
                    GitIn(Ours, "add", Write("job.txt", text));
                    Git.Execute(Ours, ["commit", "--message", "local"], null, Author).EnsureSuccess();
                }

                return options with { Branch = null, Revision = null, Ref = GitIn(Ours, "rev-parse", "HEAD") };
            case 2 when Submodules(Ours) is [var submodule, ..]:
                _written.Add($"local {_written.Count}\n");
                Write($"{submodule}/lib.c", _written[^1]);
                break;
            default:
                WorkLocally([Ours]);
                break;
        }

        return options;
    }

    // The texts of the local work that is in a file, an index, a branch, HEAD or refs/kept, of either repository.
    private List<string> LocalWork(bool inUntrackedFiles = true)
    {
        var untracked = inUntrackedFiles ? [] : Lines(Ours, "ls-files", "--others").Select(FullPath).ToHashSet();
        var ids = new[] { Ours, Path.Join(Ours, ".git/modules/lib") }.Where(Directory.Exists)
            .SelectMany(
                folder => Lines(folder, "rev-list", "--objects", "--no-object-names", "--all", "--indexed-objects"))
            .Concat(Directory.GetFiles(Ours, "*", SearchOption.AllDirectories)
                .Where(path => !path.Contains(".git", StringComparison.Ordinal) && File.Exists(path))
                .Except(untracked)
                .Select(path => BlobId(File.ReadAllText(path))))
            .ToHashSet();
        return _written.FindAll(text => ids.Contains(BlobId(text)));
    }

    private void ResetAndCompare(string flags)
    {
        var work = LocalWork();
        var outcome = Reset(With(flags));
        Assert.Empty(work.Except(LocalWork()));

        // What the contract lets stay is taken away: kept refs, other local branches and untracked files.
        var theirs = CloneWithGit(flags);
        foreach (var path in Submodules(Ours).Append(""))
        {
            var folder = Path.Join(Ours, path);
            string[] query = ["for-each-ref", "--format=%(refname)", "refs/kept", "refs/heads"];
            foreach (var name in Lines(folder, query).Except(Lines(Path.Join(theirs, path), query)))
            {
                var isBranch = name.StartsWith("refs/heads/", StringComparison.Ordinal);
                GitIn(folder, isBranch ? ["branch", "-D", name["refs/heads/".Length..]] : ["update-ref", "-d", name]);
            }

            GitIn(folder, "clean", "-dffxq");
        }

        Assert.Equal(GitIn(theirs, "rev-parse", "HEAD"), outcome.Commit.ToString());
        AssertSame(theirs, "shallow");
    }

    // git has no LFS filter here. So our file's content is checked by itself, and the other files are compared.
    private void AssertSame(string theirs, params string[] ignored)
    {
        var large = Path.Join(theirs, "large.bin");
        if (File.Exists(large))
        {
            Assert.Equal(_upstream.LfsContent[File.ReadAllText(large)], Read("large.bin"));
        }

        var difference = CloneComparer.Difference(Ours, theirs, [.. Storage, .. ignored, "hooks"]);
        var lines = difference.Split('\n').Where(line => line.StartsWith(' '));
        Assert.True(lines.All(line => line.Contains("large.bin") && !line.Contains("100644")), difference);
    }
}
