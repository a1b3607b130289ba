using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Deciding;

namespace GitClone.Core.Tests.Cloning.Deciding;

/// <summary>
/// What a run decides, with no git, no server and no folder. <see cref="PaperClone"/> has the history.
/// </summary>
public sealed class ReconcilerTests : IDisposable
{
    private PaperClone _clone = new();

    public void Dispose() => _clone.Dispose();

    [Theory]
    [InlineData("update", "main", "heads/main=C origin/main=C", "heads/main=C", "C")]
    [InlineData("update", "main", "heads/main=C origin/main=C", "heads/main=D", "D")]
    [InlineData("update", "main", "heads/main=M origin/main=C", "heads/main=C", "M")]
    [InlineData("update", "main", "heads/main=M origin/main=C", "heads/main=D", "M, blocked: Reset")]
    [InlineData("update", "main", "heads/main=C origin/main=C", "heads/main=X", "C, blocked: Reset")]
    [InlineData("update", "main", "heads/main=C origin/main=C", "heads/new=D", "C, blocked: ResetWithOptions")]
    [InlineData("update", "B", "heads/main=C origin/main=C", "heads/main=D", "B, warns: ResetWithOptions")]
    [InlineData("update", "main", "", "heads/main=D", "D")]
    [InlineData("reset", "main", "heads/main=C origin/main=C", "heads/main=X", "X")]
    [InlineData("reset", "main", "heads/main=M origin/main=C", "heads/main=D", "D, keeps heads/main")]
    [InlineData("reset", "main", "heads/main=M origin/main=C", "heads/main=C", "C, keeps heads/main")]
    [InlineData("reset", "M", "heads/main=C origin/main=C", "heads/main=D", "D, keeps HEAD")]
    [InlineData("reset", "B", "heads/main=C origin/main=C", "heads/main=D", "D")]
    [InlineData("reset", "mine", "heads/mine=M origin/main=C", "heads/main=D", "D")]
    [InlineData("reset", "B", "heads/main/old=M origin/main=C", "heads/main=D", "D, keeps heads/main/old")]
    [InlineData("reset keep", "main", "heads/main=C", "heads/main=X", "X, keeps heads/main")]
    public void HEAD(string command, string head, string local, string remote, string expected) =>
        Assert.Equal(expected, Summary(_clone.Decide(Options(command), head, local, remote)));

    [Theory]
    [InlineData("update", "origin/a=B", "heads/a=C", "", "FastForwarded")]
    [InlineData("update", "origin/a=C", "heads/a=X", "", "Forced")]
    [InlineData("update", "origin/a=C", "", "", "")]
    [InlineData("update", "origin/a=C", "heads/a/b=C", "", "Deleted")]
    [InlineData("update keep", "origin/a=C", "heads/a=X", "", "Forced, kept")]
    [InlineData("update", "tags/t=B", "tags/t=C", "", "")]
    [InlineData("reset", "origin/a=C", "", "", "Deleted")]
    [InlineData("reset", "tags/t=B", "tags/t=C", "tags/t=B", "Forced")]
    [InlineData("reset", "tags/t=B", "tags/t=C", "", "Forced, kept")]
    [InlineData("reset", "tags/t=B", "", "tags/t=B", "Deleted")]
    [InlineData("reset", "tags/t=B", "", "", "Deleted, kept")]
    [InlineData("reset no-tags", "tags/t=B", "tags/t=B", "", "Deleted")]
    [InlineData("reset", "heads/a=M", "", "", "")]
    [InlineData("update bare", "heads/a=B", "heads/a=C", "", "FastForwarded")]
    [InlineData("update bare", "heads/a=M", "heads/a=C", "", "Ahead")]
    [InlineData("update bare", "heads/a=D", "heads/a=C", "heads/a=D", "Withdrawn")]
    [InlineData("update bare", "heads/a=M", "heads/a=D", "", "Diverged, blocked")]
    [InlineData("update bare", "heads/a=M", "heads/a/b=D", "", "InTheWay, blocked")]
    [InlineData("update bare", "heads/a=C", "heads/a/b=D", "heads/a=C", "Displaced, kept")]
    [InlineData("update bare", "heads/busy=B", "heads/busy=C", "", "CheckedOut, blocked")]
    [InlineData("reset bare", "heads/a=M", "heads/a=D", "", "Forced, kept")]
    [InlineData("update mirror", "heads/a=M", "heads/a=D", "", "Forced")]
    [InlineData("update mirror", "pull/1=M", "", "", "Deleted")]
    [InlineData("update mirror keep", "pull/1=M", "", "", "Deleted, kept")]
    [InlineData("update mirror", "kept/1/a=M", "", "", "")]
    public void Another_ref(string command, string local, string remote, string recorded, string expected)
    {
        _clone = new PaperClone { Recorded = recorded, BranchInUse = "heads/busy" };

        var change = _clone.Decide(Options(command), "main", $"heads/main=A {local}", $"heads/main=A {remote}");

        string?[] facts =
        [
            .. change.Verdicts.Values.Select(verdict => verdict.ToString()),
            change.Kept.Count > 0 ? "kept" : null,
            change.Obstacle is null ? null : "blocked",
        ];
        Assert.Equal(expected, string.Join(", ", facts.OfType<string>()));
    }

    [Theory]
    [InlineData("resume", false, "", "D")]
    [InlineData("resume", false, "heads/main=C", "D")]
    [InlineData("resume", true, "heads/main=C", "C, warns: None")]
    [InlineData("resume", false, "heads/main=M", "M, warns: None")]
    [InlineData("update", true, "heads/main=C", "D")]
    [InlineData("update", true, "heads/main=M", "M, blocked: Reset")]
    [InlineData("reset", true, "heads/main=M", "D, keeps heads/main")]
    public void An_interrupted_clone(string command, bool hasIndex, string local, string expected)
    {
        _clone = new PaperClone { HasCompleteHistory = false, HasIndex = hasIndex };

        Assert.Equal(expected, Summary(_clone.Decide(Options(command), "main", local, "heads/main=D")));
    }

    [Theory]
    [InlineData("C", true)]
    [InlineData("M", false)]
    public void A_depth_cuts_only_history_that_the_remote_has(string commit, bool isCut)
    {
        _clone = new PaperClone { PendingShallow = commit };
        var options = Options("reset") with { Revision = _clone.IdOf(commit).ToString(), Depth = 1 };

        var change = _clone.Decide(options, "main", "heads/main=M origin/main=C", "heads/main=C");

        Assert.Equal((isCut, !isCut), (change.Shallow.Count > 0, change.Warnings.Count > 0));
    }

    [Fact]
    public void The_branches_that_came_from_the_remote_are_recorded()
    {
        var change = _clone.Decide(
            Options("reset"), "main", "heads/main=B heads/old=X heads/mine=M origin/old=X", "heads/main=D");

        Assert.Equal(
            ["HEAD=D", "refs/heads/main=D", "refs/heads/old=X"],
            change.Fetched!.Refs.Select(entry => $"{entry.Name}={_clone.NameOf(entry.Id)}").Order());
    }

    [Theory]
    [InlineData("update mirror", "", false)]
    [InlineData("update mirror keep", "", true)]
    [InlineData("reset mirror", "kept/1/a=M", true)]
    [InlineData("update keep", "kept/1/a=M", false)]
    public void Config_protects_kept_refs_that_git_would_prune(string command, string local, bool isProtected)
    {
        var change = _clone.Decide(Options(command), "main", $"heads/main=C {local}", "heads/main=X");

        Assert.Equal(isProtected, change.Config.GetAll("remote.origin.fetch").Contains("^refs/kept/*"));
    }

    [Fact]
    public void Many_forced_refs_read_each_commit_once()
    {
        const int Refs = 100, Commits = 500;
        var numbers = Enumerable.Range(0, Refs).ToList();
        numbers.ForEach(number => _clone.Commit($"old{number}", "A"));
        for (var number = 0; number < Commits; number++)
        {
            _clone.Commit($"c{number}", number == 0 ? "A" : $"c{number - 1}");
        }

        numbers.ForEach(number => _clone.Commit($"new{number}", $"c{Commits - 1}"));
        string Pulls(string age) => "heads/main=A " + string.Join(' ', numbers.Select(n => $"pull/{n}={age}{n}"));

        var change = _clone.Decide(Options("update mirror"), "main", Pulls("old"), Pulls("new"));

        Assert.Equal(Refs, change.Verdicts.Values.Count(verdict => verdict == RefVerdict.Forced));
        Assert.InRange(_clone.Reads, Commits, Commits + (2 * Refs) + 1);
    }

    private static CloneOptions Options(string command) => new()
    {
        Url = "",
        IfExists = command.Contains("reset") ? ExistingClone.Reset
            : command.Contains("update") ? ExistingClone.Update
            : ExistingClone.Error,
        Bare = command.Contains("bare") || command.Contains("mirror"),
        Mirror = command.Contains("mirror"),
        NoTags = command.Contains("no-tags"),
        KeepReplacedRefs = command.Contains("keep"),
    };

    private string Summary(ChangeSet change)
    {
        string?[] facts =
        [
            _clone.NameOf(change.Move.Commit),
            .. change.Kept.Concat(change.Move.ToKeep).Select(kept => $"keeps {kept.Entry.Name}".Replace("refs/", "")),
            .. change.Warnings.Select(warning => $"warns: {warning.Remedy}"),
            change.Obstacle is { } obstacle ? $"blocked: {obstacle.Remedy}" : null,
        ];
        return string.Join(", ", facts.OfType<string>());
    }
}
