using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>
/// For servers that refuse trees and blobs by id: replays the history as a series of small fetches, oldest first. Each
/// finished one is a have for the next, which the server then sends as deltas against it. A step ends at a commit if
/// the server allows that, as JGit does, and otherwise at a tag or branch.
/// </summary>
/// <param name="walkFrom">Walks from these objects alone.</param>
internal sealed class OldestFirstStrategy(
    Haves haves,
    FetchSpec spec,
    RequestLimits limits,
    TransferMeter meter,
    Func<ConnectivityWalk, PartialHistory> readHistory,
    Func<IEnumerable<ObjectId>, ConnectivityWalk> walkFrom) : IResumeStrategy
{
    // A cut wastes a part of one step, so several steps should fit into one connection.
    private const int StepsPerConnection = 4;

    private const int Probes = 4;
    private const int MinCommits = 150;

    private int _probes;
    private int _thinProbes;
    private bool _isProbe;
    private bool _mayWantCommits = true;
    private long _stepCommits = 16;
    private int _maxTips = int.MaxValue;
    private (int Commits, int Tips, bool IsSmallest) _last;
    private bool _hasNewConnection = true;
    private bool _exhausted;

    /// <summary>
    /// Gives up unless the server sends a commit as deltas against its parent. git with bitmaps does not, and would
    /// send each changed file whole once for every step. A few steps of one commit show which it is.
    /// </summary>
    public bool NeedsThinPacks { get; init; }

    /// <summary>Gives up on a short history, where most bytes are in one snapshot that no step can split.</summary>
    public bool NeedsLongHistory { get; init; }

    public bool IsSpeculative { get; private set; }

    public FetchRequest? Next(ConnectivityWalk walk)
    {
        if (_exhausted ||
            (NeedsLongHistory && walk.Present.Count(found => found.Kind == ObjectKind.Commit) < MinCommits))
        {
            return null;
        }

        using var history = readHistory(walk);
        var heads = history.CompleteHeads();
        _isProbe = NeedsThinPacks && _probes < Probes && heads.Count > 0;
        var wants = ChooseWants(walk, history);
        IsSpeculative = wants.Except(spec.Tips).Any();
        if (wants.Count == 0)
        {
            return null;
        }

        // The complete commits are walked first, so that what they reach is not named again as trees and blobs.
        var step = walkFrom([.. heads, .. wants]);
        return limits.WithHaves(
            new FetchRequest(wants) { Shallow = haves.Shallow, Filter = spec.Filter },
            heads.Concat(haves.Stored),
            haves.TreesAndBlobs(step, walk));
    }

    public void Answered(FetchAttempt attempt, bool hasGained)
    {
        (_exhausted, _hasNewConnection) = (!hasGained, false);
        _maxTips = (int)Math.Min(2L * _maxTips, int.MaxValue);
        if (_isProbe && _last.Commits > 0)
        {
            (_probes, _thinProbes) = (_probes + 1, _thinProbes + (attempt.IsThin ? 1 : 0));
            _exhausted |= _probes - _thinProbes > 1;
        }
        else if (_last.Commits > 0)
        {
            var fitting = _last.Commits * meter.BytesPerConnection / StepsPerConnection / Math.Max(1, attempt.Bytes);
            _stepCommits = Math.Clamp(fitting, 1, 2 * Math.Max(_stepCommits, _last.Commits));
        }
    }

    public bool Narrow(FetchAttempt attempt)
    {
        // A step that was cut on a connection that earlier steps had used up says nothing about its own size.
        if (!_hasNewConnection)
        {
            return _hasNewConnection = true;
        }

        _exhausted = _last.IsSmallest && !attempt.BroughtNew;
        _stepCommits = _last.Commits > 0 ? Math.Max(1, Math.Min(_stepCommits, _last.Commits) / 4) : _stepCommits;
        _maxTips = _last.Tips > 0 ? Math.Max(1, _last.Tips / 4) : _maxTips;
        return true;
    }

    public void Refused(CloneException refusal) => (_exhausted, _mayWantCommits) = (!IsSpeculative, false);

    private List<ObjectId> ChooseWants(ConnectivityWalk walk, PartialHistory history)
    {
        // Packs begin with the newest commits, so the oldest are among those that have not arrived.
        var tips = spec.Tips.Where(tip => !walk.IsComplete(tip)).ToList();
        var unknown = _mayWantCommits
            ? walk.Missing.Where(found => found.Kind == ObjectKind.Commit).Select(found => found.Id).ToList()
            : [];
        unknown.AddRange(tips.Where(tip => !history.HasCommitOf(tip) && !walk.IsComplete(history.Peel(tip))));
        if (unknown.Count > 0 || history.Incomplete.Count == 0)
        {
            List<ObjectId> some = [.. (unknown.Count > 0 ? unknown : tips).Distinct().Take(_maxTips)];
            _last = (0, some.Count, some.Count == 1);
            return some;
        }

        var count = (int)Math.Min(_isProbe ? 1 : _stepCommits, history.Incomplete.Count);
        if (_mayWantCommits)
        {
            _last = (count, 0, count == 1);
            return history.Heads(history.Incomplete[..count]);
        }

        // The step ends at the last tip within its size, or else at the first one beyond.
        var tipsAt = tips.ToLookup(history.Peel);
        var first = history.Incomplete.FindIndex(tipsAt.Contains);
        var end = Math.Max(first, history.Incomplete.FindLastIndex(count - 1, tipsAt.Contains));
        _last = (end + 1, 0, end == first);
        return history.Heads([.. history.Incomplete[..(end + 1)].SelectMany(commit => tipsAt[commit])]);
    }
}
