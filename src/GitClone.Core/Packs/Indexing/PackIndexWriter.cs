using System.Buffers.Binary;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>A pack's entries by number, in any order.</summary>
internal interface IPackEntries
{
    int Count { get; }

    /// <summary>False for one that the index leaves out.</summary>
    bool IsListed(int number);

    ObjectId IdAt(int number);

    uint CrcAt(int number);

    long OffsetAt(int number);
}

/// <summary>Writes the version 2 index of a pack's resolved entries; <see cref="PackIndex"/> has the layout.</summary>
internal static class PackIndexWriter
{
    public static void Write(IPackEntries entries, in ObjectId packChecksum, string path, bool flushToDisk)
    {
        var order = SortById(entries);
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
            var id = entries.IdAt((int)key);
            file.Write(id.Bytes);
        }

        foreach (var key in order)
        {
            file.WriteWord(entries.CrcAt((int)key));
        }

        WriteOffsets(entries, order, file);
        file.Write(packChecksum.Bytes);
        file.Finish(flushToDisk);
    }

    private static void WriteOffsets(IPackEntries entries, ReadOnlySpan<ulong> order, ChecksummedFile file)
    {
        var large = new List<long>();
        foreach (var key in order)
        {
            var offset = entries.OffsetAt((int)key);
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
    private static Span<ulong> SortById(IPackEntries entries)
    {
        var all = new ulong[entries.Count];
        var count = 0;
        for (var number = 0; number < entries.Count; number++)
        {
            if (entries.IsListed(number))
            {
                var id = entries.IdAt(number);
                ulong prefix = BinaryPrimitives.ReadUInt32BigEndian(id.Bytes);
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
                SortTies(entries, all.AsSpan(start..end));
            }
        }

        return all.AsSpan(0, count);
    }

    private static void SortTies(IPackEntries entries, Span<ulong> keys) => keys.Sort((left, right) =>
        ObjectId.Compare(entries.IdAt((int)left), entries.IdAt((int)right)) is not 0 and var order
            ? order
            : left.CompareTo(right));
}
