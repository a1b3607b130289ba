using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>What a run has fetched. All of it is verified and in the object store.</summary>
/// <param name="Selection">HEAD's target and a submodule's pin are commits that are here.</param>
internal sealed record FetchedSelection(Advertisement Server, RefSelection Selection, FetchOutcome Outcome)
{
    /// <summary>The commits at which the target's limit ends history that the clone has had so far.</summary>
    public IReadOnlyCollection<ObjectId> PendingShallow { get; init; } = [];
}

/// <summary>All that a run will write, apart from files and submodules, as plain data.</summary>
/// <param name="Move">Where HEAD goes with the files, once the transactions are committed. It may stay.</param>
internal sealed record ChangeSet(HeadMove Move, ConfigEdits Config)
{
    /// <summary>What becomes of each ref that exists and differs from the remote's.</summary>
    public IReadOnlyDictionary<ByteString, RefVerdict> Verdicts { get; init; } =
        new Dictionary<ByteString, RefVerdict>();

    /// <summary>What the transactions replace and must not lose.</summary>
    public IReadOnlyList<RefToKeep> Kept { get; init; } = [];

    /// <summary>Null where the record stays as it is.</summary>
    public FetchedRefs? Fetched { get; init; }

    /// <summary>The commits to add to the shallow file.</summary>
    public IReadOnlyList<ObjectId> Shallow { get; init; } = [];

    public IReadOnlyList<RefTransaction> Transactions { get; init; } = [];

    /// <summary>The merge, rebase or the like that ends once HEAD has moved. Its commits are among the kept.</summary>
    public UnfinishedOperation? EndedOperation { get; init; }

    /// <summary>The work trees whose records go once their folders have. Their commits are among the kept.</summary>
    public IReadOnlyList<LinkedWorkTree> PrunedWorkTrees { get; init; } = [];

    /// <summary>Someone has made a checkout in an unfinished clone, and it stands for the first one.</summary>
    public bool AdoptsCheckout { get; init; }

    /// <summary>The moves from one commit to another that have been examined, and whether each goes forward.</summary>
    public IReadOnlyDictionary<(ObjectId Old, ObjectId New), bool> FastForwards { get; init; } =
        new Dictionary<(ObjectId, ObjectId), bool>();

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    /// <summary>Why HEAD or some refs can't follow the remote.</summary>
    public CloneException? Obstacle { get; init; }

    /// <summary>For a run that fetches nothing, and only completes the checkout.</summary>
    public static ChangeSet None(CloneSnapshot clone) =>
        new(new HeadMove(clone.Head, clone.Head, null, IsReset: false), new ConfigEdits(clone.Own));
}
