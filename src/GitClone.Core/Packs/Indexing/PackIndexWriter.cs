using System.Buffers.Binary;
using System.Runtime.InteropServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>What an index says about an object.</summary>
internal readonly record struct IndexedEntry(ObjectId Id, uint Crc, long Offset);

/// <summary>A pack's entries by number, in any order.</summary>
internal interface IPackEntries
{
    int Count { get; }

    /// <summary>False for one that the index leaves out.</summary>
    bool IsListed(int number);

    IndexedEntry EntryAt(int number);
}

/// <summary>Writes the version 2 index of a pack's resolved entries; <see cref="PackIndex"/> has the layout.</summary>
internal static class PackIndexWriter
{
    private const int BatchLength = 64;

    public static void Write(IPackEntries entries, in ObjectId packChecksum, string path, bool flushToDisk)
    {
        using var file = new ChecksummedFile(path, packChecksum.Format);
        file.Write(PackIndex.Signature);
        using var keyMemory = new NativeBuffer(checked(entries.Count * sizeof(long)));
        var keys = MemoryMarshal.Cast<byte, long>(keyMemory.Span);
        var order = SortById(entries, keys);
        for (int first = 0, count = 0; first < 256; first++)
        {
            while (count < order.Length && keys[count] >> 24 == first)
            {
                count++;
            }

            file.WriteWord((uint)count);
        }

        // In this order, reading an entry misses the processor's cache. So each is read once, in batches whose misses
        // overlap. The two sorted arrays are used again to hold the CRCs and offsets.
        var crcs = order;
        var offsets = keys;
        var batch = new IndexedEntry[BatchLength];
        for (var start = 0; start < order.Length; start += batch.Length)
        {
            var count = Math.Min(batch.Length, order.Length - start);
            for (var at = 0; at < count; at++)
            {
                batch[at] = entries.EntryAt(order[start + at]);
            }

            for (var at = 0; at < count; at++)
            {
                var (id, crc, offset) = batch[at];
                file.Write(id.Bytes);
                (crcs[start + at], offsets[start + at]) = ((int)crc, offset);
            }
        }

        foreach (var crc in crcs)
        {
            file.WriteWord((uint)crc);
        }

        WriteOffsets(offsets[..order.Length], file);
        file.Write(packChecksum.Bytes);
        file.Finish(flushToDisk);
    }

    private static void WriteOffsets(ReadOnlySpan<long> offsets, ChecksummedFile file)
    {
        var large = new List<long>();
        foreach (var offset in offsets)
        {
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

    // A key is the id's first four bytes, so most of the order comes from sorting integers.
    private static Span<int> SortById(IPackEntries entries, Span<long> keys)
    {
        var count = 0;
        for (var number = 0; number < keys.Length; number++)
        {
            var id = entries.EntryAt(number).Id;
            var isListed = entries.IsListed(number);
            keys[number] = isListed ? BinaryPrimitives.ReadUInt32BigEndian(id.Bytes) : 1L << 32;
            count += isListed ? 1 : 0;
        }

        var order = SortedKeys.Sort(keys).AsSpan(0, count);
        for (int start = 0, end = 1; start < count; start = end++)
        {
            while (end < count && keys[end] == keys[start])
            {
                end++;
            }

            if (end - start > 1)
            {
                SortTies(entries, order[start..end]);
            }
        }

        return order;
    }

    private static void SortTies(IPackEntries entries, Span<int> numbers) => numbers.Sort((left, right) =>
        ObjectId.Compare(entries.EntryAt(left).Id, entries.EntryAt(right).Id) is not 0 and var order
            ? order
            : left.CompareTo(right));
}
