using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>
/// In a partial clone, an object may be absent only while an object in a promisor pack names it. So such an object must
/// stay even if nothing reaches it, as when a local commit shares an absent file with history that has expired.
/// </summary>
internal static class Promises
{
    /// <summary>The objects that must stay for the walk's missing ones. Any other absence is CorruptData.</summary>
    public static List<ObjectId> For(
        ConnectivityWalk walk, List<string> packs, IObjectSource objects, CancellationToken cancellation)
    {
        var promisors = packs.FindAll(pack => File.Exists(Path.ChangeExtension(pack, ".promisor")));
        var open = WithoutPromisingReferrer(walk, promisors, objects.Format);
        var ids = promisors.SelectMany(pack => ObjectFiles.IdsIn(pack, objects.Format));
        List<ObjectId> needed = [];
        using var reader = objects.OpenReader();

        // Those that stay anyway are tried first.
        foreach (var id in ids.Where(id => walk.HasSeen(id)).Concat(ids.Where(id => !walk.HasSeen(id))))
        {
            cancellation.ThrowIfCancellationRequested();
            var count = open.Count;
            if (count == 0)
            {
                break;
            }

            open.ExceptWith(NamedBy(id, reader));
            if (open.Count < count)
            {
                needed.Add(id);
            }
        }

        return open.Count == 0 ? needed : throw CloneException.Corrupt($"The object {open.First()} is missing.");
    }

    private static HashSet<ObjectId> WithoutPromisingReferrer(
        ConnectivityWalk walk, List<string> promisors, ObjectFormat format)
    {
        var missing = walk.Missing;
        var isPromised = new bool[missing.Count];
        foreach (var pack in promisors)
        {
            using var index = PackIndex.Open(PackFile.IndexPath(pack), format);
            for (var at = 0; at < missing.Count; at++)
            {
                // A filter never leaves out a commit.
                isPromised[at] = isPromised[at] || (missing[at].Kind != ObjectKind.Commit &&
                    walk.ReferrerOf(missing[at]) is { } referrer && index.Find(referrer) >= 0);
            }
        }

        return [.. missing.Where((_, at) => !isPromised[at]).Select(found => found.Id)];
    }

    private static List<ObjectId> NamedBy(ObjectId id, IObjectReader reader)
    {
        List<ObjectId> named = [];
        reader.TryReadHeader(id, out var kind, out _);
        if (kind == ObjectKind.Commit)
        {
            named.Add(new CommitHeader(reader.Read(id, kind), id.Format).Tree);
        }
        else if (kind == ObjectKind.Tree)
        {
            var tree = new TreeReader(reader.Read(id, kind), id.Format);
            while (tree.MoveNext())
            {
                named.Add(tree.Id);
            }
        }

        return named;
    }
}
