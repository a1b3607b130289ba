using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>
/// Takes history a slice at a time, as a shallow clone that is deepened, for servers that give out nothing by id. A
/// step doubles when it succeeds and shrinks when it is cut; where one commit of all tips is too much, fewer tips go.
/// </summary>
internal sealed class DeepeningStrategy(Holdings holdings, Demand demand) : IStrategy
{
    private const int LongestStep = 1 << 20;

    // The tips and boundary of the slices that have arrived whole.
    private readonly HashSet<ObjectId> _reached = [];
    private readonly HashSet<ObjectId> _boundary = [];
    private int _firstTip;
    private int _tipCount = demand.Tips.Count;
    private int _depth;
    private int _step = 1;
    private bool _namesContent = true;
    private bool _exhausted;

    private List<ObjectId> Tips => [.. demand.Tips.Skip(_firstTip).Take(_tipCount)];

    private int NextDepth => (int)Math.Min((long)_depth + _step, demand.Limit.Depth ?? int.MaxValue);

    public FetchRequest? Next(HistorySurvey survey) => _exhausted || Tips.Count == 0 ? null : new FetchRequest(Tips)
    {
        Haves = TipsStrategy.Haves(_reached, _namesContent ? holdings.Content(survey, Completeness.Everything) : []),
        Shallow = [.. _boundary],
        Limit = new HistoryLimit(NextDepth, null, null),
        Filter = demand.Filter,
    };

    public void Answered(in BoundaryNews news, bool broughtNew)
    {
        var hasMoved = _depth == 0 || news.Unshallow.Count > 0 || !_boundary.IsSupersetOf(news.Shallow) || broughtNew;
        news.ApplyTo(_boundary);
        _reached.UnionWith(Tips);
        (_depth, _step) = (NextDepth, Math.Min(2 * _step, LongestStep));

        // Tips that share history with earlier ones may pass a stretch in which nothing moves.
        if (_depth == demand.Limit.Depth || (!hasMoved && (_firstTip == 0 || _step == LongestStep)))
        {
            (_firstTip, _depth, _step) = (_firstTip + _tipCount, 0, 1);
        }
    }

    public bool Narrow(bool isStuck)
    {
        var before = (_step, _tipCount);
        (_step, _tipCount) = _step > 1 ? (Math.Max(1, _step / 4), _tipCount) : (1, Math.Max(1, Tips.Count / 4));
        return before != (_step, _tipCount);
    }

    public void Refused(CloneException refusal) => (_exhausted, _namesContent) = (!_namesContent, false);
}
