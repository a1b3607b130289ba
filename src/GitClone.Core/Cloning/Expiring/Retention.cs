using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>
/// Drops what is older than the retention period: first refs and reflog entries, and then the objects and LFS content
/// that nothing needs. All is decided before anything goes. The clone is right without it, so a failure only warns.
/// </summary>
/// <param name="start">The clone before this run.</param>
internal sealed class Retention(
    ClonePlan plan, LocalClone clone, CloneSnapshot start, StateFolder state, SavedRefs saved, Operation operation)
{
    private const long SecondsPerDay = 24 * 60 * 60;

    /// <summary>A clone with fewer objects is searched for garbage on every run.</summary>
    private const int FewObjects = 10_000;

    /// <summary>A larger one is searched at least this often, and when it has grown by a quarter.</summary>
    private const long WalkInterval = 7 * SecondsPerDay;

    private const int WalkMemoryPerObject = 128;

    private readonly Repository _repository = clone.Repository;
    private readonly LfsGarbage _lfs = new(plan, clone, operation);
    private readonly long _now = DateTimeOffset.UtcNow.ToUnixTimeSeconds();

    /// <summary>The tips whose history can't be completed.</summary>
    public required IReadOnlySet<ObjectId> LostTips { private get; init; }

    public bool HasMetDamage { get; private set; }

    /// <summary>No pack may be open. Returns the outcome as it is after the dropping.</summary>
    public CloneOutcome Apply(int days, CloneOutcome outcome)
    {
        Expiry? expiry = null;
        try
        {
            OtherWriters.EnsureNone(_repository);
            var record = RetentionRecord.Read(_repository.GitDirectory);
            var ages = new RefAges(plan, clone, start, record.Uses, _now);
            expiry = ages.Judge(
                _now - (days * SecondsPerDay),
                [.. outcome.KeptRefs, .. saved.NamesIn(_repository.Refs), .. state.ReadMove()?.Kept ?? []]);
            if (WaitsAfterDamage(days))
            {
                // Otherwise a saved ref that is beyond repair would fail every run for ever.
                var lost = expiry.Refs
                    .Where(each => each.Name.StartsWith(KeptRefs.Prefix) && LostTips.Contains(each.Id));
                expiry = expiry with { Refs = [.. lost] };
                DeleteRefs(expiry);
                return Corrected(outcome, expiry.Refs);
            }

            // The record comes first, since it replaces what expiring reflog entries say about branches.
            record = record with { Uses = ages.Uses };
            record.Write(_repository.GitDirectory);
            Drop(expiry, record);
        }
        catch (Exception error) when (
            error is CloneException or IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            HasMetDamage = error is CloneException { Id: ErrorId.CorruptData };
            operation.Observer.Warning(
                $"-RetentionDays could not drop what has expired. {error.Message} It will try again.");
        }

        return Corrected(outcome, expiry?.Refs ?? []);
    }

    // A ref or an index that was set aside may have been the only name of some work, which the user can still find.
    private bool WaitsAfterDamage(int days)
    {
        if (state.IsMarked(Marker.HistoryInDoubt))
        {
            operation.Observer.Warning(
                "-RetentionDays drops no objects while some history is lost. Restore or delete the refs that name it.");
            return true;
        }

        var aside = new DirectoryInfo(new DamagedFiles(_repository.CommonDirectory).Location);
        var wait = Math.Max(days, OwnFiles.GracePeriod.Days);
        var files = aside.Exists ? aside.GetFiles("*", SearchOption.AllDirectories) : [];

        // A file that was moved keeps its time, so that of its folder tells when it came.
        if (Array.Exists(files, file => (DateTime.UtcNow - file.Directory!.LastWriteTimeUtc).TotalDays < wait))
        {
            operation.Observer.Warning(
                $"-RetentionDays drops nothing for {wait} days after damaged files were moved to '{aside.FullName}'. " +
                "If you miss no work, delete that folder.");
            return true;
        }

        return false;
    }

    private void Drop(Expiry expiry, RetentionRecord record)
    {
        var files = ObjectFiles.Read(_repository.ObjectsDirectory);
        var count = files.Count(_repository.Format);
        var isDue = expiry.Refs.Count > 0 || count < FewObjects || Math.Abs(_now - record.WalkTime) >= WalkInterval ||
            StoredBytes(files) > record.WalkBytes + (record.WalkBytes / 4);
        if (!isDue || !MayDropObjects(count))
        {
            DropNames(expiry);
            return;
        }

        var roots = ReadRoots(expiry);
        GarbageSearch search;
        Garbage garbage;
        List<string> content;
        using (var objects = clone.OpenObjects(operation.Cancellation))
        {
            objects.SpillFolder = state.Location;
            search = new GarbageSearch(clone, objects, files, operation);
            garbage = search.Find(roots);
            content = _lfs.Find(objects, roots, expiry);
        }

        // The search may have taken minutes. If the run ends from here on, the next one must search again.
        OtherWriters.EnsureNoneSince(_repository, expiry, roots, search.FilesWithGrace, garbage);
        (record with { WalkTime = 0 }).Write(_repository.GitDirectory);
        DropNames(expiry);

        // Now that the expired names are gone, every name that is left counts.
        var nothing = expiry with { Refs = [], Cutoff = long.MinValue };
        void EnsureUnneeded() =>
            OtherWriters.EnsureNoneSince(_repository, nothing, roots, search.FilesWithGrace, garbage);
        if (content.Count > 0)
        {
            EnsureUnneeded();
            _lfs.Drop(content);
        }

        garbage.Drop(_repository, Path.Join(state.Location, "maintenance"), EnsureUnneeded, operation);
        var bytes = StoredBytes(ObjectFiles.Read(_repository.ObjectsDirectory));
        (record with { WalkTime = _now, WalkBytes = bytes }).Write(_repository.GitDirectory);
    }

    private bool MayDropObjects(long count)
    {
        if (_repository.Config.GetBool("extensions.preciousObjects") == true)
        {
            operation.Observer.Verbose("No object is dropped, because extensions.preciousObjects is set.");
            return false;
        }

        string[] folders = [_repository.ObjectsDirectory, Path.Join(_repository.ObjectsDirectory, "pack")];
        if (Array.Find(folders, folder => new DirectoryInfo(folder).LinkTarget is not null) is { } link)
        {
            operation.Observer.Warning(
                $"-RetentionDays drops no objects, because '{link}' is a link and other repositories may share it. " +
                "Replace the link with a folder.");
            return false;
        }

        if (count * WalkMemoryPerObject > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2)
        {
            operation.Observer.Warning(
                $"-RetentionDays drops no objects, because searching {count} of them would take more than half of " +
                "this process's memory. Run the command where it has more.");
            return false;
        }

        return true;
    }

    private Roots ReadRoots(Expiry expiry)
    {
        var roots = Roots.Read(_repository, expiry);
        var move = state.ReadMove();
        roots.Mentioned.UnionWith(new[] { start.Commit, move?.From.Id, move?.Commit }.OfType<ObjectId>());
        return roots;
    }

    private void DropNames(Expiry expiry)
    {
        DeleteRefs(expiry);
        _repository.Refs.ExpireReflogs((expiry with { Refs = [] }).Includes);
    }

    private void DeleteRefs(Expiry expiry)
    {
        if (expiry.Refs.Count > 0)
        {
            expiry.DeleteRefs(clone, operation.Host);
            operation.Observer.Verbose($"Deleted {expiry.Refs.Count} refs that have expired.");
            expiry.ForgetBranches(clone);
        }
    }

    private long StoredBytes(ObjectFiles files) => files.Paths.Concat(_lfs.Files()).Sum(PlainFile.LengthOf);

    // A failure may have come after some refs were deleted, so this goes by what is on disk.
    private CloneOutcome Corrected(CloneOutcome outcome, IReadOnlyList<RefEntry> expired)
    {
        outcome = outcome with { IsShallow = ShallowFile.Exists(_repository.CommonDirectory) };
        var deleted = expired.Where(entry => _repository.Refs.Read(entry.Name) is null).ToList();
        if (deleted.Count == 0)
        {
            return outcome;
        }

        using var objects = clone.OpenObjects(operation.Cancellation);
        var changes = deleted.Where(entry => entry.Name.StartsWith(RefName.Branches))
            .Select(entry => new RefChange(entry.Name, RefChangeKind.Deleted, entry.Id, null));
        return outcome with
        {
            Status = outcome.Status == CloneStatus.UpToDate ? CloneStatus.Updated : outcome.Status,
            Refs = CloneDescription.Of(plan, _repository, objects).Refs,
            Changes = [.. outcome.Changes.Concat(changes).OrderBy(change => change.Name, ByteString.Order)],
        };
    }
}
