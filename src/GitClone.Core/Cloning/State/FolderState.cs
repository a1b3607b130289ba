using GitClone.Core.Fetching.Resuming;

namespace GitClone.Core.Cloning.State;

/// <summary>How far the work in a folder has come.</summary>
internal enum FolderState
{
    /// <summary>It holds no clone.</summary>
    Empty,

    /// <summary>A first clone was interrupted before it had written its refs.</summary>
    PartialHistory,

    /// <summary>A first clone has its history, but lacks some files, LFS objects or submodules.</summary>
    CheckoutDue,

    /// <summary>An update or reset was interrupted while it changed files.</summary>
    MovePending,

    Finished,
}
