using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>
/// One worker's walk through trees and blobs. It only reads the shared table, and keeps what is new in a table of its
/// own until <see cref="Publish"/>. So several can walk at once.
/// </summary>
internal sealed class TreeWalker : ITreeVisitor, IDisposable
{
    private readonly WalkTable _shared;
    private readonly IObjectSource _source;
    private readonly IObjectReader _reader;
    private readonly FolderHistories _folders;
    private readonly Stack<WalkStep> _steps = new();
    private WalkTable _own;
    private int _tree;

    /// <param name="completeRoot">The tree of a complete commit, from which only the differences are walked.</param>
    public TreeWalker(WalkTable shared, IObjectSource source, ObjectId? completeRoot)
    {
        (_shared, _own, _source, _reader) = (shared, shared.NewOverlay(), source, source.OpenReader());
        _folders = new FolderHistories(source.Format, MarkOf(Completeness.Everything));
        if (completeRoot is { } root)
        {
            _folders.StartFrom(root);
        }
    }

    /// <param name="root">Its referrer is a number in the shared table.</param>
    public void Walk(WalkedObject root, CancellationToken cancellation)
    {
        if (root.HasReferrer)
        {
            // A copy of the commit or tag stands in for it, and collects its level.
            root.Referrer = _own.Add(_shared[root.Referrer] with { Referrer = WalkedObject.NoReferrer });
        }

        for (_steps.Push(new WalkStep(root)); _steps.TryPop(out var step);)
        {
            cancellation.ThrowIfCancellationRequested();
            if (step.Leaving >= 0)
            {
                _own.LowerLevel(_own[step.Leaving].Referrer, _own[step.Leaving].Level);
            }
            else if (_own.TakeKnownLevel(step.Link) is null)
            {
                Visit(step.Link);
            }
        }
    }

    /// <summary>Moves what it has found to the shared table, apart from what another walker has put there.</summary>
    public void Publish()
    {
        var sharedNumbers = new int[_own.Count];
        for (var number = 0; number < _own.Count; number++)
        {
            var found = _own[number];
            found.Referrer = found.HasReferrer ? sharedNumbers[found.Referrer] : found.Referrer;
            var isStandIn = found.Kind is ObjectKind.Commit or ObjectKind.Tag;
            sharedNumbers[number] = isStandIn || _shared.TakeKnownLevel(found) is not null
                ? _shared.NumberOf(found.Id)
                : _shared.Add(found);
            _shared.LowerLevel(sharedNumbers[number], isStandIn ? found.Level : Completeness.Everything);
        }

        _own = _shared.NewOverlay();
    }

    public void Dispose() => _reader.Dispose();

    /// <summary>The mark is one more than the level, or VisitAgain while the level is not known yet.</summary>
    byte ITreeVisitor.Visit(in TreeReader entry)
    {
        if (entry.Kind == ObjectKind.None)
        {
            return MarkOf(Completeness.Everything);
        }

        ref var tree = ref _own[_tree];
        var link = new WalkedObject(entry.Id, entry.Kind, 0, tree.Depth + 1, _tree) { IsWanted = tree.IsWanted };
        if (_own.TakeKnownLevel(link) is { } level)
        {
            return MarkOf(level);
        }

        _steps.Push(new WalkStep(link with { NameHash = entry.NameHash }));
        return TreeDiff.VisitAgain;
    }

    private static byte MarkOf(Completeness level) => (byte)(level + 1);

    private void Visit(WalkedObject link)
    {
        link.IsPresent = link.Kind != ObjectKind.None && _source.Contains(link.Id);
        var number = _own.Add(link);
        _steps.Push(new WalkStep(default, Leaving: number));
        if (link is not { IsPresent: true, Kind: ObjectKind.Tree })
        {
            return;
        }

        var place = Place.Of(link.Depth, link.NameHash, link.HasReferrer ? _own[link.Referrer].NameHash : 0);
        _folders.Prepare(place, link, _reader);
        _tree = number;
        var marks = _folders.Read(place, _reader.Read(link.Id, ObjectKind.Tree), this);
        for (var level = Completeness.Nothing; level < Completeness.Everything; level++)
        {
            _own.LowerLevel(number, marks.Contains(MarkOf(level)) ? level : Completeness.Everything);
        }
    }
}
