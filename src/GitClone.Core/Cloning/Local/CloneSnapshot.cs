using GitClone.Core.Checkout;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Local;

/// <summary>All that the decisions about a clone depend on, apart from its objects, as plain data.</summary>
/// <param name="Refs">Sorted by name, without HEAD.</param>
internal sealed record CloneSnapshot(RefEntry Head, IReadOnlyList<RefEntry> Refs)
{
    /// <summary>False until a first clone has written its refs. None of its refs is trusted before that.</summary>
    public bool HasCompleteHistory { get; init; } = true;

    public GitConfig Own { get; init; } = GitConfig.Empty;

    public GitConfig Settings { get; init; } = GitConfig.Empty;

    public FetchedRefs Fetched { get; init; } = FetchedRefs.None;

    public RefFormat RefFormat { get; init; }

    public bool IsShallow { get; init; }

    public bool HasIndex { get; init; }

    public bool HasAlternates { get; init; }

    /// <summary>The content of info/sparse-checkout.</summary>
    public ByteString SparsePatterns { get; init; }

    /// <summary>The branches that other work trees have checked out.</summary>
    public IReadOnlySet<ByteString> BranchesInUse { get; init; } = new HashSet<ByteString>();

    /// <summary>In a reset, the unlocked work trees that are gone or that it deletes. They hold no branch.</summary>
    public IReadOnlyList<LinkedWorkTree> StaleWorkTrees { get; init; } = [];

    /// <summary>In a reset by force, the merge, rebase or the like that it ends.</summary>
    public UnfinishedOperation? Operation { get; init; }

    /// <summary>Where the remote-tracking branch with the name of the current branch has been.</summary>
    public IReadOnlyList<ObjectId> UpstreamReflog { get; init; } = [];

    /// <summary>The symbolic ref origin/HEAD, even if it leads nowhere.</summary>
    public RefEntry? RemoteHead { get; init; }

    public ObjectId? Commit => Head.Id.IsZero ? null : Head.Id;

    /// <summary>HEAD's branch, or the one from which the operation that is being ended has detached it.</summary>
    public ByteString? CurrentBranch => Head.Target ?? Operation?.Branch;

    /// <summary>The repository has no history yet.</summary>
    public bool IsEmpty => Refs.Count == 0 && Head.Id.IsZero;

    public static CloneSnapshot Read(LocalClone clone, string remoteName)
    {
        var repository = clone.Repository;
        var head = RepositoryLayout.ReadHead(repository);
        var patterns = Checkout.SparsePatterns.PathIn(repository.GitDirectory);
        return new CloneSnapshot(head, repository.Refs.ReadAll())
        {
            Own = clone.Own,
            Settings = clone.Settings,
            Fetched = FetchedRefs.Read(repository.GitDirectory),
            RefFormat = repository.RefFormat,
            IsShallow = ShallowFile.Exists(repository.CommonDirectory),
            HasIndex = RepositoryLayout.HasIndex(repository),
            HasAlternates = Alternates.Read(repository.ObjectsDirectory).Count > 0,
            SparsePatterns = new ByteString(PlainFile.Read(patterns)),
            BranchesInUse = RepositoryLayout.BranchesOfOtherWorkTrees(repository),
            RemoteHead = repository.Refs.Read(ByteString.FromText($"refs/remotes/{remoteName}/HEAD")),
            UpstreamReflog = BranchName.Short(head.Target) is { } branch
                ? repository.Refs.ReadReflog(ByteString.FromText($"refs/remotes/{remoteName}/{branch}"))
                : [],
        };
    }

    public RefEntry? Find(ByteString name) => name == RefName.Head ? Head : SortedRefs.Find(Refs, name);
}
