using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>
/// For servers that refuse ids: fetches history in slices, like a shallow clone that is deepened. The slice doubles
/// after a success and shrinks after a cut. If one commit for each tip is still too much, fewer tips are asked for.
/// </summary>
internal sealed class DeepeningStrategy(Haves haves, FetchSpec spec, RequestLimits limits) : IResumeStrategy
{
    // The tips and boundary of the slices that have arrived whole.
    private readonly HashSet<ObjectId> _reached = [];
    private readonly HashSet<ObjectId> _boundary = [];
    private int _firstTip;
    private int _tipCount = spec.Tips.Count;
    private int _depth;
    private long _step = 1;
    private bool _exhausted;

    private List<ObjectId> Tips => [.. spec.Tips.Skip(_firstTip).Take(_tipCount)];

    private int LastDepth => spec.Limit.Depth ?? int.MaxValue;

    private int NextDepth => (int)Math.Min(_depth + _step, LastDepth);

    public FetchRequest? Next(ConnectivityWalk walk)
    {
        var request = new FetchRequest(Tips)
        {
            Shallow = [.. _boundary],
            Limit = new HistoryLimit(NextDepth, null, null),
            Filter = spec.Filter,
        };
        var content = haves.TreesAndBlobs(walk, Completeness.Everything, besideCommits: false);
        return _exhausted || request.Wants.Count == 0 ? null : limits.WithHaves(request, _reached, content);
    }

    public void Answered(FetchAttempt attempt, bool hasGained)
    {
        var update = attempt.ShallowUpdate ?? ShallowUpdate.None;
        var hasMoved = _depth == 0 || update.Unshallow.Count > 0 || !_boundary.IsSupersetOf(update.Shallow) ||
            hasGained;
        _boundary.UnionWith(update.Shallow);
        _boundary.ExceptWith(update.Unshallow);
        _reached.UnionWith(Tips);
        (_depth, _step) = (NextDepth, 2 * _step);

        // Tips that share history with earlier ones can be deepened for a while without bringing anything new.
        if (_depth == LastDepth || (!hasMoved && (_firstTip == 0 || _boundary.Count == 0)))
        {
            (_firstTip, _depth, _step) = (_firstTip + _tipCount, 0, 1);
        }
    }

    public bool Narrow(FetchAttempt attempt)
    {
        var before = (_step, _tipCount);
        (_step, _tipCount) = _step > 1 ? (Math.Max(1, _step / 4), _tipCount) : (1, Math.Max(1, Tips.Count / 4));
        _exhausted = before == (_step, _tipCount);
        return true;
    }

    public void Refused(CloneException refusal) => _exhausted = true;
}
