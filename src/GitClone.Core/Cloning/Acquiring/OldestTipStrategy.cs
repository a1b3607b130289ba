using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>
/// For servers that neither give out objects by id nor cut history: old tags and branches are the stepping stones.
/// </summary>
internal sealed class OldestTipStrategy(Holdings holdings, Demand demand, RequestLimits limits) : IStrategy
{
    private readonly List<ObjectId> _tips = holdings.OldestFirst(demand.Tips);
    private int _count = 1;
    private bool _exhausted;

    public FetchRequest? Next(HistorySurvey survey)
    {
        _tips.RemoveAll(tip => survey.IsComplete(tip));
        _count = Math.Min(_count, _tips.Count);
        return _exhausted || _count == 0 ? null : holdings.AskFor(_tips[.._count], demand.Filter, survey, limits);
    }

    public void Answered(in BoundaryNews news, bool hasGained) => (_exhausted, _count) = (!hasGained, 2 * _count);

    public bool Narrow()
    {
        (_exhausted, _count) = (_count == 1, Math.Max(1, _count / 4));
        return true;
    }

    public void Refused(CloneException refusal) => _exhausted = true;
}
