using GitClone.Core.Objects;

namespace GitClone.Core.Checkout;

/// <summary>What a reset does with the untracked and ignored files that are not in the way.</summary>
internal enum UntrackedFiles
{
    Keep,

    /// <summary>They are saved in the stash and then removed. A nested repository is UpdateBlocked.</summary>
    Stash,

    /// <summary>They are deleted, as by 'git clean -ffdx'.</summary>
    Delete,
}

/// <summary>How a work tree gets to <see cref="CheckoutOptions.Commit"/>.</summary>
/// <param name="From">HEAD's commit, which may be the target too. Null where HEAD is unborn.</param>
internal sealed record WorkTreeMove(ObjectId? From)
{
    /// <summary>'git reset --hard' instead of a fast-forward.</summary>
    public bool IsReset { get; init; }

    /// <summary>An earlier run was killed, or failed, while it applied this same move.</summary>
    public bool IsResumed { get; init; }

    /// <summary>An earlier checkout could not write some paths, which are to be written now.</summary>
    public bool RetriesMissing { get; init; }

    /// <summary>
    /// The target is the empty tree, as for a submodule that went away. Files that are absent already are no local
    /// work, so it can run again after a kill.
    /// </summary>
    public bool RemovesAll { get; init; }

    /// <summary>Only with <see cref="IsReset"/>.</summary>
    public UntrackedFiles Untracked { get; init; }

    /// <summary>Untracked paths that stay with all that they hold, whatever <see cref="Untracked"/> says.</summary>
    public IReadOnlyList<ByteString> Spared { get; init; } = [];

    /// <summary>What <see cref="UntrackedFiles.Delete"/> leaves, unless it is in the way.</summary>
    public CleanExclusions Exclusions { get; init; } = CleanExclusions.None;

    /// <summary>A reset saves and replaces the files that have conflicts, instead of being blocked by them.</summary>
    public bool EndsConflicts { get; init; }

    /// <summary>
    /// Submodules that the caller empties between Stage and Apply, so that their content is not in the way. A folder
    /// counts only while it has its '.git', so that is to be removed last.
    /// </summary>
    public IReadOnlyList<ByteString> VacatedSubmodules { get; init; } = [];

    /// <summary>Submodules that the caller is about to clone. A reset stashes any files in their folders.</summary>
    public IReadOnlyList<ByteString> SubmodulesToClone { get; init; } = [];
}
