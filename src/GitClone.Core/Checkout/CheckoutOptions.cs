using GitClone.Core.Configuration;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout;

/// <param name="Config">The user's settings and the repository's own.</param>
internal sealed record CheckoutOptions(string WorkTree, string GitDirectory, ObjectId Commit, GitConfig Config)
{
    /// <summary>
    /// The folders of a sparse checkout, or none for the top level alone. Null follows the clone's own patterns, if it
    /// has any.
    /// </summary>
    public IReadOnlyList<string>? SparseFolders { get; init; }

    /// <summary>In a partial clone, fetches a batch of missing trees or blobs into the object source.</summary>
    public Action<IReadOnlyList<ObjectId>>? FetchMissing { get; init; }

    /// <summary>Null leaves LFS pointers as they are, and lists them.</summary>
    public Protocol.Lfs.LfsRemote? Lfs { get; init; }

    /// <summary>Which names the file system can hold. Null detects that for this system and volume.</summary>
    public PathRules? Rules { get; init; }

    /// <summary>
    /// For a linked work tree: the git directory that holds the config, info/attributes and LFS objects.
    /// </summary>
    public string? CommonDirectory { get; init; }

    internal string SharedDirectory => CommonDirectory ?? GitDirectory;
}

/// <param name="Collisions">Paths that this file system takes for the same, as by ignoring case.</param>
/// <param name="LfsPointers">Paths whose file is an LFS pointer and not its content.</param>
/// <param name="Failures">Paths that could not be written; running the checkout again retries them.</param>
/// <param name="Submodules">The submodule entries inside the cone, for which empty folders were made.</param>
internal sealed record CheckoutOutcome(
    long FileCount,
    long ByteCount,
    IReadOnlyList<ByteString> Collisions,
    IReadOnlyList<ByteString> LfsPointers,
    IReadOnlyList<PathFailure> Failures,
    IReadOnlyList<SubmoduleEntry> Submodules);

internal sealed record PathFailure(ByteString Path, string Reason);

internal sealed record SubmoduleEntry(ByteString Path, ObjectId Commit);
