using System.Diagnostics;
using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A copy of a sample behind a server, and a folder to clone it to.</summary>
public abstract class CloneBench : IDisposable
{
    protected static readonly string[] Storage = ["reflogs", "packed-refs", "unreached shallow"];

    private int _pushes;

    protected CloneBench()
    {
        Server = new GitServer(Test.Scratch.PathOf("served"));
        Remote = Serve("basic.git", "repo.git");
    }

    protected GitServer Server { get; }

    protected RepoBuilder Remote { get; }

    protected string Ours => Test.Scratch.PathOf("ours/clone");

    private protected CloneOptions Plain => new() { Url = Server.UrlOf("repo.git"), Path = Ours };

    private protected TestOperation Test { get; } = new();

    public void Dispose()
    {
        Server.Dispose();
        Test.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string GitIn(string folder, params string[] arguments) =>
        Git.Run(folder, ["-c", "user.name=Test", "-c", "user.email=test@example.com", .. arguments]);

    private protected static CloneException AssertFails(ErrorId id, Func<CloneOutcome> run)
    {
        var error = Assert.ThrowsAny<CloneException>(run);
        Assert.True(error.Id == id, $"{error.Id}: {error.Message}");
        return error;
    }

    /// <summary>Options from git's flags, with spaces between.</summary>
    private protected CloneOptions With(string flags) => Words(flags).Aggregate(
        Plain,
        (options, flag) => flag.Split('=', 2) switch
        {
            ["--bare"] => options with { Bare = true },
            ["--mirror"] => options with { Mirror = true },
            ["--sparse"] => options with { Sparse = true },
            ["--shared"] => options with { Shared = true },
            ["--dissociate"] => options with { Dissociate = true },
            ["--no-tags"] => options with { NoTags = true },
            ["--no-checkout"] => options with { NoCheckout = true },
            ["--single-branch"] => options with { SingleBranch = true },
            ["--no-single-branch"] => options with { SingleBranch = false },
            ["--recurse-submodules"] => options with { RecurseSubmodules = true },
            ["--shallow-submodules"] => options with { ShallowSubmodules = true },
            ["--depth", var depth] => options with { Depth = int.Parse(depth, null) },
            ["--branch", var branch] => options with { Branch = branch },
            ["--revision", var revision] => options with { Revision = revision },
            ["--filter", var filter] => options with { Filter = filter },
            ["--config", var setting] when setting.Split('=', 2) is [var key, var value] =>
                options with { Config = [.. options.Config, new(key, value)] },
            _ => throw new ArgumentException(flag, nameof(flags)),
        });

    protected RepoBuilder Serve(string sample, string name) =>
        Samples.Copy(Samples.PathOf(sample), Test.Scratch.PathOf("served/" + name));

    protected string Push(string branch = "main", string path = "new.txt", RepoBuilder? to = null) =>
        (to ?? Remote).Commit(branch, Change.Text(path, $"push {++_pushes}\n")).IdOf(branch);

    protected LfsService CommitLfsFile()
    {
        var lfs = new LfsService(Server);
        Remote.Commit("main", Change.Text(".gitattributes", LfsService.Attributes), lfs.AddText("a.bin", "content"))
            .Build();
        return lfs;
    }

    private protected CloneOutcome Clone(CloneOptions options)
    {
        using var session = new CloneSession(Test.Operation.Host, new() { RetryInterval = TimeSpan.Zero });
        return session.Run(session.Plan(options), Test, CancellationToken.None);
    }

    private protected CloneOutcome Update(CloneOptions options) =>
        Clone(options with { IfExists = ExistingClone.Update });

    private protected CloneOutcome Reset(CloneOptions options) =>
        Clone(options with { IfExists = ExistingClone.Reset });

    /// <summary>What Update-GitClone does.</summary>
    private protected CloneOutcome UpdateFolder(ExistingClone mode = ExistingClone.Update, string? folder = null) =>
        UpdateFolder(new CloneOptions { Url = "", Path = folder ?? Ours, IfExists = mode });

    private protected CloneOutcome UpdateFolder(CloneOptions options)
    {
        using var session = new CloneSession(Test.Operation.Host, new() { RetryInterval = TimeSpan.Zero });
        return session.Run(session.PlanUpdate(options)!, Test, CancellationToken.None);
    }

    /// <summary>Clones with git beside our clone, in place of any earlier one.</summary>
    protected string CloneWithGit(string flags = "", string name = "theirs")
    {
        var folder = Test.Scratch.PathOf(name + "/clone");
        NativeFiles.DeleteTree(folder);
        GitIn(Test.Scratch.Root, ["clone", "--quiet", .. Words(flags), Plain.Url, folder]);
        return folder;
    }

    /// <summary>Compares with git's fresh clone, but for how refs are stored, and for traces of earlier tips.</summary>
    protected void AssertLikeFreshClone(string flags = "", params string[] ignored) =>
        CloneComparer.AssertSame(Ours, CloneWithGit(flags), [.. Storage, .. ignored]);

    /// <summary>Copies a folder with cp, which reads the lock files that .NET would refuse to open.</summary>
    protected string Copy(string from, string name)
    {
        var to = Test.Scratch.PathOf(name);
        using var copying = Process.Start("cp", ["-a", from, to]);
        copying.WaitForExit();
        return to;
    }

    protected string Write(string path, string text) => Test.Scratch.Write("ours/clone/" + path, text);

    protected string Read(string path) => File.ReadAllText(Path.Join(Ours, path));

    /// <summary>Commits a new file, and returns the commit's id.</summary>
    protected string CommitLocally(string path = "mine.txt", string? folder = null)
    {
        folder ??= Ours;
        File.WriteAllText(Path.Join(folder, path), "mine\n");
        GitIn(folder, "add", path);
        GitIn(folder, "commit", "--message", "mine");
        return GitIn(folder, "rev-parse", "HEAD");
    }

    /// <summary>Commits a .gitmodules that has only this submodule, which is served as lib.git.</summary>
    protected void PushSubmodule(string name, string path, string commit, params Change[] before) => Remote.Commit(
        "main",
        [
            .. before,
            Change.Text(".gitmodules", $"[submodule \"{name}\"]\npath = {path}\nurl = ../lib.git\n"),
            Change.Gitlink(path, commit),
        ]).Build();

    /// <summary>Whether some commit under refs/kept has a file with this line.</summary>
    protected bool IsKept(string line, string gitDirectory = ".git") =>
        GitIn(Ours, $"--git-dir={gitDirectory}", "log", "--patch", "-m", "--format=", "--glob=refs/kept")
            .Split('\n').Contains("+" + line);

    protected void AssertWarned(string text) =>
        Assert.Contains(Test.Warnings, warning => warning.Contains(text, StringComparison.Ordinal));

    protected void AssertSound(string? folder = null)
    {
        Assert.Empty(GitIn(folder ?? Ours, "fsck", "--no-dangling"));
        if (GitIn(folder ?? Ours, "rev-parse", "--is-bare-repository") == "false")
        {
            Assert.Empty(GitIn(folder ?? Ours, "status", "--porcelain"));
        }
    }

    private static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
}
