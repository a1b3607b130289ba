using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;

namespace GitClone.Core.Packs.Indexing;

internal sealed record IndexingOptions(ObjectFormat Format)
{
    /// <summary>Where the bases of a thin pack are found.</summary>
    public IObjectSource? Bases { get; init; }

    /// <summary>Commits whose parents are not expected.</summary>
    public IReadOnlySet<ObjectId> Shallow { get; init; } = new HashSet<ObjectId>();

    /// <summary>
    /// Flushes the pack and its index, so that they survive a power failure once refs point into them.
    /// </summary>
    public bool FlushToDisk { get; init; }

    /// <summary>Neither the pack nor its folder is written to.</summary>
    public bool IsReadOnly { get; init; }

    /// <summary>The pack continues one that was cut.</summary>
    public bool FollowsCut { get; init; }

    public IPackListener? Listener { get; init; }

    /// <summary>Sees every commit, tree and tag, on any thread, and throws to refuse one.</summary>
    public ObjectCheck? Check { get; init; }

    /// <summary>False only hashes the objects, so that malformed ones which are stored already can be kept.</summary>
    public bool ChecksLinks { get; init; } = true;

    /// <summary>
    /// How ids are computed. Tests replace these two, because the published SHA-1 collisions do not collide after git's
    /// object header.
    /// </summary>
    public Func<ObjectFormat, IHashSink, IBatchHasher> CreateBatch { get; init; } = ObjectHashing.CreateBatch;

    /// <inheritdoc cref="CreateBatch"/>
    public Func<ObjectFormat, ObjectKind, long, IStreamHasher> StartStream { get; init; } = ObjectHashing.StartStream;
}

internal delegate void ObjectCheck(in ObjectId id, ObjectKind kind, ReadOnlySpan<byte> content);

/// <summary>Receives objects as they are hashed, so that a checkout can start during the download.</summary>
internal interface IPackListener
{
    /// <summary>While this holds, the commits and trees of each batch come before its blobs.</summary>
    bool AwaitsTrees { get; }

    /// <summary>Is called on any thread, for every object that is small enough to be in memory.</summary>
    void Arrived(in ObjectId id, ObjectKind kind, ReadOnlySpan<byte> content);
}
