using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.History;

/// <summary>How much of what an object reaches is there. Each level includes those before it.</summary>
internal enum Completeness : byte
{
    Nothing,
    Commits,
    Trees,
    Everything,
}

/// <param name="NameHash">See <see cref="TreeReader.NameHash"/>.</param>
/// <param name="Referrer">The number, in its walk, of the object that led here.</param>
internal record struct WalkedObject(ObjectId Id, ObjectKind Kind, uint NameHash, int Depth, int Referrer) : IHasObjectId
{
    public const int NoReferrer = -1;

    public readonly bool HasReferrer => Referrer != NoReferrer;

    public bool IsPresent { get; set; }

    public bool IsWanted { get; set; }

    public Completeness Level { get; set; } = Completeness.Everything;

    /// <summary>It is absent, and no remote has promised it.</summary>
    public readonly bool IsMissing => !IsPresent && Level < Completeness.Everything;
}

/// <summary>A step of a walk that goes depth first: a link to follow, or the return from a numbered object.</summary>
internal readonly record struct WalkStep(WalkedObject Link, int Leaving = -1);
