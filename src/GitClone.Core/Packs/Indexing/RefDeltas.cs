using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// Resolves ref deltas, whose base may come later or from outside the pack, and all that builds on them.
/// </summary>
internal static class RefDeltas
{
    public static void Resolve(IndexingJob job, DeltaWorkers workers)
    {
        var bases = job.Options.Bases;
        var entries = job.Table.Count;
        while (job.Resolved < entries)
        {
            var before = job.Resolved;
            workers.Finish(Gather(job.Table, entries, unresolved: entries - before));
            if (job.Resolved == before && (bases is null || !AddExternalBases(job.Table, entries, bases)))
            {
                return;
            }
        }
    }

    private static DeltaBatch Gather(EntryTable table, int entries, int unresolved)
    {
        EntryLookup? lookup = null;
        for (var number = 0; number < entries; number++)
        {
            if (table[number].AwaitsBase)
            {
                table[number].Base = (lookup ??= new EntryLookup(table)).NumberOf(table[number].Id);
            }
        }

        // A node is needed for each unresolved entry and for the bases that it builds on, but never two for one entry.
        var batch = new DeltaBatch(table, 0);
        batch.Expect(Math.Min(table.Count, 2 * unresolved));
        for (var number = 0; number < entries; number++)
        {
            if (!table[number].IsResolved)
            {
                batch.Add(number);
            }
        }

        return batch;
    }

    private static bool AddExternalBases(EntryTable table, int entries, IObjectSource bases)
    {
        using var reader = bases.OpenReader();
        var added = new HashSet<ObjectId>();
        for (var number = 0; number < entries; number++)
        {
            var id = table[number].Id;
            if (table[number].AwaitsBase && !added.Contains(id) && reader.TryReadHeader(id, out var kind, out _))
            {
                added.Add(id);
                var type = (EntryType)kind;
                table.Add(new PackEntry { Offset = -1, Id = id, Kind = kind, Type = type, Base = PackEntry.NoBase });
            }
        }

        return added.Count > 0;
    }
}
