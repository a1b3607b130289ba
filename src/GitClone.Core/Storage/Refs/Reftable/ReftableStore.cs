using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs.Reftable;

/// <summary>git's 'reftable' format. A linked work tree has a second stack, for the refs that are its own.</summary>
internal sealed class ReftableStore : RefStore
{
    private readonly ReftableStack _shared;
    private readonly ReftableStack _own;

    public ReftableStore(string gitDirectory, string commonDirectory, ObjectFormat format)
        : base(format)
    {
        _shared = new ReftableStack(Path.Join(commonDirectory, "reftable"), format);
        _own = gitDirectory == commonDirectory
            ? _shared
            : new ReftableStack(Path.Join(gitDirectory, "reftable"), format);
    }

    private ReftableStack[] Stacks => _own == _shared ? [_shared] : [_shared, _own];

    public override IReadOnlyList<ByteString> ListReflogs() =>
        [.. Stacks.SelectMany(LogsIn).Select(log => log.RefName).Distinct().Order(ByteString.Order)];

    public override IEnumerable<ReflogEntry> ReadReflogEntries() =>
        Stacks.SelectMany(LogsIn).Select(log => log.ToEntry(Format)).Where(entry => !IsMarker(entry));

    public override void ExpireReflogs(Predicate<ReflogEntry> isExpired)
    {
        foreach (var stack in Stacks)
        {
            using var list = stack.Lock();
            var changed = LogsIn(stack).GroupBy(log => log.RefName)
                .SelectMany(reflog => Expire([.. reflog], isExpired)).ToList();
            if (changed.Count > 0)
            {
                stack.Add(list, [], _ => changed);
            }
        }
    }

    public override void Salvage(Action<string, ByteString?> keepCopy) =>
        Array.ForEach(Stacks, stack => stack.Salvage(path => keepCopy(path, null)));

    public override IReadOnlyList<RefEntry> ListStored() =>
        SortedRefs.Merge(Belonging(_shared.Refs(), _shared), _own == _shared ? [] : _own.Refs());

    protected override RefEntry? ReadStored(ByteString name) =>
        SortedRefs.Find(StackOf(name).Refs(), name) ??
        (name == RefName.Head ? new RefEntry(name, default, null, (ByteString)RefName.Unfinished) : null);

    protected override IEnumerable<RefMove> ReadMoves(ByteString name) =>
        StackOf(name).Logs().Where(log => log.RefName == name).Select(log => log.ToMove(Format));

    protected override void Write(RefChangeSet changes, ReflogPolicy reflog)
    {
        using var sharedList = _shared.Lock();
        using var ownList = _own == _shared ? null : _own.Lock();
        var findStored = Lookup(ListStored());
        changes.EnsureExpected(findStored, findStored);

        // Unlike with files, git's clone logs the refs that it fetched, though without a message.
        var hasLog = new Lazy<HashSet<ByteString>>(() => [.. ListReflogs()]);
        var moves = changes.Moves(changes.Written, findStored)
            .Where(move => reflog.Logs(move.Name) || hasLog.Value.Contains(move.Name))
            .ToList();
        var stamp = reflog.Stamp(changes.Transaction.Message);
        var withoutMessage = changes.Transaction.IsFetch ? stamp : stamp with { Message = "" };
        ReflogStamp StampOf(RefMove move) =>
            move.Name == RefName.Head || changes.IsLogged(move.Name) ? stamp : withoutMessage;

        var records = SortedRefs.Merge(changes.Deleted, changes.Written);
        foreach (var stack in Stacks)
        {
            var refs = Belonging(records, stack);
            var added = moves.FindAll(move => StackOf(move.Name) == stack);
            var dropped = (changes.Deleted.Count == 0 ? [] : LogsIn(stack))
                .Where(log => changes.Deletes(log.RefName))
                .Select(log => log.ToDeletion());
            if (refs.Count > 0 || added.Count > 0)
            {
                stack.Add(
                    stack == _shared ? sharedList : ownList!,
                    refs,
                    index => added.Select(move => LogRecord.From(move, StampOf(move), index)).Concat(dropped));
            }
        }
    }

    /// <summary>git marks a reflog that exists but is empty with an entry from zero to zero.</summary>
    private static bool IsMarker(ReflogEntry entry) => entry.Move.From.IsZero && entry.Move.To.IsZero;

    /// <summary>The records that replace those of one reflog.</summary>
    private List<LogRecord> Expire(List<LogRecord> reflog, Predicate<ReflogEntry> isExpired)
    {
        var expired = reflog.FindAll(log => log.ToEntry(Format) is var entry && !IsMarker(entry) && isExpired(entry));
        var changed = expired.ConvertAll(log => log.ToDeletion());
        if (expired.Count == reflog.Count)
        {
            changed[0] = expired[0].WithIds(ObjectId.Zero(Format), ObjectId.Zero(Format));
        }

        return changed;
    }

    private IEnumerable<LogRecord> LogsIn(ReftableStack stack) =>
        stack.Logs().Where(log => StackOf(log.RefName) == stack);

    private IReadOnlyList<RefEntry> Belonging(IReadOnlyList<RefEntry> refs, ReftableStack stack) =>
        _own == _shared ? refs : SortedRefs.Rewrite(refs, entry => StackOf(entry.Name) == stack ? entry : null);

    private ReftableStack StackOf(ByteString name) => RefName.BelongsToWorkTree(name) ? _own : _shared;
}
