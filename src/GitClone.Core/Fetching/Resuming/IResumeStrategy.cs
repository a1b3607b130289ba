using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.History;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>A way to ask for the missing part of a history. When one gives up, the next is tried.</summary>
internal interface IResumeStrategy
{
    /// <summary>
    /// The last request used something that not every server allows, such as a want that is not a tip. An answer that
    /// simply ends then counts as a refusal.
    /// </summary>
    bool IsSpeculative => false;

    /// <summary>Null when this strategy has nothing more to try.</summary>
    FetchRequest? Next(ConnectivityWalk walk);

    /// <summary>The last request was answered in full.</summary>
    /// <param name="hasGained">An object arrived that the tips reach and that was missing.</param>
    void Answered(FetchAttempt attempt, bool hasGained);

    /// <summary>
    /// The answer was cut and held mostly objects that we had, so the next request must ask for less. False if it
    /// can't.
    /// </summary>
    bool Narrow(FetchAttempt attempt);

    /// <summary>The server refused the last request.</summary>
    void Refused(CloneException refusal);
}
