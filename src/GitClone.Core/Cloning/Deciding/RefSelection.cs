using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Where HEAD is to go.</summary>
/// <param name="Branch">The full name of the local branch that HEAD names; null for a detached HEAD.</param>
/// <param name="Id">Null where the remote has no such branch, or while an abbreviated id is not expanded.</param>
/// <param name="Name">What the remote or the user calls it, for messages.</param>
internal sealed record HeadTarget(ByteString? Branch, ObjectId? Id, string Name)
{
    /// <summary>It is fetched by its id, and no ref is written for it.</summary>
    public bool IsRevision { get; init; }
}

/// <summary>Which of the remote's refs a run takes, under which local names, and where HEAD goes.</summary>
/// <param name="Head">Null where HEAD stays.</param>
internal sealed record RefSelection(IReadOnlyList<MappedRef> Refs, HeadTarget? Head)
{
    /// <summary>These are the choices of git clone, and not those of git pull.</summary>
    public bool IsAsCloned { get; init; }

    public bool RemoteIsEmpty { get; init; }

    /// <summary>Tags that are written if they point into the fetched history.</summary>
    public IReadOnlyList<RefEntry> FollowedTags { get; init; } = [];

    /// <summary>The remote's HEAD, which git clone fetches even where no branch names it.</summary>
    public ObjectId? ExtraTip { get; init; }

    /// <summary>The commit that a submodule checks out, whatever <see cref="Head"/> says.</summary>
    public ObjectId? Pin { get; init; }

    /// <summary>The remote's branch whose new commits HEAD gets.</summary>
    public ByteString? FollowedBranch { get; init; }

    /// <summary>The symbolic ref origin/HEAD.</summary>
    public RefEntry? RemoteHead { get; init; }

    /// <summary>The value for remote.*.fetch, where git clone writes one.</summary>
    public string? FetchRefspec { get; init; }

    /// <summary>Whether a local ref that is not selected is deleted.</summary>
    public Func<RefEntry, bool> Prunes { get; init; } = _ => false;

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    public IEnumerable<ObjectId> Tips => (ExtraTip is { } extra ? [extra] : Enumerable.Empty<ObjectId>())
        .Concat(Refs.Select(mapped => mapped.Source.Id));

    public bool IsSameAs(RefSelection other) =>
        Head == other.Head && Refs.SequenceEqual(other.Refs) && FollowedTags.SequenceEqual(other.FollowedTags);
}
