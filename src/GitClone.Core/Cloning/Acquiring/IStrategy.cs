using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>A way to ask for what is missing. When one is at its end, the acquirer steps down to the next.</summary>
internal interface IStrategy
{
    /// <summary>Null when this strategy has nothing more to try.</summary>
    FetchRequest? Next(HistorySurvey survey);

    /// <summary>The last request was answered in full.</summary>
    /// <param name="hasGained">Something came that the tips reach and we lacked.</param>
    void Answered(in BoundaryNews news, bool hasGained);

    /// <summary>The answer was cut, and brought mostly what we had: ask for less. False if nothing changes.</summary>
    bool Narrow();

    /// <summary>The server would not serve the last request.</summary>
    void Refused(CloneException refusal);
}

/// <summary>What a server said of the shallow boundary before a pack.</summary>
internal readonly record struct BoundaryNews(
    IReadOnlyList<ObjectId> Shallow, IReadOnlyList<ObjectId> Unshallow)
{
    public static BoundaryNews None => new([], []);

    public void ApplyTo(HashSet<ObjectId> boundary)
    {
        boundary.UnionWith(Shallow);
        boundary.ExceptWith(Unshallow);
    }
}
