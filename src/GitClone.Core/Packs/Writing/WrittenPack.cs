using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.Packs.Writing;

internal record struct WrittenEntry(ObjectId Id) : IHasObjectId
{
    public uint Crc { get; set; }

    public long Offset { get; set; }
}

/// <summary>A pack that <see cref="PackWriter"/> has made. Its ids are those that its sources claim.</summary>
internal sealed class WrittenPack(string path, ObjectId checksum, ObjectTable<WrittenEntry> entries) : IPackEntries
{
    public ObjectId Checksum => checksum;

    public int Count => entries.Count;

    public bool IsListed(int number) => true;

    public IndexedEntry EntryAt(int number)
    {
        ref var entry = ref entries[number];
        return new IndexedEntry(entry.Id, entry.Crc, entry.Offset);
    }

    /// <summary>Indexes the pack without hashing its objects, and flushes both files. For verified sources.</summary>
    public void TrustAndIndex()
    {
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, PackFile.Sharing);
        using var flush = new BackgroundFlush(file);
        flush.Start();
        PackIndexWriter.Write(this, checksum, PackFile.IndexPath(path), flushToDisk: true);
        flush.Wait();
    }

    /// <summary>Indexes the pack as if it had been received. Throws CorruptData if an object has another id.</summary>
    public IndexedPack VerifyAndIndex(IndexingOptions options, Operation operation)
    {
        var indexed = PackIndexer.Index(null, path, options, operation);
        var impostor = entries.All().FirstOrDefault(entry => indexed.KindOf(entry.Id) == ObjectKind.None).Id;
        return impostor.IsZero
            ? indexed
            : throw CloneException.Corrupt($"What is stored as the object {impostor} has another id.");
    }
}
