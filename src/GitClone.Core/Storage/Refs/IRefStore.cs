using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs;

internal enum RefFormat
{
    Files,
    Reftable,
}

/// <summary>A ref here or on a remote.</summary>
/// <param name="Id">For a symbolic ref, where it leads; zero when that is unborn.</param>
/// <param name="Peeled">What an annotated tag finally names, where known.</param>
/// <param name="Target">The ref that a symbolic ref names.</param>
internal sealed record RefEntry(ByteString Name, ObjectId Id, ObjectId? Peeled = null, ByteString? Target = null)
{
    // The compiler's own would go through four generic comparers, none of which can be precompiled.
    public bool Equals(RefEntry? other) =>
        other is not null && Name == other.Name && Id == other.Id && Peeled == other.Peeled && Target == other.Target;

    public override int GetHashCode() => Name.GetHashCode() ^ Id.GetHashCode();

    /// <summary>The same ref with the peeled id that these objects give it.</summary>
    public RefEntry WithPeeledId(IObjectReader reader)
    {
        var peeled = reader.Peel(Id, out _) is var target && target != Id ? target : (ObjectId?)null;
        return Peeled == peeled ? this : this with { Peeled = peeled };
    }
}

/// <summary>Refs to write together. Each replaces what has its name.</summary>
internal sealed record RefTransaction
{
    /// <summary>
    /// Written as a clone writes what it fetched: packed, without a reflog. Tags need their peeled id.
    /// </summary>
    public IReadOnlyList<RefEntry> Unlogged { get; init; } = [];

    /// <summary>Symbolic refs and HEAD too, which comes last. core.logAllRefUpdates says which get a reflog.</summary>
    public IReadOnlyList<RefEntry> Logged { get; init; } = [];

    public IReadOnlyList<ByteString> Deleted { get; init; } = [];

    /// <summary>
    /// The values that refs must still have once they are locked, or else the commit fails with UpdateBlocked. A zero
    /// id means that the ref must not exist. For HEAD the target is compared too. A ref that already has the value that
    /// this transaction gives it also passes, so an interrupted transaction can be repeated.
    /// </summary>
    public IReadOnlyList<RefEntry> Expected { get; init; } = [];

    /// <summary>The unlogged refs are still packed, but get the reflog entries that 'git fetch' would write.</summary>
    public bool IsFetch { get; init; }

    public required string Message { get; init; }
}

/// <param name="Time">Seconds since 1970. A time that can't be read is the largest number.</param>
internal sealed record ReflogEntry(RefMove Move, long Time, string Message);

internal interface IRefStore
{
    /// <summary>Everything under refs/, sorted by name, without dangling symbolic refs.</summary>
    IReadOnlyList<RefEntry> ReadAll();

    /// <summary>
    /// The refs as they are stored, sorted. A symbolic ref has no id, and a broken one has neither id nor target.
    /// A reftable also holds HEAD, ORIG_HEAD and their like.
    /// </summary>
    IReadOnlyList<RefEntry> ListStored();

    /// <summary>One ref, or HEAD.</summary>
    RefEntry? Read(ByteString name);

    void Commit(RefTransaction transaction, ReflogPolicy reflog);

    /// <summary>Replaces each damaged file by what can be read of it. A sound store costs one listing.</summary>
    /// <param name="keepCopy">Is called for each damaged file before it changes, with its ref if it has one.</param>
    void Salvage(Action<string, ByteString?> keepCopy);

    /// <summary>The distinct old and new ids in a ref's reflog, newest first, without the zero id.</summary>
    IReadOnlyList<ObjectId> ReadReflog(ByteString name);

    int CountReflogEntries(ByteString name);

    /// <summary>The names that have a reflog, HEAD included, sorted.</summary>
    IReadOnlyList<ByteString> ListReflogs();

    /// <summary>The entries of all reflogs. Those of one ref come together, newest first.</summary>
    IEnumerable<ReflogEntry> ReadReflogEntries();

    /// <summary>Removes entries from the reflogs. A reflog that loses all its entries still exists.</summary>
    void ExpireReflogs(Predicate<ReflogEntry> isExpired);
}
