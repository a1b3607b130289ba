using System.Buffers.Binary;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Indexes;

internal sealed class DamagedIndexException() : CloneException(
    ErrorId.UpdateBlocked, "The clone's index is damaged. An update of the clone makes it anew.");

/// <summary>Parses one file of gitformat-index(5), version 2, 3 or 4. A damaged one is UpdateBlocked.</summary>
internal sealed class IndexReader
{
    private const int StatLength = 40;

    private readonly ObjectFormat _format;

    public IndexReader(byte[] file, ObjectFormat format)
    {
        _format = format;
        var rest = WithoutChecksum(file);
        Version = Take(ref rest, 4).SequenceEqual("DIRC"u8) ? Number(ref rest) : throw new DamagedIndexException();
        if (Version is < 2 or > 4)
        {
            throw new CloneException(
                ErrorId.UpdateBlocked,
                $"The clone's index has the unknown version {Version}. Run 'git update-index --index-version 2'.");
        }

        for (var count = Number(ref rest); count > 0; count--)
        {
            Entries.Add(ReadEntry(ref rest));
        }

        while (!rest.IsEmpty)
        {
            var signature = System.Text.Encoding.Latin1.GetString(Take(ref rest, 4));
            var length = Number(ref rest);
            Extensions[signature] = Take(ref rest, length).ToArray();
        }
    }

    public uint Version { get; }

    /// <summary>In the order of the file.</summary>
    public List<IndexEntry> Entries { get; } = [];

    public Dictionary<string, byte[]> Extensions { get; } = [];

    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, long length)
    {
        var taken = length >= 0 && length <= rest.Length ? rest[..(int)length] : throw new DamagedIndexException();
        rest = rest[taken.Length..];
        return taken;
    }

    public static uint Number(ref ReadOnlySpan<byte> rest) => BinaryPrimitives.ReadUInt32BigEndian(Take(ref rest, 4));

    // With index.skipHash the checksum is all zeros.
    private ReadOnlySpan<byte> WithoutChecksum(ReadOnlySpan<byte> trailer)
    {
        var content = Take(ref trailer, trailer.Length - _format.IdLength());
        using var checksum = FileChecksum.Start(_format);
        checksum.AppendData(content);
        return !trailer.ContainsAnyExcept((byte)0) || trailer.SequenceEqual(checksum.GetHashAndReset())
            ? content
            : throw new DamagedIndexException();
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
        var field = BinaryPrimitives.ReadUInt16BigEndian(Take(ref rest, 2));
        var extended = Take(ref rest, (field & IndexWriter.ExtendedFlag) != 0 ? 2 : 0);
        var flags = ((IndexFlags)field & (IndexFlags.AssumeUnchanged | IndexFlags.Stage)) |
            (IndexFlags)(extended.IsEmpty ? 0 : extended[0] << 24);
        var prefix = Version == 4 ? ReadSharedPrefix(ref rest) : [];
        var name = Take(ref rest, rest.IndexOf((byte)0));
        Take(ref rest, Version == 4 ? 1 : 8 - ((StatLength + id.Bytes.Length + 2 + extended.Length + name.Length) % 8));
        return new IndexEntry(new ByteString([.. prefix, .. name]), mode, id, status, flags);
    }

    // Version 4 stores how many bytes to drop from the end of the previous path.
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
}
