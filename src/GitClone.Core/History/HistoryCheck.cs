using GitClone.Core.Objects;
using GitClone.Core.Storage.Checking;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.History;

/// <summary>
/// Finds the objects that refs, reflogs and indexes reach and that are missing. Hashing has noted every link, so
/// history is walked only if a link leads nowhere.
/// </summary>
internal sealed class HistoryCheck
{
    private readonly SoundObjects _objects;
    private readonly IReadOnlySet<ObjectId> _shallow;
    private readonly Operation _operation;
    private readonly HashSet<ObjectId> _promised = [];
    private readonly bool _hasUnknownPromises;
    private readonly bool _needsWalk;

    /// <param name="isPartial">A remote has promised whatever the packs from it name.</param>
    public HistoryCheck(
        ObjectFileCheck files, SoundObjects objects, IReadOnlySet<ObjectId> shallow, bool isPartial,
        Operation operation)
    {
        (_objects, _shallow, _operation) = (objects, shallow, operation);
        using var reader = objects.OpenReader();
        var promisors = files.Packs.FindAll(pack => isPartial && pack.IsPromisor);
        _hasUnknownPromises = promisors.Exists(pack => pack.Links is null);
        _promised.UnionWith(promisors.SelectMany(pack => pack.Links ?? []).Select(link => link.Id));
        _needsWalk = files.Problems.Count > 0;
        foreach (var link in files.Packs.SelectMany(pack => pack.Links ?? []).Concat(files.LooseLinks))
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            var kind = KindOf(link.Id, reader);
            _needsWalk |= kind == ObjectKind.None && !_promised.Contains(link.Id);
            if (kind != ObjectKind.None && kind != link.Kind)
            {
                var message = $"The object {link.Id} is a {kind.Noun()}, but is named as a {link.Kind.Noun()}.";
                Problems.Add(Problem.InObject(ProblemKind.MalformedObject, link.Id, message));
            }
        }
    }

    public List<Problem> Problems { get; } = [];

    /// <summary>The objects that are needed and have no sound copy.</summary>
    public HashSet<ObjectId> Missing { get; } = [];

    /// <param name="staged">The blobs and trees of each index file, by its path.</param>
    public HistoryCheck Run(RefCheck refs, IReadOnlyDictionary<string, List<ObjectId>> staged)
    {
        using var reader = _objects.OpenReader();
        var tips = refs.Refs.SelectMany(list => list);
        foreach (var entry in tips)
        {
            _operation.Cancellation.ThrowIfCancellationRequested();
            CheckRef(entry, reader);
        }

        foreach (var log in refs.Logged.Where(logged => IsMissing(logged.Key)).GroupBy(logged => logged.Value))
        {
            var message = $"The reflog of '{log.Key}' names objects that are missing.";
            Add(new Problem(ProblemKind.Reflog, log.Key, message) { Ids = [.. log.Select(logged => logged.Key)] });
        }

        foreach (var (path, ids) in staged)
        {
            if (ids.FindAll(IsMissing) is [_, ..] absent)
            {
                Add(Problem.InFile(ProblemKind.Index, path, "names objects that are missing") with { Ids = absent });
            }
        }

        if (_needsWalk)
        {
            Walk(tips.Select(entry => entry.Id).Concat(refs.Logged.Keys).Concat(staged.Values.SelectMany(ids => ids)));
        }

        return this;
    }

    private static ObjectKind KindOf(in ObjectId id, IObjectReader reader) =>
        reader.TryReadHeader(id, out var kind, out _) ? kind : ObjectKind.None;

    private bool IsMissing(ObjectId id) =>
        !_objects.Contains(id) && (!_promised.Contains(id) || _objects.IsDamaged(id));

    private void CheckRef(RefEntry entry, IObjectReader reader)
    {
        var kind = KindOf(entry.Id, reader);
        var isHead = !entry.Name.StartsWith("refs/"u8) && entry.Name.Span.EndsWith("HEAD"u8);
        var isMissing = kind == ObjectKind.None && IsMissing(entry.Id);
        var fault = isMissing ? $"names the object {entry.Id}, which is missing or damaged"
            : kind is not (ObjectKind.None or ObjectKind.Commit) && entry.Name.StartsWith(RefName.Branches)
                ? $"is a branch, but names a {kind.Noun()}"
            : entry.Peeled is { } peeled && reader.Peel(entry.Id, out var last) != peeled && last != ObjectKind.None
                ? "is recorded with another target than its tag has"
            : null;
        if (fault is not null)
        {
            var name = ServerText.Clean(entry.Name.Span);
            var problem = new Problem(isHead ? ProblemKind.Head : ProblemKind.Ref, name, $"The ref '{name}' {fault}.");
            Add(problem with { Ids = isMissing ? [entry.Id] : [] });
        }
    }

    private void Walk(IEnumerable<ObjectId> roots)
    {
        var walk = new ConnectivityWalk(_objects, _shallow, filter: null, complete: null, _operation);
        try
        {
            walk.Walk(roots.Where(id => _objects.Contains(id)));
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData)
        {
            var message = "The history cannot be followed to its end, because an object is not what it is named as.";
            Problems.Add(new Problem(ProblemKind.MalformedObject, "history", message));
        }

        foreach (var found in walk.Missing.Where(found => IsMissing(found.Id)))
        {
            // The problem of a damaged file lists its objects already.
            var isDamaged = _objects.IsDamaged(found.Id);
            var mayBePromised = _hasUnknownPromises && !isDamaged && found.Kind is ObjectKind.Tree or ObjectKind.Blob;
            if (!mayBePromised && Missing.Add(found.Id) && !isDamaged)
            {
                var message = $"The {found.Kind.Noun()} {found.Id} is missing.";
                Problems.Add(Problem.InObject(ProblemKind.MissingObject, found.Id, message));
            }
        }
    }

    private void Add(Problem problem)
    {
        Problems.Add(problem);
        Missing.UnionWith(problem.Ids);
    }
}
