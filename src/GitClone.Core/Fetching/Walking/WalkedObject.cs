using GitClone.Core.Objects;

namespace GitClone.Core.Fetching.Walking;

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
    public bool IsPresent { get; set; }

    public bool IsWanted { get; set; }

    public Completeness Level { get; set; } = Completeness.Everything;
}
