using System.Buffers.Binary;
using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs.Reftable;

/// <summary>The content of one table, sorted, and the range of update indexes that it covers.</summary>
internal sealed record Table(ulong FirstIndex, ulong LastIndex, IReadOnlyList<RefEntry> Refs, List<LogRecord> Logs);

/// <param name="Key">The ref's name, NUL, and the update index inverted, so that the newest sorts first.</param>
/// <param name="Data">Old id, new id, name, email, time, zone and message; empty for a deletion.</param>
internal sealed record LogRecord(ByteString Key, byte[] Data)
{
    public const int KeySuffixLength = 9;

    public ByteString RefName => Key.Slice(0, Key.Length - KeySuffixLength);

    public bool IsDeletion => Data.Length == 0;

    public static LogRecord From(RefMove move, ReflogStamp stamp, ulong index)
    {
        byte[] key = [.. move.Name.Span, .. new byte[KeySuffixLength]];
        BinaryPrimitives.WriteUInt64BigEndian(key.AsSpan(^8), ~index);
        var data = new MemoryStream();
        data.Write(move.From.Bytes);
        data.Write(move.To.Bytes);
        data.WriteCounted(ByteString.FromText(stamp.Name));
        data.WriteCounted(ByteString.FromText(stamp.Email));
        data.WriteVarint((ulong)stamp.Time);

        // The specification says minutes, but git stores the four digits of the zone as a number.
        data.WriteFixed((ulong)stamp.Zone, 2);
        data.WriteCounted(ByteString.FromText(stamp.Message + "\n"));
        return new LogRecord(new ByteString(key), data.ToArray());
    }

    public RefMove ToMove(ObjectFormat format)
    {
        var length = format.IdLength();
        return new RefMove(RefName, new ObjectId(Data.AsSpan(0, length)), new ObjectId(Data.AsSpan(length, length)));
    }

    public ReflogEntry ToEntry(ObjectFormat format)
    {
        ReadOnlySpan<byte> rest = Data.AsSpan(2 * format.IdLength());
        TableFields.TakeCounted(ref rest);
        TableFields.TakeCounted(ref rest);
        var time = (long)Math.Min(TableFields.TakeVarint(ref rest), long.MaxValue);
        TableFields.Take(ref rest, 2);
        var message = ByteString.FromBytes(TableFields.TakeCounted(ref rest).TrimEnd((byte)'\n'));
        return new ReflogEntry(ToMove(format), time, message.ToString());
    }

    public LogRecord WithIds(ObjectId from, ObjectId to) =>
        this with { Data = [.. from.Bytes, .. to.Bytes, .. Data.AsSpan(2 * to.Bytes.Length)] };

    /// <summary>The record that hides this one from a newer table.</summary>
    public LogRecord ToDeletion() => this with { Data = [] };
}

internal enum RefValue
{
    Deletion,
    Id,
    IdAndPeeled,
    Symbolic,
}
