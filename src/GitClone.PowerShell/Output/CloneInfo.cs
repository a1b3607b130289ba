namespace GitClone;

/// <summary>The state of a clone, as plain data that survives JSON, CLIXML, jobs and remoting.</summary>
public sealed class CloneInfo
{
    /// <summary>Without password. Null when the repository has no remote.</summary>
    public required string? Url { get; init; }

    public required string Path { get; init; }

    public required string GitDirectory { get; init; }

    /// <summary>Null when HEAD is detached.</summary>
    public required string? Branch { get; init; }

    /// <summary>Null when the branch has no commit yet.</summary>
    public required string? Commit { get; init; }

    public required bool IsBare { get; init; }

    public required bool IsShallow { get; init; }

    public required string? Filter { get; init; }

    /// <summary>Sha1 or Sha256.</summary>
    public required string ObjectFormat { get; init; }

    public required RefInfo[] Refs { get; init; }

    /// <summary>Such as origin/main.</summary>
    public required string? Upstream { get; init; }

    /// <summary>The commits that the upstream lacks, as of the last fetch.</summary>
    public required int? Ahead { get; init; }

    public required int? Behind { get; init; }

    public required string[] Staged { get; init; }

    public required string[] Unstaged { get; init; }

    public required string[] Untracked { get; init; }

    public required string[] Conflicted { get; init; }

    public bool IsDirty => Staged.Length + Unstaged.Length + Untracked.Length + Conflicted.Length > 0;

    /// <summary>The local branches with commits that no remote-tracking branch has.</summary>
    public required string[] UnpushedBranches { get; init; }

    public required int StashCount { get; init; }

    public required string[] KeptRefs { get; init; }

    /// <summary>Null, Clone, Update, Merge, Rebase, CherryPick, Revert or Bisect.</summary>
    public required string? InProgress { get; init; }

    /// <summary>Those that are checked out.</summary>
    public required CloneInfo[] Submodules { get; init; }

    public override string ToString() => Path;
}
