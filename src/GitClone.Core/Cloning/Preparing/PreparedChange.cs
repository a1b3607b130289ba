using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>
/// A change set with its files ready and its submodules prepared. Disposing it without writing it leaves the clone as
/// it was, apart from the objects that were fetched.
/// </summary>
/// <param name="Configured">The clone as it will be with the new config.</param>
internal sealed record PreparedChange(ChangeSet Change, LocalClone Configured) : IDisposable
{
    public WorkTreeCheckout? FirstCheckout { get; init; }

    public PreparedMove? Move { get; init; }

    /// <summary>The work tree as it stands, where the run only fetches.</summary>
    public CheckoutOutcome? UntouchedCheckout { get; init; }

    public SubmoduleRuns? Submodules { get; init; }

    /// <summary>Why no file may change, here or in any submodule.</summary>
    public CloneException? Obstacle { get; init; }

    public void Dispose()
    {
        using (FirstCheckout)
        using (Move)
        {
            Submodules?.Dispose();
        }
    }
}

/// <param name="Files">Null where HEAD moves alone, as in a bare clone.</param>
internal sealed record PreparedMove(HeadMove Head, WorkTreeUpdate? Files) : IDisposable
{
    /// <summary>The submodules whose folders the move empties.</summary>
    public RemovedSubmodules? Removed { get; init; }

    /// <summary>The state folder has the record of this move, from a run that may have changed files.</summary>
    public bool IsResumed { get; init; }

    public void Dispose() => Files?.Dispose();
}
