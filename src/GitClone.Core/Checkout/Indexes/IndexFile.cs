using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Indexes;

/// <summary>A clone's index as it was read. A split index is joined into one, and a missing index is empty.</summary>
internal sealed class IndexFile
{
    private readonly string _gitDirectory;
    private readonly ObjectFormat _format;
    private readonly byte[]? _content;
    private readonly byte[]? _resolveUndo;
    private readonly bool _compressesPaths;
    private readonly long _writtenSeconds;
    private readonly List<IndexEntry> _entriesAsRead = [];

    /// <summary>Throws UpdateBlocked for an index that is damaged or needs an unknown extension.</summary>
    /// <param name="ignoresDamage">A damaged index, as a power failure can leave one, counts as missing.</param>
    public IndexFile(string gitDirectory, ObjectFormat format, bool ignoresDamage = false)
    {
        (_gitDirectory, _format) = (gitDirectory, format);
        _content = OptionalFile.Read(PathIn(gitDirectory), out _writtenSeconds);
        try
        {
            if (_content is not null)
            {
                var reader = new IndexReader(_content, format);
                EnsureKnown(reader.Extensions.Keys);
                _entriesAsRead = EnsureSorted(reader.Extensions.TryGetValue("link", out var link)
                    ? SplitIndex.Join(link, reader.Entries, gitDirectory, format)
                    : reader.Entries);
                _compressesPaths = reader.Version == 4;
                _resolveUndo = reader.Extensions.GetValueOrDefault("REUC");
                CacheTree = CacheTree.TryParse(reader.Extensions.GetValueOrDefault("TREE"), format);
            }
        }
        catch (DamagedIndexException) when (ignoresDamage)
        {
            IsDamaged = true;
        }

        Entries = _entriesAsRead;
    }

    public bool Exists => _content is not null && !IsDamaged;

    public bool IsDamaged { get; }

    /// <summary>In a sparse index, an entry of mode Tree stands for a whole folder outside the cone.</summary>
    public List<IndexEntry> Entries { get; private set; }

    public CacheTree? CacheTree { get; private set; }

    public static string PathIn(string gitDirectory) => Path.Join(gitDirectory, "index");

    /// <summary>Null where the path has no entry, or is unmerged.</summary>
    public IndexEntry? Find(ByteString path) =>
        Entries.ElementAtOrDefault(FirstFrom(path)) is { IsUnmerged: false } entry && entry.Path == path ? entry : null;

    /// <summary>The blobs from which 'git checkout --merge' can bring resolved conflicts back.</summary>
    public List<ObjectId> ResolveUndoIds()
    {
        // Each record is a path and three modes, all ending in NUL, and then an id for each mode that is not 0.
        List<ObjectId> ids = [];
        for (ReadOnlySpan<byte> rest = _resolveUndo; !rest.IsEmpty;)
        {
            var stages = 0;
            for (var field = 0; field < 4; field++)
            {
                var text = IndexReader.Take(ref rest, rest.IndexOf((byte)0));
                IndexReader.Take(ref rest, 1);
                stages += field > 0 && !text.SequenceEqual("0"u8) ? 1 : 0;
            }

            for (; stages > 0; stages--)
            {
                ids.Add(new ObjectId(IndexReader.Take(ref rest, _format.IdLength())));
            }
        }

        return ids;
    }

    /// <summary>The entries at any depth inside a folder.</summary>
    public IEnumerable<IndexEntry> Below(ByteString folder)
    {
        var prefix = folder + "/"u8;
        for (var at = FirstFrom(prefix); at < Entries.Count && Entries[at].Path.StartsWith(prefix.Span); at++)
        {
            yield return Entries[at];
        }
    }

    /// <summary>
    /// Whether the file was modified in the second in which the index was written, or later. It may then have changed
    /// again without a trace in its stat data.
    /// </summary>
    public bool IsRacy(IndexEntry entry) =>
        !entry.IsSubmodule && !entry.HasNoStatData && entry.Status.ModifiedSeconds >= _writtenSeconds;

    /// <summary>Whether the index on disk still stages the same. A mere refresh by 'git status' is no change.</summary>
    public bool IsCurrent()
    {
        if (OptionalFile.Read(PathIn(_gitDirectory)).AsSpan().SequenceEqual(_content))
        {
            return true;
        }

        var now = new IndexFile(_gitDirectory, _format).Entries;
        return now.Count == _entriesAsRead.Count && now.Zip(_entriesAsRead).All(pair =>
            IndexEntry.Compare(pair.First, pair.Second) == 0 && pair.First.Flags == pair.Second.Flags &&
            pair.First.Id == pair.Second.Id && pair.First.Mode == pair.Second.Mode);
    }

    /// <summary>
    /// Gives each unmerged path one ordinary entry, without stat data: our version, or else theirs, or else the base.
    /// </summary>
    /// <returns>The paths that were unmerged.</returns>
    public List<ByteString> CollapseConflicts()
    {
        const IndexFlags Ours = (IndexFlags)0x2000;
        var conflicts = Entries.Where(entry => entry.IsUnmerged).GroupBy(entry => entry.Path).ToList();
        if (conflicts.Count == 0)
        {
            return [];
        }

        // No tree can hold both 'a' and 'a/b', so a file that is in conflict with a folder counts as untracked.
        var chosen = conflicts.Where(stages => !Below(stages.Key).Any())
            .Select(stages => stages.FirstOrDefault(entry => (entry.Flags & IndexFlags.Stage) == Ours) ?? stages.Last())
            .Select(entry => new IndexEntry(entry.Path, entry.Mode, entry.Id));
        List<IndexEntry> collapsed = [.. Entries.Where(entry => !entry.IsUnmerged), .. chosen];
        collapsed.Sort(IndexEntry.Compare);
        (Entries, CacheTree) = (collapsed, null);
        return conflicts.ConvertAll(stages => stages.Key);
    }

    /// <summary>Replaces the folder entries of a sparse index by the entries of their trees.</summary>
    public void Expand(TreeLoader trees)
    {
        var folders = Entries.FindAll(entry => entry.Mode == EntryMode.Tree);
        if (folders.Count == 0)
        {
            return;
        }

        var expanded = Entries.FindAll(entry => entry.Mode != EntryMode.Tree);
        foreach (var (folder, listing) in folders.Zip(trees.ListTrees(folders.ConvertAll(folder => folder.Id))))
        {
            for (var entry = 0; entry < listing.Count; entry++)
            {
                if (listing.ModeOf(entry) is not EntryMode.Tree and var mode)
                {
                    var path = folder.Path + listing.PathOf(entry);
                    expanded.Add(new IndexEntry(path, mode, listing.IdOf(entry), Flags: IndexFlags.SkipWorkTree));
                }
            }
        }

        expanded.Sort(IndexEntry.Compare);
        (Entries, CacheTree) = (expanded, null);
    }

    /// <summary>
    /// Writes an index with these entries in this one's version. It is never split, and the extensions that are only
    /// caches of the work tree's state are left for git to make again.
    /// </summary>
    public void Write(Stream file, List<IndexEntry> entries, CacheTree? cacheTree, bool keepsResolveUndo = true)
    {
        var version = IndexWriter.ChooseVersion(_compressesPaths, entries.Exists(entry => (int)entry.Flags >> 16 != 0));
        using var index = new IndexWriter(file, _format, version, entries.Count);
        entries.ForEach(entry => index.Add(entry.Path.Span, entry.Mode, entry.Id, entry.Status, entry.Flags));
        cacheTree?.AddTo(index);
        if (_resolveUndo is not null && keepsResolveUndo)
        {
            index.AddExtension("REUC"u8, _resolveUndo);
        }

        if (entries.Exists(entry => entry.Mode == EntryMode.Tree))
        {
            index.AddExtension("sdir"u8, []);
        }

        index.Finish();
    }

    private static List<IndexEntry> EnsureSorted(List<IndexEntry> entries)
    {
        for (var at = 1; at < entries.Count; at++)
        {
            if (IndexEntry.Compare(entries[at - 1], entries[at]) >= 0)
            {
                throw new DamagedIndexException();
            }
        }

        return entries;
    }

    // An extension may be ignored if its signature begins with a capital letter.
    private static void EnsureKnown(IEnumerable<string> signatures)
    {
        foreach (var signature in signatures)
        {
            if (!char.IsAsciiLetterUpper(signature[0]) && signature is not ("link" or "sdir"))
            {
                throw new CloneException(
                    ErrorId.UpdateBlocked,
                    $"The clone's index needs the extension '{ServerText.Clean(signature)}', which GitClone does not " +
                    "know. Update this clone with git.");
            }
        }
    }

    private int FirstFrom(ByteString path)
    {
        var (low, high) = (0, Entries.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = ByteString.Compare(Entries[middle].Path, path) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
