using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>Walks tags and commits, and lists the trees and blobs that they name without entering them.</summary>
/// <param name="complete">The history at which the walk stops.</param>
internal sealed class HistoryWalker(
    WalkTable table, IObjectSource source, IReadOnlySet<ObjectId> shallow, CommitWalk? complete, Operation operation)
{
    private const int ReportInterval = 256;

    private readonly Stack<WalkStep> _steps = new();
    private readonly List<WalkedObject> _absentTips = [];

    // An edge is listed only after all edges below it.
    private readonly List<Edge> _edges = [];

    /// <summary>
    /// The links to trees and blobs, in the order in which they were met. Absent tips come last, because a tree
    /// may turn out to name one.
    /// </summary>
    public List<WalkedObject> Roots { get; } = [];

    public void Walk(IEnumerable<ObjectId> tips, bool areWanted)
    {
        using var reader = source.OpenReader();
        foreach (var tip in tips)
        {
            var link = new WalkedObject(tip, ObjectKind.None, 0, 0, WalkedObject.NoReferrer) { IsWanted = areWanted };
            Visit(link, reader);
            while (_steps.TryPop(out var step))
            {
                operation.Cancellation.ThrowIfCancellationRequested();
                if (step.Leaving >= 0)
                {
                    _edges.Add(new Edge(table[step.Leaving].Referrer, step.Leaving));
                }
                else
                {
                    Visit(step.Link, reader);
                }
            }
        }

        Roots.AddRange(_absentTips);
    }

    /// <summary>Once the roots have been walked, passes each level on to the commits and tags that reach it.</summary>
    public void PassLevelsOn()
    {
        foreach (var edge in _edges)
        {
            table.LowerLevel(edge.Referrer, table[edge.Target].Level);
        }
    }

    private void Visit(WalkedObject link, IObjectReader reader)
    {
        if (link.Kind is ObjectKind.Tree or ObjectKind.Blob)
        {
            Roots.Add(link);
            return;
        }

        if (table.TakeKnownLevel(link) is not null)
        {
            _edges.Add(new Edge(link.Referrer, table.NumberOf(link.Id)));
            return;
        }

        var kind = link.Kind;
        link.IsPresent = kind == ObjectKind.None
            ? reader.TryReadHeader(link.Id, out kind, out _)
            : source.Contains(link.Id);
        link.Kind = link.IsPresent ? kind : link.Kind;
        if (link.Kind is ObjectKind.Tree or ObjectKind.Blob or ObjectKind.None)
        {
            (link.Kind == ObjectKind.None ? _absentTips : Roots).Add(link);
            return;
        }

        var number = table.Add(link);
        _steps.Push(new WalkStep(default, Leaving: number));
        if (link.IsPresent)
        {
            Expand(number, link, reader.Read(link.Id, kind));
        }

        if (number % ReportInterval == 0)
        {
            operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying, table.Count));
        }
    }

    private void Expand(int number, in WalkedObject found, ReadOnlySpan<byte> content)
    {
        if (found.Kind == ObjectKind.Tag)
        {
            var tag = TagHeader.Parse(content, source.Format);
            Follow(tag.Target, tag.TargetKind, number);
            return;
        }

        var commit = new CommitHeader(content, source.Format);
        if (complete?.Contains(found.Id, commit.Time) == true)
        {
            return;
        }

        for (var parent = shallow.Contains(found.Id) ? 0 : commit.ParentCount; parent > 0; parent--)
        {
            Follow(commit.Parent(parent - 1), ObjectKind.Commit, number);
        }

        Follow(commit.Tree, ObjectKind.Tree, number);
    }

    private void Follow(in ObjectId id, ObjectKind kind, int referrer) =>
        _steps.Push(new WalkStep(new WalkedObject(id, kind, 0, 0, referrer) { IsWanted = table[referrer].IsWanted }));

    private readonly record struct Edge(int Referrer, int Target);
}
