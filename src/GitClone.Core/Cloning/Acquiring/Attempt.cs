namespace GitClone.Core.Cloning.Acquiring;

/// <summary>How one request went.</summary>
/// <param name="News">Null if the answer did not get as far as a pack.</param>
/// <param name="Failure">Null if it was answered in full.</param>
/// <param name="Objects">How many came whole.</param>
/// <param name="NewObjects">Those of them that we did not have.</param>
internal sealed record Attempt(BoundaryNews? News, CloneException? Failure, long Objects, long NewObjects)
{
    public bool BroughtNew => NewObjects > 0;

    public bool IsMostlyOld => 4 * NewObjects < Objects;

    public bool IsRefusal => Failure is { IsTransient: false };

    /// <summary>It is a refusal, or looks like one that the server did not put into words.</summary>
    public required bool MayBeRefusal { get; init; }
}
