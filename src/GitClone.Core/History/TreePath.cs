using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>Looks up a path in a commit.</summary>
/// <param name="fetchMissing">In a partial clone, fetches the trees and blobs on the way.</param>
internal sealed class TreePath(IObjectSource objects, Action<IReadOnlyList<ObjectId>>? fetchMissing = null)
{
    public (ObjectId Id, EntryMode Mode)? Find(ObjectId commit, string path)
    {
        var root = new CommitHeader(Read(commit, ObjectKind.Commit), commit.Format).Tree;
        (ObjectId Id, EntryMode Mode)? found = (root, EntryMode.Tree);
        foreach (var name in path.Split('/', StringSplitOptions.RemoveEmptyEntries).Select(ByteString.FromText))
        {
            if (found is not (var tree, EntryMode.Tree))
            {
                return null;
            }

            found = null;
            for (var entries = new TreeReader(Read(tree, ObjectKind.Tree), commit.Format); entries.MoveNext();)
            {
                found = entries.Name.SequenceEqual(name.Span) ? (entries.Id, entries.Mode) : found;
            }
        }

        return found;
    }

    /// <summary>Null where the commit has no regular file at the path.</summary>
    public byte[]? ReadFile(ObjectId commit, string path, long maxSize) =>
        Find(commit, path) is (var blob, EntryMode.File or EntryMode.Executable)
            ? Read(blob, ObjectKind.Blob, maxSize, path)
            : null;

    public List<ByteString> TopLevelNames(ObjectId commit)
    {
        List<ByteString> names = [];
        var root = Read(Find(commit, "")!.Value.Id, ObjectKind.Tree);
        for (var entries = new TreeReader(root, commit.Format); entries.MoveNext();)
        {
            names.Add(entries.Name);
        }

        return names;
    }

    private byte[] Read(ObjectId id, ObjectKind kind, long maxSize = long.MaxValue, string path = "")
    {
        if (fetchMissing is not null && !objects.Contains(id))
        {
            fetchMissing([id]);
        }

        using var reader = objects.OpenReader();
        return reader.TryReadHeader(id, out _, out var size) && size > maxSize
            ? throw Limits.Exceeded($"The size in bytes of {path}", maxSize)
            : reader.Read(id, kind).ToArray();
    }
}
