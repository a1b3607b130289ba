using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Healing;

/// <summary>
/// Finds the refs that have vanished, or fallen back to an older stored value, by their reflogs and the inventory. Both
/// may be out of date, since the user moves and deletes refs and git expires reflogs, so each needs a sign of damage.
/// </summary>
internal sealed class LostRefs(Damage damage)
{
    private readonly Repository _repository = damage.Repository;
    private readonly IRefStore _refs = damage.Repository.Refs;
    private readonly bool _hasLostTable = damage.State.IsMarked(Marker.RefsDamaged);
    private readonly Dictionary<ByteString, ObjectId> _recorded =
        (damage.Inventory?.OwnRefs ?? []).DistinctBy(entry => entry.Name)
            .ToDictionary(entry => entry.Name, entry => entry.Id);

    private DateTime PackedTime => File.GetLastWriteTimeUtc(Path.Join(_repository.CommonDirectory, "packed-refs"));

    /// <summary>Each with the value that it had.</summary>
    public List<RefEntry> Find()
    {
        var logged = _refs.ListReflogs().Where(name => name != RefName.Head && !name.StartsWith(RefName.Remotes))
            .ToHashSet();
        List<(RefEntry Last, RefEntry? Found)> suspects = [];
        foreach (var name in logged.Union(_recorded.Keys))
        {
            var found = _refs.Read(name);
            if ((found is null || MayBeOld(found)) && LastValue(name, found, logged.Contains(name)) is { } last)
            {
                suspects.Add((new RefEntry(name, last), found));
            }
        }

        if (suspects.Count == 0)
        {
            return [];
        }

        using var objects = new ObjectStore(_repository.ObjectsDirectory, _repository.Format);
        using var graph = new CommitGraph(objects, damage.Operation.Cancellation);
        var mayLackObjects = damage.State.IsMarked(Marker.HistoryInDoubt);
        var names = _refs.ReadAll().Select(entry => entry.Name).ToList();
        return
        [
            .. from suspect in suspects
               where objects.Contains(suspect.Last.Id) || mayLackObjects
               where suspect.Found is { } found
                   ? !graph.Has(suspect.Last.Id) || !graph.IsAncestor(suspect.Last.Id, found.Id)
                   : !names.Exists(other => Nests(other, suspect.Last.Name) || Nests(suspect.Last.Name, other))
               select suspect.Last,
        ];
    }

    private static bool Nests(ByteString inner, ByteString outer) =>
        inner.StartsWith(outer.Span) && inner.Span[outer.Span.Length..] is [(byte)'/', ..];

    // Where a loose file or the newest table has gone, an older value shows through.
    private bool MayBeOld(RefEntry found) => found.Target is null && (_repository.RefFormat == RefFormat.Files
        ? !File.Exists(Path.Join(_repository.CommonDirectory, found.Name.ToString()))
        : _hasLostTable);

    /// <summary>Null where nothing shows that the ref had another value than it has.</summary>
    private ObjectId? LastValue(ByteString name, RefEntry? found, bool hasLog)
    {
        var isKnownDamaged = _hasLostTable || damage.UnreadableRefs.Contains(name);
        ObjectId? recorded = _recorded.TryGetValue(name, out var id) && id != found?.Id ? id : null;
        ObjectId? logged = hasLog && _refs.ReadReflog(name) is [var newest, ..] ? newest : null;
        if (found is null)
        {
            // git deletes a reflog together with its ref. A run that was killed may have left one alone.
            var isTelling = isKnownDamaged || !damage.State.WasLeftBehind || recorded is not null ||
                (name == _refs.Read(RefName.Head)?.Target && !damage.State.HasOptions);
            return logged is not null && isTelling ? logged : isKnownDamaged ? recorded : null;
        }

        if (_repository.RefFormat == RefFormat.Reftable)
        {
            // A table holds the reflog too. If that still knows the recorded value, the ref has moved on since.
            return recorded is { } value && !_refs.ReadReflog(name).Contains(value) ? value : null;
        }

        var wasLoose = damage.UnreadableRefs.Contains(name);
        return logged is null ? (wasLoose || damage.Inventory?.Written >= PackedTime ? recorded : null)
            : logged != found.Id && (wasLoose || WasLoggedSincePacking(name)) ? logged
            : null;
    }

    private bool WasLoggedSincePacking(ByteString name)
    {
        var packed = new DateTimeOffset(PackedTime).ToUnixTimeSeconds();
        return _refs.ReadReflogEntries().Any(entry => entry.Move.Name == name && entry.Time >= packed);
    }
}
