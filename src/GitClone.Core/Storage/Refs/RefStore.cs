using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs;

/// <summary>What both ways to store refs have in common: checking names, and following symbolic refs.</summary>
internal abstract class RefStore(ObjectFormat format) : IRefStore
{
    protected ObjectFormat Format => format;

    public IReadOnlyList<RefEntry> ReadAll()
    {
        var stored = ListStored();
        return SortedRefs.Rewrite(stored, entry =>
        {
            var found = SymbolicRefs.Resolve(entry, name => SortedRefs.Find(stored, name), format);
            var isListed = !found.Id.IsZero && entry.Name.StartsWith("refs/"u8) && RefName.IsValid(entry.Name.Span);
            return isListed ? found : null;
        });
    }

    public RefEntry? Read(ByteString name) =>
        (RefName.IsSafe(name.Span) || RefName.IsOfOperation(name)) && ReadExactly(name) is { } entry
            ? SymbolicRefs.Resolve(entry, ReadSafely, format)
            : null;

    public void Commit(RefTransaction transaction, ReflogPolicy reflog) =>
        Write(new RefChangeSet(transaction, format), reflog);

    public IReadOnlyList<ObjectId> ReadReflog(ByteString name)
    {
        var moves = RefName.IsSafe(name.Span) ? ReadMoves(name) : [];
        return [.. moves.SelectMany(move => new[] { move.To, move.From }).Where(id => !id.IsZero).Distinct()];
    }

    public abstract void Salvage(Action<string, ByteString?> keepCopy);

    public int CountReflogEntries(ByteString name) =>
        RefName.IsSafe(name.Span) ? ReadMoves(name).Count(move => !move.To.IsZero) : 0;

    public abstract IReadOnlyList<ByteString> ListReflogs();

    public abstract IEnumerable<ReflogEntry> ReadReflogEntries();

    public abstract void ExpireReflogs(Predicate<ReflogEntry> isExpired);

    public abstract IReadOnlyList<RefEntry> ListStored();

    /// <summary>As stored, so a symbolic ref has no id.</summary>
    protected abstract RefEntry? ReadStored(ByteString name);

    /// <summary>As <see cref="ReadStored"/>, but never a ref whose name differs in case.</summary>
    protected virtual RefEntry? ReadExactly(ByteString name) => ReadStored(name);

    /// <summary>The entries of a reflog, newest first.</summary>
    protected abstract IEnumerable<RefMove> ReadMoves(ByteString name);

    protected abstract void Write(RefChangeSet changes, ReflogPolicy reflog);

    /// <summary>Looks refs up in a listing, which tells names apart that a file system may confuse.</summary>
    protected Func<ByteString, RefEntry?> Lookup(IReadOnlyList<RefEntry> stored) =>
        name => name.StartsWith("refs/"u8) ? SortedRefs.Find(stored, name) : ReadSafely(name);

    protected RefEntry? ReadSafely(ByteString name) => RefName.IsSafe(name.Span) ? ReadStored(name) : null;
}
