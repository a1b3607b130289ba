using System.Runtime.InteropServices;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>How much of what an object reaches is there. Each level includes those before it.</summary>
internal enum Completeness : byte
{
    Nothing,
    Commits,
    Trees,
    Everything,
}

/// <param name="NameKey">Sorts files by the end of their name, which puts likely delta bases together.</param>
internal record struct SurveyedObject(ObjectId Id, ObjectKind Kind, uint NameKey, int Depth, int Referrer)
{
    public bool IsHeld { get; set; }

    public bool IsWanted { get; set; }

    public Completeness Level { get; set; } = Completeness.Everything;
}

/// <summary>Walks from tips through the objects that we hold, to learn what is missing and what is complete.</summary>
internal sealed class HistorySurvey
{
    private const int NoReferrer = -1;

    private readonly List<SurveyedObject> _objects = [];
    private readonly Dictionary<ObjectId, int> _numbers = [];
    private readonly Stack<(int Number, bool IsLeaving)> _stack = new();
    private readonly Stack<SurveyedObject> _links = new();
    private readonly IObjectSource _source;
    private readonly IReadOnlySet<ObjectId> _shallow;
    private readonly ObjectFilter? _filter;
    private readonly TrustedHistory? _trusted;
    private readonly Operation _operation;
    private bool _isWanted;

    public HistorySurvey(
        IObjectSource source,
        IReadOnlySet<ObjectId> shallow,
        ObjectFilter? filter,
        TrustedHistory? trusted,
        Operation operation)
    {
        (_source, _shallow, _filter, _trusted, _operation) = (source, shallow, filter, trusted, operation);
    }

    /// <summary>What the wanted tips reach and we lack.</summary>
    public List<SurveyedObject> Missing { get; } = [];

    /// <summary>Something that we hold lacks a part of its history, as after a cut transfer.</summary>
    public bool HasRaggedEdge { get; private set; }

    public IEnumerable<SurveyedObject> Held => _objects.Where(found => found.IsHeld);

    public int WantedHeldCount => _objects.Count(found => found is { IsHeld: true, IsWanted: true });

    public bool IsComplete(in ObjectId id) =>
        _numbers.TryGetValue(id, out var number) && _objects[number].Level == Completeness.Everything;

    public bool HasSeen(in ObjectId id) => _numbers.ContainsKey(id);

    public bool Reaches(in ObjectId id) => _numbers.TryGetValue(id, out var number) && _objects[number].IsWanted;

    /// <summary>
    /// Few objects that together reach all that is complete to the level: those whose referrer is not.
    /// </summary>
    /// <param name="throughCommits">False where no commit is to stand for its tree.</param>
    public IEnumerable<SurveyedObject> Cover(Completeness level, bool throughCommits) => Held.Where(found =>
        found.Level >= level &&
        (found.Referrer == NoReferrer || _objects[found.Referrer].Level < level ||
            (!throughCommits && _objects[found.Referrer].Kind == ObjectKind.Commit)));

    /// <param name="areWanted">False for tips that only show what we hold. Those are walked last.</param>
    public HistorySurvey Walk(IEnumerable<ObjectId> tips, bool areWanted = true)
    {
        using var reader = _source.OpenReader();
        _isWanted = areWanted;
        foreach (var tip in tips)
        {
            Visit(new SurveyedObject(tip, ObjectKind.None, 0, 0, NoReferrer), reader);
            while (_stack.TryPop(out var step))
            {
                _operation.Cancellation.ThrowIfCancellationRequested();
                if (step.IsLeaving)
                {
                    Lower(_objects[step.Number].Referrer, _objects[step.Number].Level);
                }
                else
                {
                    Visit(_links.Pop(), reader);
                }
            }
        }

        return this;
    }

    public HistorySurvey EnsureComplete()
    {
        if (Missing.Count > 0)
        {
            var what = Missing[0].Kind == ObjectKind.None ? "object" : Missing[0].Kind.Noun();
            throw CloneException.Corrupt($"The history is incomplete: the {what} {Missing[0].Id} is missing.");
        }

        return this;
    }

    /// <summary>Where only blobs were missing, notes those that have come since, which needs no new walk.</summary>
    public bool TryTickOffBlobs()
    {
        if (!Missing.TrueForAll(found => found.Kind == ObjectKind.Blob))
        {
            return false;
        }

        foreach (var blob in Missing.Where(found => _source.Contains(found.Id)))
        {
            _objects[_numbers[blob.Id]] = blob with { IsHeld = true, Level = Completeness.Everything };
        }

        Missing.RemoveAll(blob => _objects[_numbers[blob.Id]].IsHeld);
        return true;
    }

    private static uint NameKeyOf(ReadOnlySpan<byte> name)
    {
        uint key = 0;
        foreach (var symbol in name)
        {
            key = (key / 3) + ((uint)symbol << 23);
        }

        return key;
    }

    private void Visit(SurveyedObject link, IObjectReader reader)
    {
        if (IsKnown(link.Id, link.Depth, link.Referrer))
        {
            return;
        }

        var number = _numbers[link.Id] = _objects.Count;
        var kind = link.Kind;
        var content = ReadOnlySpan<byte>.Empty;
        link.IsWanted = _isWanted;
        link.IsHeld = kind == ObjectKind.None
            ? reader.TryReadHeader(link.Id, out kind, out _)
            : _source.Contains(link.Id);
        if (link.IsHeld && kind != ObjectKind.Blob)
        {
            content = reader.Read(link.Id, link.Kind = kind);
        }

        _objects.Add(link.IsHeld ? link with { Kind = kind } : NoteAbsent(link));
        _stack.Push((number, true));
        if (link.IsHeld && kind != ObjectKind.Blob)
        {
            Expand(number, link, content);
            _operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying, _objects.Count));
        }
    }

    private SurveyedObject NoteAbsent(SurveyedObject link)
    {
        if (link.Referrer != NoReferrer && _filter?.MayOmit(link.Kind, link.Depth) == true &&
            _objects[link.Referrer].Kind != ObjectKind.Tag)
        {
            return link;
        }

        link.Level = link.Kind switch
        {
            ObjectKind.Blob => Completeness.Trees,
            ObjectKind.Tree => Completeness.Commits,
            _ => Completeness.Nothing,
        };
        HasRaggedEdge |= link.Referrer != NoReferrer;
        if (_isWanted)
        {
            Missing.Add(link);
        }

        return link;
    }

    private void Expand(int number, in SurveyedObject found, ReadOnlySpan<byte> content)
    {
        switch (found.Kind)
        {
            case ObjectKind.Tree:
                for (var entries = new TreeReader(content, _source.Format); entries.MoveNext();)
                {
                    if (entries.Kind != ObjectKind.None && !IsKnown(entries.Id, found.Depth + 1, number))
                    {
                        Follow(new(entries.Id, entries.Kind, NameKeyOf(entries.Name), found.Depth + 1, number));
                    }
                }

                break;
            case ObjectKind.Commit:
                var commit = new CommitHeader(content, _source.Format);
                if (_trusted?.Contains(found.Id, commit.Time) == true)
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

    private void Follow(in SurveyedObject link)
    {
        _links.Push(link);
        _stack.Push((0, false));
    }

    // An object is visited again if it turns out to be wanted after all, or nearer the root under a filter by depth.
    private bool IsKnown(in ObjectId id, int depth, int referrer)
    {
        if (!_numbers.TryGetValue(id, out var number))
        {
            return false;
        }

        ref var known = ref CollectionsMarshal.AsSpan(_objects)[number];
        var wasExcused = referrer == NoReferrer && known is { IsHeld: false, Level: Completeness.Everything };
        var isNearer = depth < known.Depth && _filter is { DependsOnDepth: true };
        if (isNearer || wasExcused || (_isWanted && !known.IsWanted))
        {
            return false;
        }

        Lower(referrer, known.Level);
        return true;
    }

    private void Lower(int number, Completeness level)
    {
        if (number != NoReferrer && level < Completeness.Everything)
        {
            ref var found = ref CollectionsMarshal.AsSpan(_objects)[number];
            found.Level = level < found.Level ? level : found.Level;
        }
    }
}
