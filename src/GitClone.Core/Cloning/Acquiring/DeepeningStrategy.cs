using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>
/// Takes history a slice at a time, as a shallow clone that is deepened, for servers that give out nothing by id. A
/// step doubles when it succeeds and shrinks when it is cut; where one commit of all tips is too much, fewer tips go.
/// </summary>
internal sealed class DeepeningStrategy(Holdings holdings, Demand demand, RequestLimits limits) : IStrategy
{
    // The tips and boundary of the slices that have arrived whole.
    private readonly HashSet<ObjectId> _reached = [];
    private readonly HashSet<ObjectId> _boundary = [];
    private int _firstTip;
    private int _tipCount = demand.Tips.Count;
    private int _depth;
    private long _step = 1;
    private bool _exhausted;

    private List<ObjectId> Tips => [.. demand.Tips.Skip(_firstTip).Take(_tipCount)];

    private int LastDepth => demand.Limit.Depth ?? int.MaxValue;

    private int NextDepth => (int)Math.Min(_depth + _step, LastDepth);

    public FetchRequest? Next(HistorySurvey survey)
    {
        var request = new FetchRequest(Tips)
        {
            Shallow = [.. _boundary],
            Limit = new HistoryLimit(NextDepth, null, null),
            Filter = demand.Filter,
        };
        var content = holdings.Content(survey, Completeness.Everything, besideCommits: false);
        return _exhausted || request.Wants.Count == 0 ? null : limits.WithHaves(request, _reached, content);
    }

    public void Answered(in BoundaryNews news, bool hasGained)
    {
        var hasMoved = _depth == 0 || news.Unshallow.Count > 0 || !_boundary.IsSupersetOf(news.Shallow) || hasGained;
        news.ApplyTo(_boundary);
        _reached.UnionWith(Tips);
        (_depth, _step) = (NextDepth, 2 * _step);

        // Tips that share history with earlier ones may pass a stretch in which nothing moves.
        if (_depth == LastDepth || (!hasMoved && (_firstTip == 0 || _boundary.Count == 0)))
        {
            (_firstTip, _depth, _step) = (_firstTip + _tipCount, 0, 1);
        }
    }

    public bool Narrow()
    {
        var before = (_step, _tipCount);
        (_step, _tipCount) = _step > 1 ? (Math.Max(1, _step / 4), _tipCount) : (1, Math.Max(1, Tips.Count / 4));
        _exhausted = before == (_step, _tipCount);
        return true;
    }

    public void Refused(CloneException refusal) => _exhausted = true;
}
