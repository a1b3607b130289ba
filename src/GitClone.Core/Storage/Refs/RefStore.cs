using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs;

/// <summary>One line for a reflog.</summary>
internal sealed record RefMove(ByteString Name, ObjectId From, ObjectId To);

/// <summary>What both ways to store refs have in common: symbolic refs, and which moves are logged.</summary>
internal abstract class RefStore(ObjectFormat format) : IRefStore
{
    private const int SymbolicDepth = 5;

    protected ObjectFormat Format => format;

    /// <summary>git's clone logs the refs that it fetched in a reftable, though not in files.</summary>
    protected abstract bool LogsFetchedRefs { get; }

    public IReadOnlyList<RefEntry> ReadAll()
    {
        var stored = ListStored();
        var refs = new List<RefEntry>(stored.Count);
        foreach (var entry in stored)
        {
            var found = entry.Target is null ? entry : Resolve(entry, name => SortedRefs.Find(stored, name));
            if (!found.Id.IsZero && entry.Name.StartsWith("refs/"u8) && RefName.IsValid(entry.Name.Span))
            {
                refs.Add(found);
            }
        }

        return refs;
    }

    public RefEntry? Read(ByteString name) => ReadSafely(name) is { } entry ? Resolve(entry, ReadSafely) : null;

    public void Commit(RefTransaction transaction, ReflogPolicy reflog)
    {
        foreach (var name in transaction.Deleted)
        {
            RefName.EnsureSafe(name.Span);
        }

        var written = new List<RefEntry>(transaction.Unlogged);
        written.AddRange(transaction.Logged);
        written.ForEach(EnsureWritable);
        written = SortedRefs.From(written);
        Write(transaction, written, Moves(transaction, written), reflog);
    }

    /// <summary>As stored, so a symbolic ref has no id.</summary>
    protected abstract RefEntry? ReadStored(ByteString name);

    /// <summary>As stored, and sorted.</summary>
    protected abstract List<RefEntry> ListStored();

    /// <param name="written">The logged and the unlogged refs, sorted.</param>
    protected abstract void Write(
        RefTransaction transaction, List<RefEntry> written, List<RefMove> moves, ReflogPolicy reflog);

    private static void EnsureWritable(RefEntry entry)
    {
        RefName.EnsureSafe(entry.Name.Span);
        RefName.EnsureSafe((entry.Target ?? RefName.Head).Span);
        if (!RefName.IsWellFormed(entry.Name.Span) || (entry.Target is null && entry.Id.IsZero))
        {
            throw CloneException.Corrupt($"The ref '{ServerText.Clean(entry.Name.Span)}' is malformed.");
        }
    }

    private RefEntry? ReadSafely(ByteString name) => RefName.IsSafe(name.Span) ? ReadStored(name) : null;

    /// <summary>As git tells its clients, the target is the ref at the end of a chain of symbolic ones.</summary>
    private RefEntry Resolve(RefEntry entry, Func<ByteString, RefEntry?> find)
    {
        var last = entry;
        var target = entry.Target;
        for (var depth = 0; last?.Target is { } next && depth < SymbolicDepth; depth++)
        {
            target = next;
            last = find(next);
        }

        return last is { Target: null } && last.Id.Format == format
            ? last with { Name = entry.Name, Target = target }
            : new RefEntry(entry.Name, ObjectId.Zero(format), null, target);
    }

    private List<RefMove> Moves(RefTransaction transaction, List<RefEntry> written)
    {
        var stored = transaction.ReplacesAll ? [] : ListStored();
        RefEntry? Stored(ByteString name) => SortedRefs.Find(stored, name);
        RefEntry? Before(ByteString name) =>
            name == RefName.Head && !transaction.ReplacesAll ? Read(name)
            : Stored(name) is { } entry ? Resolve(entry, Stored)
            : null;
        RefEntry? After(ByteString name) => SortedRefs.Find(written, name) ?? Before(name);

        var moves = new List<RefMove>();
        var zero = ObjectId.Zero(format);
        var currentBranch = SortedRefs.Find(written, RefName.Head) is null ? Before(RefName.Head)?.Target : null;
        foreach (var entry in LogsFetchedRefs ? written : SortedRefs.From([.. transaction.Logged]))
        {
            var before = Before(entry.Name);
            var move = new RefMove(entry.Name, before?.Id ?? zero, Resolve(entry, After).Id);
            if (!move.To.IsZero && (move.From != move.To || before?.Target != entry.Target))
            {
                moves.Add(move);
                if (entry.Name == currentBranch)
                {
                    moves.Insert(0, move with { Name = RefName.Head });
                }
            }
        }

        return moves;
    }
}
