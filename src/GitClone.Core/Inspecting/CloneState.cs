using GitClone.Core.Checkout.Status;
using GitClone.Core.Cloning;

namespace GitClone.Core.Inspecting;

/// <summary>Scripts see these names, so none may change.</summary>
internal enum WorkInProgress
{
    Clone,
    Update,
    Merge,
    Rebase,
    CherryPick,
    Revert,
    Bisect,
}

/// <param name="Name">Such as 'origin/main'.</param>
/// <param name="Ahead">Null where the branch is unborn, or its upstream is gone.</param>
internal sealed record Upstream(string Name, int? Ahead, int? Behind);

/// <summary>What a clone holds, and what has been done in it.</summary>
internal sealed record CloneState(CloneOutcome Description)
{
    public Upstream? Upstream { get; init; }

    public WorkTreeStatus Status { get; init; } = new();

    public IReadOnlyList<string> UnpushedBranches { get; init; } = [];

    public int StashCount { get; init; }

    public IReadOnlyList<ByteString> KeptRefs { get; init; } = [];

    public WorkInProgress? InProgress { get; init; }

    public IReadOnlyList<CloneState> Submodules { get; init; } = [];
}
