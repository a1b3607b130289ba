using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

/// <summary>
/// Lists the loose refs. A run does that several times, and a clone that git fetches into may have thousands, so a
/// file is read again only if its stat data has changed.
/// </summary>
internal sealed class LooseRefListing(RefFolder folder)
{
    // A file that is this new could change again and keep its time, on a coarse file system.
    private const int RacySeconds = 3;

    private readonly Dictionary<ByteString, Known> _known = [];

    /// <summary>Sorted, broken ones included.</summary>
    public IReadOnlyList<RefEntry> Read()
    {
        var settled = DateTimeOffset.UtcNow.ToUnixTimeSeconds() - RacySeconds;
        var refs = new List<RefEntry>();
        lock (_known)
        {
            folder.Walk(Add);
        }

        return SortedRefs.From(refs);

        void Add(Folder root, ByteString name, FileStatus status)
        {
            var entry = status.Kind != FileKind.File ? LooseRef.Read(folder.PathOf(name), name)
                : _known.TryGetValue(name, out var known) && known.Matches(status) ? known.Entry
                : ReadFile(root, name, status, remembers: status.ModifiedSeconds < settled);
            if (entry is not null)
            {
                refs.Add(entry);
            }
        }
    }

    private RefEntry? ReadFile(Folder root, ByteString name, FileStatus status, bool remembers)
    {
        var entry = LooseRef.Read(root, name.Span, name);
        if (entry is not null && remembers)
        {
            _known[name] = new Known(entry, status);
        }

        return entry;
    }

    private sealed record Known(RefEntry Entry, FileStatus Status)
    {
        public bool Matches(in FileStatus now) =>
            now.ModifiedSeconds == Status.ModifiedSeconds && now.ModifiedNanoseconds == Status.ModifiedNanoseconds &&
            now.ChangedSeconds == Status.ChangedSeconds && now.ChangedNanoseconds == Status.ChangedNanoseconds &&
            now.Inode == Status.Inode && now.Size == Status.Size;
    }
}
