using System.Buffers.Binary;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>Writes the version 2 index of a pack's resolved entries; <see cref="PackIndex"/> has the layout.</summary>
internal static class PackIndexWriter
{
    public static void Write(EntryTable table, in ObjectId packChecksum, string path, bool flushToDisk)
    {
        var order = SortById(table);
        using var file = new ChecksummedFile(path, packChecksum.Format);
        file.Write(PackIndex.Signature);
        for (int first = 0, count = 0; first < 256; first++)
        {
            while (count < order.Length && order[count] >> 56 == (ulong)first)
            {
                count++;
            }

            file.WriteWord((uint)count);
        }

        foreach (var key in order)
        {
            file.Write(table[(int)key].Id.Bytes);
        }

        foreach (var key in order)
        {
            file.WriteWord(table[(int)key].Crc);
        }

        WriteOffsets(table, order, file);
        file.Write(packChecksum.Bytes);
        file.Finish(flushToDisk);
    }

    private static void WriteOffsets(EntryTable table, ReadOnlySpan<ulong> order, ChecksummedFile file)
    {
        var large = new List<long>();
        foreach (var key in order)
        {
            var offset = table[(int)key].Offset;
            file.WriteWord(
                offset < PackIndex.LargeOffsetFlag ? (uint)offset : PackIndex.LargeOffsetFlag | (uint)large.Count);
            if (offset >= PackIndex.LargeOffsetFlag)
            {
                large.Add(offset);
            }
        }

        foreach (var offset in large)
        {
            file.WriteWord((uint)(offset >> 32));
            file.WriteWord((uint)offset);
        }
    }

    // A key is the id's first four bytes above the entry's number, so most of the order comes from sorting integers.
    private static Span<ulong> SortById(EntryTable table)
    {
        var all = new ulong[table.Count];
        var count = 0;
        for (var number = 0; number < table.Count; number++)
        {
            if (table[number].IsResolved && !table[number].IsExternal)
            {
                ulong prefix = BinaryPrimitives.ReadUInt32BigEndian(table[number].Id.Bytes);
                all[count++] = (prefix << 32) | (uint)number;
            }
        }

        Array.Sort(all, 0, count);
        for (int start = 0, end = 1; start < count; start = end++)
        {
            while (end < count && all[end] >> 32 == all[start] >> 32)
            {
                end++;
            }

            if (end - start > 1)
            {
                SortTies(table, all.AsSpan(start..end));
            }
        }

        return all.AsSpan(0, count);
    }

    private static void SortTies(EntryTable table, Span<ulong> keys) => keys.Sort((left, right) =>
        ObjectId.Compare(table[(int)left].Id, table[(int)right].Id) is not 0 and var order
            ? order
            : left.CompareTo(right));
}
