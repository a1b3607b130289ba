using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout;

/// <summary>Mends an index, and takes lost objects back from it and from the files. It changes no file.</summary>
/// <param name="options">The commit is HEAD's, and zero where that is unborn.</param>
internal sealed class IndexRepair(CheckoutOptions options, IObjectSource objects, Operation operation)
{
    /// <summary>
    /// Stores the blobs and trees that the index names and the repository lacks, where the files give them.
    /// </summary>
    /// <returns>How many it has stored.</returns>
    public int RestoreObjects(string objectsDirectory, bool isPartial)
    {
        var index = new IndexFile(options.GitDirectory, objects.Format, ignoresDamage: true);
        var writer = new LooseObjectWriter(objectsDirectory, objects);
        using var workTree = Folder.Open(options.WorkTree);
        using var cursor = new FolderCursor(workTree);
        var count = index.Entries.Where(entry => LacksBlob(entry) && !entry.SkipsWorkTree)
            .DistinctBy(entry => entry.Id).Count(entry => TryRestore(entry, cursor, writer));

        // The index itself may be all that is left of HEAD's trees. Only a fetched tree promises the blobs it names.
        if (isPartial)
        {
            return count;
        }

        using var graph = new CommitGraph(objects);
        List<byte[]> absent = [];
        var tree = new CacheTree();
        if (graph.Has(options.Commit) && !index.Entries.Exists(entry => entry.IsUnmerged || entry.IsIntentToAdd))
        {
            tree.Update(index.Entries, content =>
            {
                var id = ObjectHashing.Compute(objects.Format, ObjectKind.Tree, content);
                if (!objects.Contains(id))
                {
                    absent.Add(content);
                }

                return id;
            });
            if (tree.Id == graph.Tree(options.Commit))
            {
                absent.ForEach(content => writer.Write(ObjectKind.Tree, content));
                count += absent.Count;
            }
        }

        return count;
    }

    /// <summary>Makes the index anew from HEAD, as 'git reset' does.</summary>
    /// <param name="restages">Adds the untracked files that were staged, as far as their loose blobs show that.</param>
    public void Rebuild(string objectsDirectory, bool restages)
    {
        var entries = EntriesOfHead();
        Write([.. entries, .. restages ? OnceStaged(objectsDirectory, entries) : []]);
    }

    /// <summary>Unstages what the repository no longer has.</summary>
    /// <returns>The paths that were unstaged.</returns>
    public List<ByteString> UnstageLostContent()
    {
        var index = new IndexFile(options.GitDirectory, objects.Format, ignoresDamage: true);
        var lost = index.Entries.Where(LacksBlob).Select(entry => entry.Path).ToHashSet();
        if (lost.Count > 0)
        {
            var fromHead = EntriesOfHead().Where(entry => lost.Contains(entry.Path));
            Write([.. index.Entries.Where(entry => !lost.Contains(entry.Path)).Concat(fromHead)]);
        }

        return [.. lost.Order(ByteString.Order)];
    }

    private bool TryRestore(IndexEntry entry, FolderCursor cursor, LooseObjectWriter writer)
    {
        if (cursor.Status(entry.Path.Span) is not { Kind: FileKind.File or FileKind.Link } found)
        {
            return false;
        }

        var content = WorkTreeReader.ContentOf(cursor, entry.Path, found, operation.Cancellation);
        return writer.TryWrite(entry.Id, ObjectKind.Blob, content.Size, content.CopyTo);
    }

    private List<IndexEntry> OnceStaged(string objectsDirectory, List<IndexEntry> tracked)
    {
        using var reader = objects.OpenReader();
        var blobs = LooseObjects.Files(objectsDirectory).Select(file => file.Id).OfType<ObjectId>()
            .Except(tracked.Select(entry => entry.Id))
            .ToLookup(id => reader.TryReadHeader(id, out var kind, out var size) && kind == ObjectKind.Blob ? size : 0);
        var paths = tracked.Select(entry => entry.Path).ToHashSet();
        using var workTree = Folder.Open(options.WorkTree);
        using var cursor = new FolderCursor(workTree);
        List<IndexEntry> found = [];
        var folders = new Stack<ByteString>(blobs.Any(group => group.Key > 0) ? [default] : []);
        while (folders.TryPop(out var prefix))
        {
            using var folder = Folder.Open(Path.Join(options.WorkTree, prefix.ToText()));
            var names = folder.List();
            if (prefix.Span.Length > 0 && names.Exists(name => GitAlias.IsDotGit(name)))
            {
                continue;
            }

            foreach (var name in names.Where(name => !GitAlias.IsDotGit(name)))
            {
                var (path, status) = (prefix + new ByteString(name), folder.Status(name));
                if (paths.Contains(path))
                {
                    continue;
                }

                if (status.Kind == FileKind.Folder)
                {
                    folders.Push(path + (ByteString)"/"u8);
                }
                else if (status is { Kind: FileKind.File, Size: > 0 } && blobs.Contains(status.Size) &&
                    WorkTreeReader.ContentOf(cursor, path, status, operation.Cancellation).Hash(objects.Format) is
                    { } id && blobs[status.Size].Contains(id) &&
                    !tracked.Exists(entry => entry.Path.StartsWith((path + (ByteString)"/"u8).Span)))
                {
                    found.Add(new IndexEntry(path, EntryMode.File, id));
                }
            }
        }

        return found;
    }

    private bool LacksBlob(IndexEntry entry) =>
        entry is { Mode: not (EntryMode.Submodule or EntryMode.Tree), IsIntentToAdd: false } &&
        !objects.Contains(entry.Id);

    private List<IndexEntry> EntriesOfHead()
    {
        var rules = options.Rules ?? PathRules.Detect(options.SharedDirectory);
        var trees = new TreeLoader(options, rules, objects, operation.Cancellation)
            .ListAll([options.Commit.IsZero ? null : options.Commit, null]);
        var sparse = SparsePatterns.Load(options);
        return
        [
            .. PathChange.Pair(trees[0], trees[1], skipsEqual: false, operation.Cancellation).Select(path =>
                sparse?.Includes(path.Path, path.Old!.Mode) == false
                    ? path.Old with { Flags = IndexFlags.SkipWorkTree }
                    : path.Old!),
        ];
    }

    private void Write(List<IndexEntry> entries)
    {
        entries.Sort(IndexEntry.Compare);
        using var file = LockFile.Acquire(IndexFile.PathIn(options.GitDirectory), ErrorId.UpdateBlocked);
        new IndexFile(options.GitDirectory, objects.Format, ignoresDamage: true)
            .Write(file.Content, entries, cacheTree: null, keepsResolveUndo: false);
        file.Commit(flushToDisk: true);
    }
}
