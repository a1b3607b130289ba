using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Streaming;

/// <param name="Path">With the closing slash; empty for the root.</param>
internal sealed record StreamedFolder(StreamedFolder? Parent, byte[] Path)
{
    public bool IsMade { get; set; } = Parent is null;
}

internal sealed class StreamedFile(byte[] path, StreamedFolder folder, EntryMode mode)
{
    public byte[] Path { get; } = path;

    public StreamedFolder Folder { get; } = folder;

    public EntryMode Mode { get; } = mode;

    /// <summary>A thread has begun to write it, so that a blob that arrives twice is written once.</summary>
    public bool IsClaimed { get; set; }

    /// <summary>It has been created, and the checkout has not adopted it.</summary>
    public bool IsInStaging { get; set; }

    public StreamedContent Content { get; set; }

    /// <summary>Absent until the file is whole.</summary>
    public Platform.Files.FileStatus Status { get; set; }
}

/// <summary>
/// Learns where blobs belong from a commit's trees, in whatever order those arrive. Each tree and blob gets only its
/// first path, so however the trees repeat each other, there are no more paths than the download has entries.
/// </summary>
/// <param name="avoidsAttributes">Folders with an attribute file are left out, as their files may be converted.</param>
internal sealed class BlobPaths(ObjectId commit, PathRules rules, bool avoidsAttributes)
{
    private const int MaxUnplacedBytes = 8 << 20;
    private const int MaxPaths = 500_000;
    private const int MaxPathLength = 1024;

    private readonly HashSet<ObjectId> _placedTrees = [];
    private readonly Dictionary<ObjectId, StreamedFolder> _awaited = [];
    private readonly Dictionary<ObjectId, byte[]> _unplaced = [];
    private long _unplacedBytes;

    public Dictionary<ObjectId, StreamedFile> Files { get; } = [];

    public bool AwaitsTrees { get; private set; } = true;

    /// <summary>Throws UnsafeContent for a name that no checkout would write.</summary>
    public void Add(in ObjectId id, ObjectKind kind, ReadOnlySpan<byte> content)
    {
        var ready = new Stack<(StreamedFolder Folder, byte[] Tree)>();
        if (kind == ObjectKind.Commit && id == commit)
        {
            Place(new CommitHeader(content, id.Format).Tree, new StreamedFolder(null, []), ready);
        }
        else if (kind == ObjectKind.Tree && _awaited.Remove(id, out var folder))
        {
            ready.Push((folder, content.ToArray()));
        }
        else if (kind == ObjectKind.Tree)
        {
            // A tree may arrive before its parent, for example as the base of a delta.
            _unplacedBytes += content.Length;
            _unplaced[id] = content.ToArray();
        }

        while (ready.TryPop(out var next))
        {
            Expand(next.Folder, next.Tree, ready);
        }

        // If many trees of other commits come first, keeping them would cost more time than it saves.
        AwaitsTrees = (_placedTrees.Count == 0 || _awaited.Count > 0) && _unplacedBytes < MaxUnplacedBytes;
        if (!AwaitsTrees)
        {
            _unplaced.Clear();
        }
    }

    private void Place(in ObjectId tree, StreamedFolder folder, Stack<(StreamedFolder, byte[])> ready)
    {
        if (!_placedTrees.Add(tree))
        {
            return;
        }

        if (_unplaced.Remove(tree, out var content))
        {
            ready.Push((folder, content));
        }
        else
        {
            _awaited[tree] = folder;
        }
    }

    private void Expand(StreamedFolder folder, byte[] tree, Stack<(StreamedFolder, byte[])> ready)
    {
        if (avoidsAttributes && tree.AsSpan().IndexOf(" .gitattributes\0"u8) >= 0)
        {
            return;
        }

        for (var entry = new TreeReader(tree, commit.Format); entry.MoveNext();)
        {
            rules.EnsureSafe(entry.Name, entry.Mode);
            if (folder.Path.Length + entry.Name.Length > MaxPathLength || Files.Count + _placedTrees.Count > MaxPaths ||
                rules.Objection(entry.Name) is not null)
            {
                continue;
            }

            if (entry.Mode == EntryMode.Tree)
            {
                Place(entry.Id, new StreamedFolder(folder, [.. folder.Path, .. entry.Name, (byte)'/']), ready);
            }
            else if (entry.Mode is EntryMode.File or EntryMode.Executable)
            {
                Files.TryAdd(entry.Id, new StreamedFile([.. folder.Path, .. entry.Name], folder, entry.Mode));
            }
        }
    }
}
