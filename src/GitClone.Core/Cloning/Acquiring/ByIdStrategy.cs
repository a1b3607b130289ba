using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>
/// Asks for the missing objects themselves. With filters it takes commits, then trees, then blobs: by then every blob's
/// name is known, and the server can send each as the delta that it has, against blobs that we hold.
/// </summary>
internal sealed class ByIdStrategy(Holdings holdings, Demand demand, bool hasFilters) : IStrategy
{
    // At 50 bytes a line this stays below the 10 MB that git's HTTP backend takes.
    private const int MostLines = 120_000;
    private const int SmallRequestLines = 2000;
    private const int FewestLines = 100;

    // nginx refuses requests of more than 1 MB unless told otherwise.
    private const int LinesThatAnyServerTakes = 15_000;

    private int _mostLines = MostLines;
    private int _lines = MostLines;
    private int _lastLines;
    private ObjectFilter? _lastFilter;
    private bool _hasFilters = hasFilters;
    private bool _hasTreeFilter = hasFilters;
    private bool _leavesFirst;
    private bool _exhausted;

    private ObjectFilter Sparest => _hasTreeFilter ? ObjectFilter.NoTrees : ObjectFilter.NoBlobs;

    public FetchRequest? Next(HistorySurvey survey)
    {
        if (_exhausted)
        {
            return null;
        }

        var missing = survey.Missing.ToLookup(found => found.Level);
        var commits = missing[Completeness.Nothing];
        var trees = missing[Completeness.Commits];
        var blobs = missing[Completeness.Trees];
        if (!_hasFilters || (!survey.HasRaggedEdge && !_leavesFirst))
        {
            return Frontier(survey, blobs.Any() ? blobs : trees.Any() ? trees : commits);
        }

        var level = _hasTreeFilter ? Completeness.Commits : Completeness.Trees;
        return commits.Any() ? History(survey, commits, Sparest, level)
            : trees.Any() ? Trees(survey, trees)
            : Blobs(survey, blobs);
    }

    public void Answered(in BoundaryNews news, bool broughtNew)
    {
        _exhausted = !broughtNew;
        _lines = Math.Min(2 * _lines, _mostLines);
    }

    // Without whole objects it may be the request that is too long for the connection.
    public bool Narrow(bool isStuck)
    {
        _exhausted = isStuck && _leavesFirst && _lastLines <= FewestLines;
        _leavesFirst |= isStuck;
        _lines = Math.Min(_lines, Math.Max(isStuck ? FewestLines : SmallRequestLines, _lastLines / 4));
        return true;
    }

    public void Refused(CloneException refusal)
    {
        if (refusal is RequestRefusedException { IsAboutAnObject: true })
        {
            _exhausted = true;
        }
        else if (_lastLines > LinesThatAnyServerTakes)
        {
            _lines = _mostLines = LinesThatAnyServerTakes;
        }
        else if (_hasTreeFilter && _lastFilter == ObjectFilter.NoTrees)
        {
            _hasTreeFilter = false;
        }
        else
        {
            _exhausted = _lastFilter is null;
            _hasFilters = false;
        }
    }

    // Haves for commits would need the shallow boundary with them, and that stops a server from using its bitmaps.
    private IEnumerable<ObjectId> CommitsUnlessShallow(HistorySurvey survey, Completeness level) =>
        holdings.Shallow.Count == 0 && demand.Filter is null ? holdings.Commits(survey, level) : [];

    private FetchRequest Trees(HistorySurvey survey, IEnumerable<SurveyedObject> trees)
    {
        var haves = CommitsUnlessShallow(survey, Completeness.Trees)
            .Concat(holdings.Content(survey, Completeness.Trees));
        return demand.Filter is { DependsOnDepth: true }
            ? Request(trees, [], Sparest)
            : Request(trees, haves, ObjectFilter.NoBlobs);
    }

    private FetchRequest History(
        HistorySurvey survey, IEnumerable<SurveyedObject> wanted, ObjectFilter? filter, Completeness level)
    {
        var content = level == Completeness.Commits ? [] : holdings.Content(survey, level);
        return Request(wanted, holdings.Commits(survey, level).Concat(content), filter) with
        {
            Shallow = demand.IsContent ? [] : [.. holdings.Shallow],
        };
    }

    private FetchRequest Frontier(HistorySurvey survey, IEnumerable<SurveyedObject> leaves)
    {
        var wanted = _leavesFirst ? leaves : survey.Missing;
        return wanted.All(found => found.Kind == ObjectKind.Blob)
            ? Blobs(survey, wanted)
            : History(survey, wanted, _hasFilters ? demand.Filter : null, Completeness.Everything);
    }

    // Batches by name keep a file's versions together, so that the server can reuse their deltas.
    private FetchRequest Blobs(HistorySurvey survey, IEnumerable<SurveyedObject> blobs)
    {
        List<SurveyedObject> batch = [.. blobs.OrderBy(found => found.NameKey).Take(_lines / 3)];
        var commits = CommitsUnlessShallow(survey, Completeness.Everything);
        return Request(batch, commits.Concat(Holdings.BasesFor(batch, survey.Held)), null);
    }

    private FetchRequest Request(IEnumerable<SurveyedObject> wanted, IEnumerable<ObjectId> haves, ObjectFilter? filter)
    {
        List<ObjectId> wants = [.. wanted.Select(found => found.Id).Distinct().Take(_lines / 3)];
        List<ObjectId> named = [.. haves.Distinct().Take(_lines - wants.Count)];
        var request = new FetchRequest(wants) { Haves = named, Filter = filter };
        (_lastLines, _lastFilter) = (wants.Count + request.Haves.Count, filter);
        return request;
    }
}
