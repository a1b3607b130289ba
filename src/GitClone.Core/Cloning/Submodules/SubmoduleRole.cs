using GitClone.Core.Objects;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>What makes a clone a submodule.</summary>
/// <param name="Commit">The one that its superproject records.</param>
/// <param name="Level">1 for a submodule of the clone that the user asked for.</param>
/// <param name="TrackedBranch">With -RemoteSubmodules, the remote ref to check out instead.</param>
internal sealed record SubmoduleRole(ObjectId Commit, int Level, string? TrackedBranch)
{
    /// <summary>An update only fetches, and finds out whether it would be blocked.</summary>
    public bool IsRehearsal { get; init; }
}
