using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

/// <summary>git's 'files' format: a file for each loose ref, over a packed-refs file that holds the rest.</summary>
internal sealed class FileRefStore(string gitDirectory, string commonDirectory, ObjectFormat format, RefFileRules rules)
    : RefStore(format)
{
    private readonly string _packedPath = Path.Join(commonDirectory, "packed-refs");
    private readonly RefFolder _loose = new(gitDirectory, commonDirectory, "");
    private readonly ReflogFiles _reflogs = new(new RefFolder(gitDirectory, commonDirectory, "logs"), format);
    private readonly LooseRefListing _listing = new(new RefFolder(gitDirectory, commonDirectory, ""));
    private Snapshot? _snapshot;

    public override IReadOnlyList<ByteString> ListReflogs() => [.. _reflogs.List().Select(entry => entry.Name)];

    public override IEnumerable<ReflogEntry> ReadReflogEntries() =>
        ListReflogs().SelectMany(name => _reflogs.ReadEntries(name).Reverse());

    public override void ExpireReflogs(Predicate<ReflogEntry> isExpired)
    {
        foreach (var name in ListReflogs().Where(rules.CanBeFile))
        {
            if (_reflogs.ReadEntries(name).Any(isExpired.Invoke))
            {
                using (_loose.HasFileAbove(name) ? null : _loose.Lock(name))
                {
                    _reflogs.Expire(name, isExpired);
                }

                _loose.DeleteEmptyParents(name);
            }
        }
    }

    public override void Salvage(Action<string, ByteString?> keepCopy)
    {
        try
        {
            Packed();
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData)
        {
            using var file = LockFile.Acquire(_packedPath);
            keepCopy(_packedPath, null);
            PackedRefs.Read(_packedPath, Format, skipsMalformed: true).Write(file.Content);
            file.Commit(flushToDisk: true);
        }

        var broken = _listing.Read()
            .Where(entry => entry.Target is { } target ? IsCutShort(entry.Name, target) : !HasId(entry))
            .Select(entry => entry.Name).ToList();
        foreach (var name in broken)
        {
            using (_loose.Lock(name))
            {
                keepCopy(_loose.PathOf(name), name);
                _loose.DeleteFile(name);
            }
        }

        bool IsCutShort(ByteString name, ByteString target) => !RefName.IsWellFormed(target.Span) ||
            (ReadStored(target) is null && PlainFile.Read(_loose.PathOf(name)) is [.., not (byte)'\n']);

        bool HasId(RefEntry entry) => !entry.Id.IsZero && entry.Id.Format == Format;
    }

    /// <summary>Loose refs are read first, so that none is missed while git packs them.</summary>
    public override IReadOnlyList<RefEntry> ListStored()
    {
        var loose = _listing.Read();
        return SortedRefs.Merge(Packed().Refs, loose);
    }

    protected override RefEntry? ReadStored(ByteString name) =>
        (rules.CanBeFile(name) ? LooseRef.Read(_loose.PathOf(name), name) : null) ??
        SortedRefs.Find(Packed().Refs, name);

    protected override RefEntry? ReadExactly(ByteString name) =>
        rules.IgnoresCase && rules.CanBeFile(name) && _loose.HasOtherSpelling(name)
            ? SortedRefs.Find(Packed().Refs, name)
            : ReadStored(name);

    protected override IEnumerable<RefMove> ReadMoves(ByteString name) => _reflogs.Read(name).Reverse();

    /// <summary>
    /// After each step every ref has its old value or its new one. A ref that is only in packed-refs needs no lock of
    /// its own: if git moves it meanwhile, git writes a loose ref, which hides the packed one and is left alone.
    /// </summary>
    protected override void Write(RefChangeSet changes, ReflogPolicy reflog)
    {
        var listed = _listing.Read();
        var loose = ChooseLoose(changes, listed);
        bool IsLoose(RefEntry entry) => SortedRefs.Contains(loose, entry.Name);
        var packed = SortedRefs.Rewrite(changes.Written, entry => IsLoose(entry) ? null : entry);
        bool IsChanged(RefEntry file) => changes.Writes(file.Name) || changes.Deletes(file.Name);
        var hiding = rules.Hiding([.. listed.Where(file => !IsChanged(file))], packed);
        bool IsObsolete(RefEntry file) => IsChanged(file) ? !IsLoose(file) : SortedRefs.Contains(hiding, file.Name);

        using var locks = new LooseRefLocks(_loose, rules, name => changes.EnsureExpected(name, ReadSafely));
        locks.TakeInAdvance([.. changes.Expected.Where(IsHead), .. loose, .. listed.Where(IsObsolete)]);
        using (var packedFile = packed.Count + changes.Deleted.Count > 0 ? LockFile.Acquire(_packedPath) : null)
        {
            _snapshot = packedFile is not null && _snapshot is { IsRacy: true } ? null : _snapshot;
            var files = _listing.Read();
            var stored = SortedRefs.Merge(Packed().Refs, files);
            changes.EnsureExpected(Lookup(stored), ReadSafely);
            WriteReflogs(changes, stored, reflog);
            if (packedFile is not null)
            {
                var moved = files.Where(file => SortedRefs.Contains(hiding, file.Name)).ToList();
                RewritePacked(packedFile, SortedRefs.Merge(moved, packed), changes.Deleted, moved);
            }

            // Deleting these any earlier would uncover older values in packed-refs.
            foreach (var file in files.Where(IsObsolete))
            {
                locks.Delete(file.Name);
            }
        }

        // A clone counts as finished once HEAD is written, so HEAD comes last.
        foreach (var entry in loose.Where(entry => !IsHead(entry)).Concat(loose.Where(IsHead)))
        {
            locks.Write(entry);
        }
    }

    private static bool IsHead(RefEntry entry) => entry.Name == RefName.Head;

    private static bool IsBranch(RefEntry entry) =>
        entry.Name.StartsWith(RefName.Branches) || entry.Name.StartsWith(RefName.Remotes);

    private PackedRefs Packed()
    {
        var file = new FileInfo(_packedPath);
        file.Refresh();
        if (_snapshot is not { } snapshot || !snapshot.Matches(file))
        {
            _snapshot = snapshot = new Snapshot(file, DateTime.UtcNow, PackedRefs.Read(_packedPath, Format));
        }

        return snapshot.Content;
    }

    /// <summary>As in git, logged refs get files. Those that no file can stand for are packed instead.</summary>
    private IReadOnlyList<RefEntry> ChooseLoose(RefChangeSet changes, IReadOnlyList<RefEntry> listed)
    {
        // A symbolic ref and HEAD can only be files.
        var required = changes.Written.Where(entry => entry.Target is not null || IsHead(entry)).ToList();
        if (required.Find(entry => !rules.CanBeFile(entry.Name)) is { } impossible)
        {
            throw CloneException.InvalidArgument(
                $"This system cannot store the symbolic ref '{impossible.Name}' as a file. Use -RefFormat Reftable.");
        }

        var wanted = changes.Logged.Where(entry => entry.Target is null && !IsHead(entry)).ToList();
        return SortedRefs.Merge(
            wanted.Count == 0 ? wanted : WithOwnFile(wanted, changes, SortedRefs.Merge(Packed().Refs, listed)),
            required);
    }

    private List<RefEntry> WithOwnFile(List<RefEntry> refs, RefChangeSet changes, IReadOnlyList<RefEntry> stored) =>
        rules.Unambiguous(
            refs, stored.Where(entry => !changes.Deletes(entry.Name)).Concat(changes.Written), changes.Deleted);

    /// <summary>
    /// As in git, reflogs change before their refs. An interrupted transaction then neither loses a ref's old value nor
    /// leaves the reflog of a deleted ref in the way of another.
    /// </summary>
    private void WriteReflogs(RefChangeSet changes, IReadOnlyList<RefEntry> stored, ReflogPolicy reflog)
    {
        var existing = _reflogs.List();
        foreach (var entry in existing.Where(entry => changes.Deletes(entry.Name)))
        {
            _reflogs.Delete(entry.Name);
        }

        bool HasLog(ByteString name) => SortedRefs.Contains(existing, name) && !changes.Deletes(name);
        var moves = changes.Moves(changes.Transaction.IsFetch ? changes.Written : changes.Logged, Lookup(stored))
            .Where(move => (reflog.Logs(move.Name) || HasLog(move.Name)) && rules.CanBeFile(move.Name))
            .ToList();
        var wanted = moves.Where(move => !HasLog(move.Name)).Select(move => new RefEntry(move.Name, move.To)).ToList();
        var created = SortedRefs.From(WithOwnFile(wanted, changes, stored));
        ReflogStamp? stamp = null;
        foreach (var move in moves.Where(move => HasLog(move.Name) || SortedRefs.Contains(created, move.Name)))
        {
            _reflogs.Append(move, stamp ??= reflog.Stamp(changes.Transaction.Message));
        }
    }

    /// <param name="unpeeled">Added refs of which it is not known whether they name a tag.</param>
    private void RewritePacked(
        LockFile file, IReadOnlyList<RefEntry> added, IReadOnlyList<RefEntry> deleted, List<RefEntry> unpeeled)
    {
        var before = Packed();
        var refs = SortedRefs.Rewrite(
            SortedRefs.Merge(before.Refs, SortedRefs.Merge(deleted, added)),
            entry => entry.Id.IsZero ? null : entry.Peeled == entry.Id ? entry with { Peeled = null } : entry);
        var after = new PackedRefs(refs, before.IsFullyPeeled && unpeeled.TrueForAll(IsBranch));
        after.Write(file.Content);

        // After a power failure, an empty file in place of the old one would lose every ref.
        file.Commit(flushToDisk: before.Refs.Count > 0);
        var written = new FileInfo(_packedPath);
        written.Refresh();
        _snapshot = new Snapshot(written, DateTime.UtcNow, after);
    }

    /// <summary>The content of packed-refs, which is not read again while the file's length and time stay.</summary>
    private sealed record Snapshot(FileInfo File, DateTime Taken, PackedRefs Content)
    {
        /// <summary>The file was so new that a later change could have the same time on a coarse file system.</summary>
        public bool IsRacy => Taken - File.LastWriteTimeUtc < TimeSpan.FromSeconds(2);

        public bool Matches(FileInfo now) => now.Exists == File.Exists &&
            (!now.Exists || (now.Length == File.Length && now.LastWriteTimeUtc == File.LastWriteTimeUtc));
    }
}
