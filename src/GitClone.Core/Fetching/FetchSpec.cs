using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Fetching;

/// <summary>What a fetch must leave in the repository: the tips, with everything that they reach.</summary>
internal abstract record FetchSpec(IReadOnlyList<ObjectId> Tips)
{
    /// <summary>
    /// The repository is still being cloned. No ref in it is trusted, and files that an earlier run left are verified.
    /// </summary>
    public bool IsClone { get; init; }

    /// <summary>Where the history of the tips ends. Without a limit, a shallow repository is unshallowed.</summary>
    public HistoryLimit Limit { get; init; }

    /// <summary>
    /// Set for a fetch that leaves existing history as deep as it is. The limit then applies only to new history.
    /// </summary>
    public KeptBoundary? KeptBoundary { get; init; }

    /// <summary>Objects that the filter leaves out may be absent afterwards.</summary>
    public ObjectFilter? Filter { get; init; }

    /// <summary>Tags that are fetched too if they point into the fetched history.</summary>
    public IReadOnlyList<RefEntry> FollowedTags { get; init; } = [];

    public bool RejectsShallowSource { get; init; }

    /// <summary>Places to take objects from before the remote is asked.</summary>
    public SeedSources? Seeds { get; init; }

    /// <summary>Called when the repository is empty and the next pack should bring everything.</summary>
    public Func<IPackListener?>? StartListener { get; init; }

    /// <summary>
    /// Called after a broken transfer. It lists the remote's refs again, and returns a new spec if they have moved.
    /// </summary>
    public Func<FetchSpec?>? ListAgain { get; init; }

    public static CloneException ShallowSourceRejected() => new(
        ErrorId.ShallowSourceRejected,
        "The source is a shallow repository, which -RejectShallow or clone.rejectShallow forbids. " +
        "Clone from a complete one, or pass -RejectShallow:$false.");

    public static CloneException RevisionNotFound(string revision) => new(
        ErrorId.RefNotFound,
        $"The revision {ServerText.Clean(revision)} is absent from the remote. Check it, and that it has been pushed.");
}

/// <summary>The history of tips that the remote's refs name.</summary>
internal sealed record RefsSpec(IReadOnlyList<ObjectId> Tips) : FetchSpec(Tips);

/// <summary>The history of one commit, which none of the remote's refs need name.</summary>
internal sealed record RevisionSpec : FetchSpec
{
    public RevisionSpec(ObjectId id)
        : base([id])
    {
    }

    /// <summary>The request for the commit that an abbreviated id has turned out to stand for.</summary>
    public RevisionSpec(ObjectId id, AbbreviatedSpec abbreviated)
        : base(abbreviated) => Tips = [id];
}

/// <summary>The history of the one commit whose id starts with the prefix. The tips say where to look for it.</summary>
internal sealed record AbbreviatedSpec(string Prefix, IReadOnlyList<ObjectId> Tips) : FetchSpec(Tips);

/// <summary>A lazy fetch: the tips are trees or blobs of a commit that a filter has left out.</summary>
internal sealed record PromisedSpec(ObjectId Commit, IReadOnlyList<ObjectId> Tips) : FetchSpec(Tips);

/// <summary>What damage has taken from the history of tips that the repository had. Its depth stays as it is.</summary>
/// <param name="WholeTips">The only tips whose history is known to be complete.</param>
internal sealed record LostSpec(IReadOnlyList<ObjectId> Tips, IReadOnlyList<ObjectId> WholeTips) : FetchSpec(Tips);

/// <summary>What a fetch into a shallow repository must know to add new commits without deepening it.</summary>
/// <param name="CurrentBranch">It gets every commit from its old tip to its new one, whatever the limit says.</param>
/// <param name="NewRefTips">The tips of the refs that the repository does not have yet.</param>
internal sealed record KeptBoundary(
    (ObjectId OldTip, ObjectId NewTip)? CurrentBranch, IReadOnlyCollection<ObjectId> NewRefTips)
{
    public static KeptBoundary None { get; } = new(null, []);
}
