using System.Buffers.Binary;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Indexes;

/// <summary>An index of version 2, 3 or 4, as read. What it can't stand for in full is UpdateBlocked.</summary>
internal sealed class IndexFile
{
    private const int StatLength = 40;

    private readonly ObjectFormat _format;

    /// <summary>A missing file is an empty index.</summary>
    public IndexFile(string gitDirectory, ObjectFormat format)
    {
        _format = format;
        var file = new FileInfo(Path.Join(gitDirectory, "index"));
        if (!file.Exists)
        {
            return;
        }

        WrittenSeconds = new DateTimeOffset(file.LastWriteTimeUtc).ToUnixTimeSeconds();
        var rest = Verify(File.ReadAllBytes(file.FullName));
        Version = Take(ref rest, 4).SequenceEqual("DIRC"u8) ? Number(ref rest) : throw Damaged();
        if (Version is < 2 or > 4)
        {
            throw Blocked($"has version {Version}. Run 'git update-index --index-version 2'");
        }

        for (var count = Number(ref rest); count > 0; count--)
        {
            Entries.Add(ReadEntry(ref rest));
        }

        ReadExtensions(rest);
        for (var at = 1; at < Entries.Count; at++)
        {
            if (ByteString.Compare(Entries[at - 1].Path, Entries[at].Path) >= 0)
            {
                throw Damaged();
            }
        }
    }

    public uint Version { get; }

    public List<IndexEntry> Entries { get; } = [];

    /// <summary>The stat data of a file that was modified in this second, or later, proves nothing.</summary>
    public long WrittenSeconds { get; }

    /// <summary>Nothing has been staged since it was made from a tree, or a tree from it.</summary>
    public bool IsOneTree { get; private set; }

    /// <summary>
    /// Writes other entries in this one's format. Of its extensions, all optional, none is carried over.
    /// </summary>
    public void WriteSuccessor(Stream file, List<IndexEntry> entries, Trees.TreeNode? equalTree)
    {
        var version = IndexWriter.ChooseVersion(Version == 4, entries.Exists(entry => (int)entry.Marks >> 16 != 0));
        using var index = new IndexWriter(file, _format, version, entries.Count);
        entries.ForEach(entry => index.Add(entry.Path.Span, entry.Mode, entry.Id, entry.Status, entry.Marks));
        if (equalTree is not null)
        {
            CacheTree.AddTo(index, equalTree);
        }

        index.Finish();
    }

    private static CloneException Blocked(string fault) => new(ErrorId.UpdateBlocked, $"The clone's index {fault}.");

    private static CloneException Damaged() => Blocked("is damaged. Delete it and run 'git reset'");

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, long length)
    {
        var taken = length >= 0 && length <= rest.Length ? rest[..(int)length] : throw Damaged();
        rest = rest[taken.Length..];
        return taken;
    }

    private static uint Number(ref ReadOnlySpan<byte> rest) => BinaryPrimitives.ReadUInt32BigEndian(Take(ref rest, 4));

    // With index.skipHash the checksum is all zeros.
    private ReadOnlySpan<byte> Verify(ReadOnlySpan<byte> trailer)
    {
        var content = Take(ref trailer, trailer.Length - _format.IdLength());
        using var checksum = FileChecksum.Start(_format);
        checksum.AppendData(content);
        return !trailer.ContainsAnyExcept((byte)0) || trailer.SequenceEqual(checksum.GetHashAndReset())
            ? content
            : throw Damaged();
    }

    private IndexEntry ReadEntry(ref ReadOnlySpan<byte> rest)
    {
        var status = new FileStatus
        {
            ChangedSeconds = Number(ref rest),
            ChangedNanoseconds = Number(ref rest),
            ModifiedSeconds = Number(ref rest),
            ModifiedNanoseconds = Number(ref rest),
            Device = Number(ref rest),
            Inode = Number(ref rest),
        };
        var mode = (EntryMode)Number(ref rest);
        (status.User, status.Group, status.Size) = (Number(ref rest), Number(ref rest), Number(ref rest));
        var id = new ObjectId(Take(ref rest, _format.IdLength()));
        var flags = BinaryPrimitives.ReadUInt16BigEndian(Take(ref rest, 2));
        var extended = Take(ref rest, (flags & IndexWriter.ExtendedFlag) != 0 ? 2 : 0);
        var marks = (flags & (int)IndexMarks.AssumeUnchanged) | (extended.IsEmpty ? 0 : extended[0] << 24);
        var prefix = Version == 4 ? ReadSharedPrefix(ref rest) : [];
        var name = Take(ref rest, rest.IndexOf((byte)0));
        Take(ref rest, Version == 4 ? 1 : 8 - ((StatLength + id.Bytes.Length + 2 + extended.Length + name.Length) % 8));
        if ((flags & 0x3000) != 0)
        {
            throw Blocked("has unmerged paths. Finish or abort the merge");
        }

        return new IndexEntry(new ByteString([.. prefix, .. name]), mode, id, status, (IndexMarks)marks);
    }

    private ReadOnlySpan<byte> ReadSharedPrefix(scoped ref ReadOnlySpan<byte> rest)
    {
        var previous = Entries.Count > 0 ? Entries[^1].Path.Span : [];
        long dropped = -1;
        int digit;
        do
        {
            digit = Take(ref rest, 1)[0];
            dropped = ((dropped + 1) << 7) + (digit & 0x7F);
        }
        while (digit >= 0x80 && dropped <= previous.Length);

        return Take(ref previous, previous.Length - dropped);
    }

    // An extension whose name begins with a capital may be ignored.
    private void ReadExtensions(ReadOnlySpan<byte> rest)
    {
        while (!rest.IsEmpty)
        {
            var name = Take(ref rest, 4);
            var length = Number(ref rest);
            var content = Take(ref rest, length);
            IsOneTree |= name.SequenceEqual("TREE"u8) && content is [0, not (byte)'-', ..];
            if (!char.IsAsciiLetterUpper((char)name[0]))
            {
                throw ServerText.Clean(name) switch
                {
                    "sdir" => Blocked("is sparse. Run 'git sparse-checkout reapply --no-sparse-index'"),
                    "link" => Blocked("is split. Run 'git update-index --no-split-index'"),
                    var other => Blocked($"needs the extension '{other}'. Update with git"),
                };
            }
        }
    }
}
