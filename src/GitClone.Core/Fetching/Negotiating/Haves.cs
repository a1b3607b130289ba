using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>
/// Chooses the haves of a request. A have for a commit or tree tells the server that we also have all that it reaches,
/// so only objects that are complete may be named.
/// </summary>
/// <param name="complete">The history that was complete before this fetch.</param>
internal sealed class Haves(Quarantine quarantine, CommitWalk complete)
{
    private const int RecentCommits = 64;
    private const int RecentBlobs = 64;

    // With this many commits, the extra wants are small compared with the pack.
    private const int MaxStepsForHeads = 8192;

    /// <summary>Where the history of the haves ends. A commit that is being unshallowed is still among them.</summary>
    public List<ObjectId> Shallow =>
        [.. quarantine.Boundary.Commits.Union(quarantine.Boundary.Stored.Where(quarantine.Objects.IsStored))];

    /// <summary>Commits of the history that was complete before this fetch.</summary>
    public IEnumerable<ObjectId> Stored => complete.Sample();

    public IObjectSource Objects => quarantine.Objects;

    /// <summary>
    /// Blobs that the server may send the wanted ones as deltas against. A pack sends a base shortly before its deltas,
    /// so those are the last blobs before the cut, and the other versions of the same files.
    /// </summary>
    public IEnumerable<ObjectId> DeltaBases(IEnumerable<WalkedObject> wanted, IEnumerable<WalkedObject> present)
    {
        var names = wanted.Select(found => found.NameHash).ToHashSet();
        return present.Where(found => found.Kind == ObjectKind.Blob && names.Contains(found.NameHash))
            .Select(found => found.Id).Concat(quarantine.Fragments.Blobs.TakeLast(RecentBlobs));
    }

    /// <summary>
    /// Commits that are complete to the level, with some ancestors in case the server lost the newest.
    /// </summary>
    public IEnumerable<ObjectId> Commits(ConnectivityWalk walk, Completeness level)
    {
        var ancestors = walk.Present.Where(found => found.Kind == ObjectKind.Commit && found.Level >= level)
            .Where((_, age) => age < RecentCommits || age % RecentCommits == 0);
        return walk.CompleteRoots(level, throughCommits: true).Where(found => found.Kind == ObjectKind.Commit)
            .Concat(ancestors).Select(found => found.Id).Concat(complete.Sample());
    }

    /// <summary>A few trees and blobs that together reach all trees and blobs that are complete to the level.</summary>
    /// <param name="besideCommits">The complete commits are sent too, so what they reach is left out.</param>
    public IEnumerable<ObjectId> TreesAndBlobs(ConnectivityWalk walk, Completeness level, bool besideCommits = true)
    {
        var roots = walk.CompleteRoots(level, besideCommits).ToLookup(found => found.Kind, found => found.Id);

        // A blob that is a delta base often arrives long before any tree that names it.
        var blobs = roots[ObjectKind.Blob].Concat(quarantine.Fragments.Blobs.Where(id => !walk.HasSeen(id)));
        return level == Completeness.Everything ? blobs.Concat(roots[ObjectKind.Tree]) : roots[ObjectKind.Tree];
    }

    /// <summary>The complete trees and blobs that a part of the history reaches, beside its complete commits.</summary>
    public IEnumerable<ObjectId> TreesAndBlobs(ConnectivityWalk part, ConnectivityWalk whole) =>
        part.CompleteRoots(Completeness.Everything, throughCommits: true)
            .Where(found => found.Kind is ObjectKind.Tree or ObjectKind.Blob).Select(found => found.Id)
            .Concat(quarantine.Fragments.Blobs.Where(id => !whole.HasSeen(id)));

    /// <summary>The tips of commits, less most that another tip reaches. All their commits must be present.</summary>
    public List<ObjectId> Heads(IReadOnlyList<ObjectId> tips)
    {
        using var graph = new CommitGraph(Objects, Shallow.ToHashSet());
        var peeled = tips.Select(tip => (Id: tip, Commit: graph.Reader.Peel(tip, out var kind), Kind: kind))
            .Where(tip => tip.Kind == ObjectKind.Commit).DistinctBy(tip => tip.Commit).ToList();
        var ancestors = new CommitWalk(graph, [.. peeled.SelectMany(tip => graph.Parents(tip.Commit))])
        {
            MaxSteps = MaxStepsForHeads,
        };
        return [.. peeled.Where(tip => !ancestors.Contains(tip.Commit, graph.Time(tip.Commit))).Select(tip => tip.Id)];
    }

    /// <summary>A request for tips, with everything that we have complete as its haves.</summary>
    public FetchRequest RequestFor(
        IReadOnlyList<ObjectId> tips, ObjectFilter? filter, ConnectivityWalk walk, RequestLimits limits) =>
        limits.WithHaves(
            new FetchRequest(tips) { Shallow = Shallow, Filter = filter },
            Commits(walk, Completeness.Everything),
            TreesAndBlobs(walk, Completeness.Everything));
}
