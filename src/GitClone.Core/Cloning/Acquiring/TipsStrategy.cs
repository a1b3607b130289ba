using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>Asks for the tips, as every server allows, and names all that we hold complete.</summary>
internal sealed class TipsStrategy(Holdings holdings, Demand demand, bool isLastResort) : IStrategy
{
    private const int MostHaves = 15_000;

    private bool _namesContent = true;
    private bool _exhausted;

    public static IReadOnlyList<ObjectId> Haves(IEnumerable<ObjectId> commits, IEnumerable<ObjectId> content) =>
        [.. commits.Concat(content).Distinct().Take(MostHaves)];

    public FetchRequest? Next(HistorySurvey survey) => _exhausted ? null : new FetchRequest(demand.Tips)
    {
        Haves = Haves(
            holdings.Commits(survey, Completeness.Everything),
            _namesContent ? holdings.Content(survey, Completeness.Everything) : []),
        Shallow = [.. holdings.Shallow],
        Filter = demand.Filter,
    };

    public void Answered(in BoundaryNews news, bool broughtNew) => _exhausted = !broughtNew;

    public bool Narrow(bool isStuck) => _exhausted = isStuck && !isLastResort;

    // Some servers take only commits as haves.
    public void Refused(CloneException refusal) => (_exhausted, _namesContent) = (!_namesContent, false);
}
