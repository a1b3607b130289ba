using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning;

internal enum CloneStatus
{
    Cloned,
    Resumed,
    Updated,
    UpToDate,
    Skipped,
}

internal sealed class ClonedRef(RefEntry entry, Func<RefEntry, ByteString?> sourceOf)
{
    public ByteString Name => entry.Name;

    /// <summary>Its name on the remote.</summary>
    public ByteString? SourceName => sourceOf(entry);

    public ObjectId Id => entry.Id;

    public ObjectId? Peeled => entry.Peeled;

    /// <summary>There may be millions of refs, so each is described only when it is asked for.</summary>
    public static IReadOnlyList<ClonedRef> ListOf(IReadOnlyList<RefEntry> refs, Func<RefEntry, ByteString?> sourceOf) =>
        new LazyList<ClonedRef>(refs.Count, index => new ClonedRef(refs[index], sourceOf));

    public override bool Equals(object? obj) => obj is ClonedRef other &&
        Name == other.Name && Id == other.Id && Peeled == other.Peeled && SourceName == other.SourceName;

    public override int GetHashCode() => Name.GetHashCode();
}

internal enum RefChangeKind
{
    Created,
    FastForwarded,
    Forced,
    Deleted,
}

internal sealed record RefChange(ByteString Name, RefChangeKind Kind, ObjectId? OldId, ObjectId? NewId);

/// <param name="BytesReused">Bytes of packs and downloads from an earlier run, a seed or a bundle URI.</param>
internal sealed record TransferOutcome(
    string? Protocol, long BytesReceived, long BytesReused, long ObjectCount, int Attempts);

internal sealed record CloneOutcome
{
    public required string Url { get; init; }

    public required string Path { get; init; }

    public required string GitDirectory { get; init; }

    public required CloneStatus Status { get; init; }

    /// <summary>The short name; null when detached.</summary>
    public string? Branch { get; init; }

    public ObjectId? Commit { get; init; }

    /// <summary>HEAD before the run; null for a new clone.</summary>
    public ObjectId? PreviousCommit { get; init; }

    public IReadOnlyList<RefChange> Changes { get; init; } = [];

    /// <summary>The refs under refs/kept that this run saved.</summary>
    public IReadOnlyList<ByteString> KeptRefs { get; init; } = [];

    /// <summary>A sentence for each kind of damage that was mended.</summary>
    public IReadOnlyList<string> Repairs { get; init; } = [];

    public bool IsBare { get; init; }

    public bool IsShallow { get; init; }

    public string? Filter { get; init; }

    public ObjectFormat ObjectFormat { get; init; }

    public TimeSpan Duration { get; init; }

    public IReadOnlyList<ClonedRef> Refs { get; init; } = [];

    public CheckoutOutcome? Checkout { get; init; }

    public IReadOnlyList<CloneOutcome> Submodules { get; init; } = [];

    public required TransferOutcome Transfer { get; init; }

    /// <summary>With these repairs before the others. A clone that was mended is not up to date.</summary>
    public CloneOutcome WithRepairs(IReadOnlyList<string> repairs) => repairs.Count == 0 ? this : this with
    {
        Repairs = [.. repairs, .. Repairs],
        Status = Status == CloneStatus.UpToDate ? CloneStatus.Updated : Status,
    };
}
