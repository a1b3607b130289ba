using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs;

/// <summary>One entry of a reflog.</summary>
internal sealed record RefMove(ByteString Name, ObjectId From, ObjectId To);

/// <summary>
/// A <see cref="RefTransaction"/> that is checked and sorted. Its methods compare it with the refs as they are stored,
/// which the caller reads while it holds the locks.
/// </summary>
internal sealed class RefChangeSet
{
    private readonly ObjectFormat _format;

    public RefChangeSet(RefTransaction transaction, ObjectFormat format)
    {
        _format = format;
        Transaction = transaction;
        Logged = SortedRefs.From(transaction.Logged);
        Written = SortedRefs.Merge(SortedRefs.From(transaction.Unlogged), Logged);
        Deleted = SortedRefs.Deletions(transaction.Deleted);
        Expected = SortedRefs.From(transaction.Expected);
        foreach (var entry in Deleted.Where(entry => !RefName.IsOfOperation(entry.Name)))
        {
            RefName.EnsureSafe(entry.Name.Span);
        }

        foreach (var entry in Written)
        {
            EnsureWritable(entry);
        }
    }

    public RefTransaction Transaction { get; }

    public IReadOnlyList<RefEntry> Logged { get; }

    /// <summary>The logged and the unlogged refs.</summary>
    public IReadOnlyList<RefEntry> Written { get; }

    /// <summary>Entries with neither id nor target. A name that is also written loses only its reflog.</summary>
    public IReadOnlyList<RefEntry> Deleted { get; }

    public IReadOnlyList<RefEntry> Expected { get; }

    public bool Writes(ByteString name) => SortedRefs.Contains(Written, name);

    public bool Deletes(ByteString name) => SortedRefs.Contains(Deleted, name);

    public bool IsLogged(ByteString name) => SortedRefs.Contains(Logged, name);

    /// <summary>Throws UpdateBlocked unless every expected ref is as expected.</summary>
    /// <param name="findAsGit">For HEAD, whose branch git also finds in a file whose name differs in case.</param>
    public void EnsureExpected(Func<ByteString, RefEntry?> findStored, Func<ByteString, RefEntry?> findAsGit)
    {
        foreach (var expected in Expected)
        {
            EnsureExpected(expected, expected.Name == RefName.Head ? findAsGit : findStored);
        }
    }

    /// <summary>Throws UpdateBlocked if the transaction expects another value of this ref.</summary>
    public void EnsureExpected(ByteString name, Func<ByteString, RefEntry?> findStored)
    {
        if (SortedRefs.Find(Expected, name) is { } expected)
        {
            EnsureExpected(expected, findStored);
        }
    }

    /// <summary>The reflog entries for writing these refs. When the current branch moves, HEAD gets one too.</summary>
    public IEnumerable<RefMove> Moves(IReadOnlyList<RefEntry> refs, Func<ByteString, RefEntry?> findStored)
    {
        var currentBranch = Writes(RefName.Head) ? null : Before(RefName.Head, findStored).Target;
        foreach (var entry in refs)
        {
            var before = Before(entry.Name, findStored);
            var move = new RefMove(entry.Name, before.Id, After(entry.Name, findStored).Id);
            if (!move.To.IsZero && (move.From != move.To || before.Target != entry.Target))
            {
                if (entry.Name == currentBranch)
                {
                    yield return move with { Name = RefName.Head };
                }

                yield return move;
            }
        }
    }

    private static void EnsureWritable(RefEntry entry)
    {
        RefName.EnsureSafe(entry.Name.Span);
        if (entry.Target is { } target)
        {
            RefName.EnsureSafe(target.Span);
        }

        if (!RefName.IsWellFormed(entry.Name.Span) || (entry.Target is null && entry.Id.IsZero))
        {
            throw CloneException.Corrupt($"The ref '{ServerText.Clean(entry.Name.Span)}' is malformed.");
        }
    }

    /// <summary>
    /// A ref that already has its new value passes too. Writing it loses nothing, and so a transaction that was
    /// interrupted can be repeated.
    /// </summary>
    private void EnsureExpected(RefEntry expected, Func<ByteString, RefEntry?> findStored)
    {
        var name = expected.Name;
        var now = Before(name, findStored);
        bool Matches(RefEntry other) => now.Id == other.Id && (name != RefName.Head || now.Target == other.Target);
        bool IsWrittenAlready(ByteString changed) =>
            (Writes(changed) || Deletes(changed)) && After(changed, findStored).Id == now.Id;

        var movedWithItsTarget = expected.Target is { } target && target == now.Target && IsWrittenAlready(target);
        if (!Matches(expected) && !movedWithItsTarget && !(IsWrittenAlready(name) && Matches(After(name, findStored))))
        {
            throw new CloneException(
                ErrorId.UpdateBlocked,
                $"Another program changed '{ServerText.Clean(name.Span)}' while the clone was being updated, " +
                "so that ref was left as it is. Run the command again when nothing else is working in the repository.");
        }
    }

    private RefEntry Before(ByteString name, Func<ByteString, RefEntry?> findStored) =>
        findStored(name) is { } entry
            ? SymbolicRefs.Resolve(entry, findStored, _format)
            : new RefEntry(name, ObjectId.Zero(_format));

    private RefEntry After(ByteString name, Func<ByteString, RefEntry?> findStored) =>
        Before(name, next => SortedRefs.Find(Written, next) ?? (Deletes(next) ? null : findStored(next)));
}
