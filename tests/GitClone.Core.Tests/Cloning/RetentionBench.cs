using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>A clone that drops what has expired, and git's view of what it holds.</summary>
public abstract class RetentionBench : CloneBench
{
    /// <summary>The history is replaced with one so small that a pack is rewritten for any garbage.</summary>
    protected RetentionBench()
    {
        foreach (var name in Lines(Remote.Run("for-each-ref", "--format=%(refname)")))
        {
            Remote.Run("update-ref", "--no-deref", "-d", name);
        }

        var text = string.Concat(Enumerable.Range(0, 200).Select(line => $"line {line}\n"));
        for (var version = 0; version < 8; version++)
        {
            Remote.Commit("start", Change.Text("text", text + version), Change.Text($"folder/{version}", "file"));
        }

        Remote.Ref("main", "start").Ref("feature", "start").Build();
    }

    private protected CloneOptions Rolling => With("--depth=1") with { RetentionDays = 0 };

    protected string GitDirectory => Directory.Exists(Path.Join(Ours, ".git")) ? Path.Join(Ours, ".git") : Ours;

    /// <summary>A newer git would repack in the background after a commit.</summary>
    protected static new string GitIn(string folder, params string[] arguments) =>
        CloneBench.GitIn(folder, ["-c", "maintenance.auto=false", .. arguments]);

    protected static HashSet<string> Lines(string text) => [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries)];

    protected HashSet<string> Stored() =>
        Lines(GitIn(Ours, "cat-file", "--batch-all-objects", "--batch-check=%(objectname)"));

    protected HashSet<string> Reached(params string[] more) => Lines(GitIn(
        Ours,
        [
            "rev-list", "--objects", "--no-object-names", "--missing=allow-promisor", "--all", "--reflog",
            "--indexed-objects", .. more,
        ]));

    protected string[] Packs() => [.. Directory.GetFiles(Path.Join(GitDirectory, "objects", "pack"), "*.pack").Order()];

    /// <summary>Ends the grace period of all that git has written.</summary>
    protected void Age()
    {
        var folders = new[] { "objects", "lfs" }.Select(name => Path.Join(GitDirectory, name)).Where(Directory.Exists);
        foreach (var file in folders.SelectMany(folder => Directory.GetFiles(folder, "*", SearchOption.AllDirectories)))
        {
            File.SetLastWriteTimeUtc(file, File.GetLastWriteTimeUtc(file).AddDays(-15));
        }
    }

    /// <summary>Pushes and resets twice, after which the clone's commit is no longer the previous one.</summary>
    private protected CloneOutcome RollOn(CloneOptions? options = null)
    {
        Push();
        Reset(options ?? Rolling);
        Push();
        return Reset(options ?? Rolling);
    }

    protected void AssertNoDamage() => Assert.Equal("", GitIn(Ours, "fsck", "--no-dangling"));

    protected void AssertNoRetentionWarning() =>
        Assert.DoesNotContain(Test.Warnings, warning => warning.Contains("-RetentionDays", StringComparison.Ordinal));
}
