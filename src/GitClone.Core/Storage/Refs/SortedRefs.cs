namespace GitClone.Core.Storage.Refs;

/// <summary>Lists of refs that are in order of name, with each name once.</summary>
internal static class SortedRefs
{
    /// <summary>
    /// Of two refs with one name the later stays. A list that is already in order is returned as it is.
    /// </summary>
    public static List<RefEntry> From(List<RefEntry> refs)
    {
        var runs = new List<List<RefEntry>>();
        for (int start = 0, end = 1; end <= refs.Count; end++)
        {
            if (end == refs.Count || ByteString.Compare(refs[end - 1].Name, refs[end].Name) >= 0)
            {
                runs.Add(end - start == refs.Count ? refs : refs.GetRange(start, end - start));
                start = end;
            }
        }

        return runs.Count == 0 ? refs : MergeRuns(runs, 0, runs.Count);
    }

    /// <summary>Entries with neither id nor target.</summary>
    public static List<RefEntry> Deletions(IReadOnlyList<ByteString> names)
    {
        var entries = new List<RefEntry>();
        for (var at = 0; at < names.Count; at++)
        {
            entries.Add(new RefEntry(names[at], default));
        }

        return From(entries);
    }

    public static List<RefEntry> Merge(List<RefEntry> older, List<RefEntry> newer)
    {
        var merged = new List<RefEntry>(older.Count + newer.Count);
        for (int left = 0, right = 0; left < older.Count || right < newer.Count;)
        {
            var order = left == older.Count ? 1
                : right == newer.Count ? -1
                : ByteString.Compare(older[left].Name, newer[right].Name);
            merged.Add(order < 0 ? older[left] : newer[right++]);
            left += order <= 0 ? 1 : 0;
        }

        return merged;
    }

    public static RefEntry? Find(List<RefEntry> refs, ByteString name)
    {
        for (int low = 0, high = refs.Count; low < high;)
        {
            var middle = (low + high) / 2;
            var order = ByteString.Compare(refs[middle].Name, name);
            if (order == 0)
            {
                return refs[middle];
            }

            (low, high) = order < 0 ? (middle + 1, high) : (low, middle);
        }

        return null;
    }

    private static List<RefEntry> MergeRuns(List<List<RefEntry>> runs, int start, int count) => count == 1
        ? runs[start]
        : Merge(MergeRuns(runs, start, count / 2), MergeRuns(runs, start + (count / 2), count - (count / 2)));
}
