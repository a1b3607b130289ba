using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Walking;

/// <summary>The connectivity check: walks from tips to find which objects are missing and which are complete.</summary>
internal sealed class ConnectivityWalk : ITreeVisitor
{
    private const int NoReferrer = -1;
    private const int ReportInterval = 256;

    private readonly ObjectTable<WalkedObject> _objects = new();
    private readonly List<int> _missing = [];
    private readonly Stack<(int Number, bool IsLeaving)> _stack = new();
    private readonly Stack<WalkedObject> _links = new();
    private readonly IObjectSource _source;
    private readonly IReadOnlySet<ObjectId> _shallow;
    private readonly ObjectFilter? _filter;
    private readonly CommitWalk? _complete;
    private readonly Operation _operation;
    private FolderHistories _folders = null!;
    private bool _isWanted;
    private bool _hasStartingTree;
    private int _tree;
    private int _unlistedCount;

    public ConnectivityWalk(
        IObjectSource source,
        IReadOnlySet<ObjectId> shallow,
        ObjectFilter? filter,
        CommitWalk? complete,
        Operation operation)
    {
        (_source, _shallow, _filter, _complete, _operation) = (source, shallow, filter, complete, operation);
    }

    /// <summary>The objects that the wanted tips reach and that are absent.</summary>
    public IReadOnlyList<WalkedObject> Missing =>
        new LazyList<WalkedObject>(_missing.Count, at => _objects[_missing[at]]);

    /// <summary>An object that is present names one that is absent, as after a cut transfer.</summary>
    public bool HasIncompleteObjects { get; private set; }

    /// <summary>It comes from <see cref="TakeBlobs"/>, and so lists no commit and no tree.</summary>
    public bool KnowsOnlyBlobs { get; private set; }

    public IEnumerable<WalkedObject> Present => _objects.All().Where(found => found.IsPresent);

    /// <summary>What a repository must keep of the walked objects.</summary>
    public IEnumerable<(ObjectId Id, ObjectKind Kind)> Needed => Wanted.Select(found => (found.Id, found.Kind));

    public IEnumerable<WalkedObject> Wanted => Present.Where(found => found.IsWanted);

    public int WantedPresentCount => _unlistedCount + Wanted.Count();

    public bool IsComplete(in ObjectId id) =>
        _objects.NumberOf(id) is >= 0 and var number && _objects[number].Level == Completeness.Everything;

    /// <summary>Whether a server that applies the filter would have left the object out.</summary>
    public bool IsFilteredOut(in WalkedObject found, IObjectReader reader) =>
        found.Kind is ObjectKind.Tree or ObjectKind.Blob && MayBeOmitted(found) &&
        (_filter!.Omits(found.Kind, found.Depth, 0) ||
            (reader.TryReadHeader(found.Id, out _, out var size) && _filter.Omits(found.Kind, found.Depth, size)));

    public bool HasSeen(in ObjectId id) => _objects.NumberOf(id) >= 0;

    public bool Reaches(in ObjectId id) =>
        _objects.NumberOf(id) is >= 0 and var number && _objects[number].IsWanted;

    /// <summary>
    /// The objects that are complete to the level while the one that names them is not.
    /// </summary>
    /// <param name="throughCommits">False if the tree of a complete commit must be listed too.</param>
    public IEnumerable<WalkedObject> CompleteRoots(Completeness level, bool throughCommits) => Present.Where(found =>
        found.Level >= level &&
        (found.Referrer == NoReferrer || _objects[found.Referrer].Level < level ||
            (!throughCommits && _objects[found.Referrer].Kind == ObjectKind.Commit)));

    /// <param name="areWanted">False for tips that are only walked to find haves. Those must come last.</param>
    public ConnectivityWalk Walk(IEnumerable<ObjectId> tips, bool areWanted = true)
    {
        using var reader = _source.OpenReader();
        _isWanted = areWanted;

        // Marks say what was known when they were made, so they do not outlive a call.
        (_folders, _hasStartingTree) = (new FolderHistories(_source.Format, MarkOf(Completeness.Everything)), false);
        foreach (var tip in tips)
        {
            Visit(new WalkedObject(tip, ObjectKind.None, 0, 0, NoReferrer), reader);
            while (_stack.TryPop(out var step))
            {
                _operation.Cancellation.ThrowIfCancellationRequested();
                if (step.IsLeaving)
                {
                    LowerLevel(_objects[step.Number].Referrer, _objects[step.Number].Level);
                }
                else
                {
                    Visit(_links.Pop(), reader);
                }
            }
        }

        return this;
    }

    /// <summary>Takes the blobs that the indexer has seen named, for packs that lack no commit and no tree.</summary>
    public ConnectivityWalk TakeBlobs(List<IndexedPack> packs)
    {
        (_isWanted, KnowsOnlyBlobs) = (true, true);
        _unlistedCount = packs.Sum(pack => pack.Objects().Count(found => found.Kind != ObjectKind.Blob));
        foreach (var link in packs.SelectMany(pack => pack.Links!))
        {
            if (link.Kind == ObjectKind.Blob && !HasSeen(link.Id))
            {
                var blob = new WalkedObject(link.Id, link.Kind, link.NameHash, 0, NoReferrer) { IsWanted = true };
                _objects.Add(_source.Contains(blob.Id) ? blob with { IsPresent = true } : NoteAbsent(blob));
            }
        }

        return this;
    }

    public ConnectivityWalk EnsureComplete()
    {
        if (Missing.Count > 0)
        {
            var what = Missing[0].Kind == ObjectKind.None ? "object" : Missing[0].Kind.Noun();
            throw CloneException.Corrupt($"The history is incomplete: the {what} {Missing[0].Id} is missing.");
        }

        return this;
    }

    /// <summary>If only blobs were missing, notes those that have arrived since. That needs no new walk.</summary>
    public bool TryRecheckMissingBlobs()
    {
        if (!_missing.TrueForAll(number => _objects[number].Kind == ObjectKind.Blob))
        {
            return false;
        }

        foreach (var number in _missing.Where(number => _source.Contains(_objects[number].Id)))
        {
            _objects[number] = _objects[number] with { IsPresent = true, Level = Completeness.Everything };
        }

        _missing.RemoveAll(number => _objects[number].IsPresent);
        return true;
    }

    /// <summary>The mark is one more than the level, or VisitAgain while the level is not known yet.</summary>
    byte ITreeVisitor.Visit(in TreeReader entry)
    {
        if (entry.Kind == ObjectKind.None)
        {
            return MarkOf(Completeness.Everything);
        }

        var link = new WalkedObject(entry.Id, entry.Kind, 0, _objects[_tree].Depth + 1, _tree);
        if (KnownLevel(link) is { } level)
        {
            return MarkOf(level);
        }

        Follow(link with { NameHash = entry.NameHash });
        return TreeDiff.VisitAgain;
    }

    private static byte MarkOf(Completeness level) => (byte)(level + 1);

    private void Visit(WalkedObject link, IObjectReader reader)
    {
        if (KnownLevel(link) is not null)
        {
            return;
        }

        var kind = link.Kind;
        var content = ReadOnlySpan<byte>.Empty;
        link.IsWanted = _isWanted;
        link.IsPresent = kind == ObjectKind.None
            ? reader.TryReadHeader(link.Id, out kind, out _)
            : _source.Contains(link.Id);
        if (link.IsPresent && kind == ObjectKind.Tree)
        {
            PrepareFolder(link, reader);
        }

        if (link.IsPresent && kind != ObjectKind.Blob)
        {
            content = reader.Read(link.Id, link.Kind = kind);
        }

        var number = _objects.Add(link.IsPresent ? link with { Kind = kind } : NoteAbsent(link));
        _stack.Push((number, true));
        if (link.IsPresent && kind != ObjectKind.Blob)
        {
            Expand(number, link, content);
        }

        if (number % ReportInterval == 0)
        {
            _operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying, _objects.Count));
        }
    }

    private bool MayBeOmitted(in WalkedObject link) => link.Referrer != NoReferrer &&
        _filter?.MayOmit(link.Kind, link.Depth) == true && _objects[link.Referrer].Kind != ObjectKind.Tag;

    private WalkedObject NoteAbsent(WalkedObject link)
    {
        if (MayBeOmitted(link))
        {
            return link;
        }

        link.Level = link.Kind switch
        {
            ObjectKind.Blob => Completeness.Trees,
            ObjectKind.Tree => Completeness.Commits,
            _ => Completeness.Nothing,
        };
        HasIncompleteObjects |= link.Referrer != NoReferrer;
        if (_isWanted)
        {
            // The caller adds it as the next object.
            _missing.Add(_objects.Count);
        }

        return link;
    }

    private void Expand(int number, in WalkedObject found, ReadOnlySpan<byte> content)
    {
        switch (found.Kind)
        {
            case ObjectKind.Tree:
                ExpandTree(number, found, content);
                break;
            case ObjectKind.Commit:
                var commit = new CommitHeader(content, _source.Format);
                if (_complete?.Contains(found.Id, commit.Time) == true)
                {
                    break;
                }

                for (var parent = _shallow.Contains(found.Id) ? 0 : commit.ParentCount; parent > 0; parent--)
                {
                    Follow(new(commit.Parent(parent - 1), ObjectKind.Commit, 0, 0, number));
                }

                Follow(new(commit.Tree, ObjectKind.Tree, 0, 0, number));
                break;
            default:
                var tag = TagHeader.Parse(content, _source.Format);
                Follow(new(tag.Target, tag.TargetKind, 0, 0, number));
                break;
        }
    }

    private ulong PlaceOf(in WalkedObject tree) =>
        Place.Of(tree.Depth, tree.NameHash, tree.Referrer == NoReferrer ? 0 : _objects[tree.Referrer].NameHash);

    private void PrepareFolder(in WalkedObject tree, IObjectReader reader)
    {
        if (!_hasStartingTree && tree.Referrer != NoReferrer && _objects[tree.Referrer].Kind == ObjectKind.Commit)
        {
            _hasStartingTree = true;
            if (_complete?.TreeNearest(_objects[tree.Referrer].Id) is { } root)
            {
                _folders.StartFrom(root);
            }
        }

        _folders.Prepare(PlaceOf(tree), tree, reader);
    }

    private void ExpandTree(int number, in WalkedObject found, ReadOnlySpan<byte> content)
    {
        _tree = number;
        var marks = _folders.Read(PlaceOf(found), content, this);
        for (var level = Completeness.Nothing; level < Completeness.Everything; level++)
        {
            LowerLevel(number, marks.Contains(MarkOf(level)) ? level : Completeness.Everything);
        }
    }

    private void Follow(in WalkedObject link)
    {
        _links.Push(link);
        _stack.Push((0, false));
    }

    // An object is visited again if it turns out to be wanted, or to lie nearer the root under a tree:N filter.
    private Completeness? KnownLevel(in WalkedObject link)
    {
        if (_objects.NumberOf(link.Id) is not (>= 0 and var number))
        {
            return null;
        }

        ref var known = ref _objects[number];
        if (known.IsPresent && link.Kind != ObjectKind.None && link.Kind != known.Kind)
        {
            throw ObjectReading.WrongKind(link.Id, known.Kind, link.Kind);
        }

        var wasPromised = link.Referrer == NoReferrer && known is { IsPresent: false, Level: Completeness.Everything };
        var isNearer = link.Depth < known.Depth && _filter is { DependsOnDepth: true };
        if (isNearer || wasPromised || (_isWanted && !known.IsWanted))
        {
            return null;
        }

        LowerLevel(link.Referrer, known.Level);
        return known.Level;
    }

    private void LowerLevel(int number, Completeness level)
    {
        if (number != NoReferrer && level < Completeness.Everything)
        {
            ref var found = ref _objects[number];
            found.Level = level < found.Level ? level : found.Level;
        }
    }
}
