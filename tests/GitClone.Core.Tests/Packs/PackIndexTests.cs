using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.Tests.Packs;

public sealed class PackIndexTests
{
    /// <summary>The search guesses from an even spread, which ids with a shared start do not have.</summary>
    [Theory]
    [InlineData(1, 0)]
    [InlineData(5000, 0)]
    [InlineData(5000, 1)]
    [InlineData(5000, 3)]
    [InlineData(5000, 12)]
    public void Every_id_is_found_and_no_other(int count, int sharedBytes)
    {
        using var scratch = new Scratch();
        var random = new Random(count + sharedBytes);
        var ids = Enumerable.Range(0, 2 * count).Select(number =>
        {
            var raw = new byte[20];
            random.NextBytes(raw);
            raw.AsSpan(0, sharedBytes).Fill(number % 3 == 0 ? byte.MinValue : byte.MaxValue);
            return new ObjectId(raw);
        }).ToArray();
        PackIndexWriter.Write(new Entries(ids[..count]), ids[0], scratch.PathOf("a.idx"), flushToDisk: false);

        using var index = PackIndex.Open(scratch.PathOf("a.idx"), ObjectFormat.Sha1);

        Assert.Equal(ids.Select((_, number) => number < count ? number : -1L), ids.Select(id => index.Find(id)));
    }

    private sealed class Entries(ObjectId[] ids) : IPackEntries
    {
        public int Count => ids.Length;

        public bool IsListed(int number) => true;

        public IndexedEntry EntryAt(int number) => new(ids[number], 0, number);
    }
}
