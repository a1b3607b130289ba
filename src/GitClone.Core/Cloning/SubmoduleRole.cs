using GitClone.Core.Objects;

namespace GitClone.Core.Cloning;

/// <summary>What makes a clone a submodule.</summary>
/// <param name="Commit">The commit that its superproject records.</param>
/// <param name="Level">1 for a submodule of the clone that the user asked for.</param>
/// <param name="TrackedBranch">With -RemoteSubmodules, the remote ref to check out instead.</param>
internal sealed record SubmoduleRole(ObjectId Commit, int Level, string? TrackedBranch)
{
    /// <summary>The commit that the superproject recorded before this run moved it.</summary>
    public ObjectId? PreviousCommit { get; init; }

    /// <summary>Its superproject was taken over, so under the same name it may be another repository.</summary>
    public bool HasNewSuperproject { get; init; }

    /// <summary>Its path from the top of the clone that the user asked for, with a closing slash.</summary>
    public string Prefix { get; init; } = "";
}
