using System.Runtime.InteropServices;

namespace GitClone.Core.Foundation;

/// <summary>
/// Sorts and searches integer keys, such as offsets in packs. The platform's methods for that are not precompiled, and
/// take many times as long on a pack's worth of objects.
/// </summary>
internal static class SortedKeys
{
    private const int DigitBits = 11;
    private const int DigitMask = (1 << DigitBits) - 1;

    /// <summary>A stable radix sort of the keys themselves. It returns the index that each key had before.</summary>
    public static int[] Sort(Span<long> keys)
    {
        var result = new int[keys.Length];
        ulong varying = 0;
        for (var at = 0; at < keys.Length; at++)
        {
            result[at] = at;
            varying |= (ulong)(keys[at] ^ keys[0]);
        }

        // Arrays of this size would stay in the host's heap until its next full collection.
        using var keyMemory = new NativeBuffer(checked(keys.Length * sizeof(long)));
        using var orderMemory = new NativeBuffer(keys.Length * sizeof(int));
        var from = new Table(keys, result);
        var to = new Table(
            MemoryMarshal.Cast<byte, long>(keyMemory.Span), MemoryMarshal.Cast<byte, int>(orderMemory.Span));
        for (var shift = 0; shift < 64; shift += DigitBits)
        {
            if (((varying >> shift) & DigitMask) != 0)
            {
                Distribute(from, shift, to);
                var emptied = from;
                from = to;
                to = emptied;
            }
        }

        from.Keys.CopyTo(keys);
        from.Order.CopyTo(result);
        return result;
    }

    /// <summary>The index of a key among sorted ones, or -1. It is quick if that is near the given index.</summary>
    public static int FindNear(this long[] keys, int near, long key)
    {
        long low = near, high = Math.Min(near, keys.Length - 1);
        for (var step = 1L; low > 0 && keys[low] > key; step *= 2)
        {
            (low, high) = (Math.Max(0, low - step), low);
        }

        for (var step = 1L; high < keys.Length - 1 && keys[high] < key; step *= 2)
        {
            (low, high) = (high, Math.Min(keys.Length - 1, high + step));
        }

        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = keys[middle] < key ? (middle + 1, high) : (low, middle);
        }

        return low == high && keys[low] == key ? (int)low : -1;
    }

    private static void Distribute(Table from, int shift, Table to)
    {
        var keys = from.Keys;
        Span<int> starts = stackalloc int[DigitMask + 2];
        starts.Clear();
        foreach (var key in keys)
        {
            starts[DigitOf(key, shift) + 1]++;
        }

        for (var digit = 1; digit < starts.Length; digit++)
        {
            starts[digit] += starts[digit - 1];
        }

        for (var at = 0; at < keys.Length; at++)
        {
            var place = starts[DigitOf(keys[at], shift)]++;
            to.Keys[place] = keys[at];
            to.Order[place] = from.Order[at];
        }
    }

    // Turning the sign over puts negative keys first.
    private static int DigitOf(long key, int shift) => (int)((key ^ long.MinValue) >>> shift) & DigitMask;

    private readonly ref struct Table(Span<long> keys, Span<int> order)
    {
        public Span<long> Keys { get; } = keys;

        public Span<int> Order { get; } = order;
    }
}
