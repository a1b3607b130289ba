using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Transports;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>
/// How long a request may be, and which kinds of object its haves may name. No server announces either, so both are
/// learnt from which requests get through.
/// </summary>
internal sealed class RequestLimits
{
    // At 50 bytes a line, this stays below the 10 MB that git's HTTP backend accepts.
    private const int MaxLines = 120_000;
    private const int MinLines = 8;

    // nginx refuses requests of more than 1 MB unless it is configured otherwise.
    private const int LinesThatAnyServerTakes = 15_000;

    private int _maxLines = MaxLines;
    private HaveStyle _lastServed;
    private HaveStyle _style;
    private bool _lastNamedTreesOrBlobs;

    public RequestLimits(Advertisement server) =>
        _style = _lastServed = server.Version == 2 ? HaveStyle.AnyObject : HaveStyle.AnyObjectWithoutAcks;

    // From the cheapest style to the one that every server accepts.
    private enum HaveStyle
    {
        AnyObjectWithoutAcks,
        AnyObject,
        CommitsOnly,
    }

    public int Lines { get; private set; } = MaxLines;

    public bool AllowsTreesAndBlobs => _style != HaveStyle.CommitsOnly;

    public int LastLines { get; private set; }

    /// <summary>Gives a request as many of these haves as it has room for.</summary>
    public FetchRequest WithHaves(
        FetchRequest request, IEnumerable<ObjectId> commits, IEnumerable<ObjectId> treesAndBlobs)
    {
        var room = Math.Max(Lines - request.Wants.Count, Lines / 2);
        List<ObjectId> haves = [.. commits.Distinct().Take(room)];
        var commitCount = haves.Count;
        if (AllowsTreesAndBlobs)
        {
            haves.AddRange(treesAndBlobs.Distinct().Take(room - commitCount));
        }

        _lastNamedTreesOrBlobs = haves.Count > commitCount;
        LastLines = request.Wants.Count + haves.Count;
        return request with
        {
            Haves = haves,
            DisableMultiAck = _lastNamedTreesOrBlobs && _style == HaveStyle.AnyObjectWithoutAcks,
        };
    }

    /// <summary>The server accepted the last request, so its style of haves is known to work.</summary>
    public void NoteServed() => _lastServed = _style;

    public void Narrow(int minLines) => Lines = Math.Min(Lines, Math.Max(minLines, LastLines / 4));

    public void Widen() => Lines = Math.Min(2 * Lines, _maxLines);

    public void WidenFully() => Lines = _maxLines;

    /// <summary>
    /// Makes later requests shorter or their haves simpler. False if neither can have caused the refusal.
    /// </summary>
    public bool TrySimplify(CloneException refusal)
    {
        var lines = Math.Min(Lines, LastLines);
        if (lines > LinesThatAnyServerTakes || (refusal is HttpStatusException { Status: 413 } && lines > MinLines))
        {
            Lines = _maxLines = lines > LinesThatAnyServerTakes ? LinesThatAnyServerTakes : lines / 2;
            return true;
        }

        _style = _lastNamedTreesOrBlobs ? _style + 1 : _lastServed;
        return _lastNamedTreesOrBlobs;
    }
}
