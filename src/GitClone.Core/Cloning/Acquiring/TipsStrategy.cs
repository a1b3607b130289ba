using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>Asks for the tips, as every server allows, and names all that we hold complete.</summary>
internal sealed class TipsStrategy(Holdings holdings, Demand demand, RequestLimits limits, bool isLastResort)
    : IStrategy
{
    private bool _exhausted;

    public FetchRequest? Next(HistorySurvey survey) =>
        _exhausted ? null : holdings.AskFor(demand.Tips, demand.Filter, survey, limits);

    public void Answered(in BoundaryNews news, bool hasGained) => _exhausted = !hasGained;

    public bool Narrow() => _exhausted = !isLastResort;

    public void Refused(CloneException refusal) => _exhausted = true;
}
