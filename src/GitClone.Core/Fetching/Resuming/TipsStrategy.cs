using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>Asks for the tips, which every server allows, with all that is complete as haves.</summary>
internal sealed class TipsStrategy(
    Haves haves, FetchSpec spec, RequestLimits limits, Func<ConnectivityWalk, PartialHistory> readHistory)
    : IResumeStrategy
{
    private bool _filterWasRefused;
    private bool _exhausted;

    public bool HasFilters { get; init; }

    public bool IsLastResort { get; init; }

    public bool IsSpeculative { get; private set; }

    public FetchRequest? Next(ConnectivityWalk walk)
    {
        if (_exhausted)
        {
            return null;
        }

        // A tip that is present is wanted only for what it reaches, and another tip may reach all of that.
        using var history = readHistory(walk);
        var absent = walk.Missing.Select(found => found.Id).ToHashSet();
        var tips = spec.Tips.Where(tip => !walk.IsComplete(tip)).ToLookup(absent.Contains);
        List<ObjectId> wants = [.. tips[true], .. history.Heads([.. tips[false]])];

        // When only blobs are missing, a filter keeps the server from sending all commits and trees again.
        IsSpeculative = HasFilters && !_filterWasRefused && spec.Filter is null &&
            walk.Missing.All(found => found.Kind == ObjectKind.Blob);
        var filter = IsSpeculative ? ObjectFilter.Only(ObjectKind.Blob) : spec.Filter;
        return haves.RequestFor(wants.Count > 0 ? wants : spec.Tips, filter, walk, limits);
    }

    public void Answered(FetchAttempt attempt, bool hasGained) => _exhausted = !hasGained;

    public bool Narrow(FetchAttempt attempt) => _exhausted = !IsLastResort;

    public void Refused(CloneException refusal) => (_exhausted, _filterWasRefused) = (!IsSpeculative, true);
}
