using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>What must be in the repository afterwards: these objects with all that they reach.</summary>
internal sealed record Demand(IReadOnlyList<ObjectId> Tips)
{
    public HistoryLimit Limit { get; init; }

    /// <summary>Excuses the objects that it leaves out.</summary>
    public ObjectFilter? Filter { get; init; }

    /// <summary>Tags that come along where they point into the history of the tips.</summary>
    public IReadOnlyList<RefEntry> FollowedTags { get; init; } = [];

    /// <summary>Follow tags into history that was there before too, as a fetch does and a clone does not.</summary>
    public bool FollowsIntoOldHistory { get; init; }

    /// <summary>The tips are trees or blobs, so neither the shallow boundary nor commits that we have matter.</summary>
    public bool IsContent { get; init; }

    public bool RejectsShallowSource { get; init; }

    public IReadOnlyList<string> PackUriSchemes { get; init; } = [];

    public static CloneException ShallowSourceRejected() => new(
        ErrorId.ShallowSourceRejected,
        "The source is a shallow repository, which -RejectShallow or clone.rejectShallow forbids. " +
        "Clone from a complete one, or pass -RejectShallow:$false.");
}
