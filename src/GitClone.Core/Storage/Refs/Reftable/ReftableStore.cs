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

    protected override bool LogsFetchedRefs => true;

    protected override RefEntry? ReadStored(ByteString name) =>
        SortedRefs.Find(StackOf(name).Refs(), name) ??
        (name == RefName.Head ? new RefEntry(name, default, null, (ByteString)RefName.Unfinished) : null);

    protected override List<RefEntry> ListStored() => _own == _shared
        ? _shared.Refs()
        : SortedRefs.Merge(_shared.Refs().FindAll(entry => !RefName.BelongsToWorkTree(entry.Name)), _own.Refs());

    protected override void Write(
        RefTransaction transaction, List<RefEntry> written, List<RefMove> moves, ReflogPolicy reflog)
    {
        var records = SortedRefs.Merge(SortedRefs.Deletions(transaction.Deleted), written);
        var stamp = reflog.Stamp(transaction.Message);
        var explained = SortedRefs.From([.. transaction.Logged]);
        var unexplained = stamp with { Message = "" };
        ReflogStamp StampOf(RefMove move) =>
            move.Name == RefName.Head || SortedRefs.Find(explained, move.Name) is not null ? stamp : unexplained;

        foreach (var stack in new[] { _shared, _own }.Distinct())
        {
            var refs = records.FindAll(entry => StackOf(entry.Name) == stack);
            var logs = moves.FindAll(move => StackOf(move.Name) == stack && reflog.Logs(move.Name));
            if (refs.Count > 0 || logs.Count > 0 || transaction.ReplacesAll)
            {
                stack.Add(
                    refs,
                    index => logs.ConvertAll(move => LogRecord.From(move, StampOf(move), index)),
                    transaction.ReplacesAll);
            }
        }
    }

    private ReftableStack StackOf(ByteString name) => RefName.BelongsToWorkTree(name) ? _own : _shared;
}
