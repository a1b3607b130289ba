using System.Text;
using CsCheck;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Storage;
using GitClone.Core.Tests.Objects.Checks;

namespace GitClone.Core.Tests.Packs.Indexing;

public sealed class PackIndexerTests : IDisposable
{
    private const int Blob = 3;
    private const int RefDelta = 7;

    private readonly TestOperation _test = new();
    private int _packs;

    [Theory]
    [InlineData("--delta-base-offset")]
    [InlineData("--no-reuse-delta")]
    public void The_index_is_gits_byte_for_byte(string style)
    {
        var bytes = Git.Execute(Samples.Medium, ["pack-objects", "--all", "--stdout", style]).EnsureSuccess().Output;
        var pack = Index(bytes);
        Git.Run(_test.Scratch.Root, "index-pack", "-o", "git.idx", pack.Path);
        Assert.Equal(
            File.ReadAllBytes(_test.Scratch.PathOf("git.idx")), File.ReadAllBytes(PackFile.IndexPath(pack.Path)));
        Assert.True(pack.IsSelfContained && pack.IsClosed(_ => false));
    }

    [Fact]
    public void Ref_deltas_resolve_in_any_order() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            List<byte[]> contents = ["base"u8.ToArray()];
            List<byte[]> entries = [PackBytes.Entry(Blob, contents[0])];
            for (var number = 0; number < 200; number++)
            {
                var source = contents[random.Next(Math.Max(0, contents.Count - 5), contents.Count)];
                entries.Add(Append(source, Encoding.ASCII.GetBytes($" {number}"), out var result));
                contents.Add(result);
            }

            var pack = Index(PackBytes.Pack([.. entries.OrderBy(_ => random.Next())]));
            Assert.All(contents, content => Assert.Equal(ObjectKind.Blob, pack.KindOf(IdOf(content))));
        },
        seed: "0000000000001",
        iter: 10,
        threads: 1);

    [Fact]
    public void A_chain_of_any_length_is_resolved_and_read()
    {
        var content = new byte[8];
        List<byte[]> entries = [PackBytes.Entry(Blob, content)];
        Span<byte> header = stackalloc byte[EntryHeader.MaxLength];
        for (var number = 1L; number <= 100_000; number++)
        {
            content = BitConverter.GetBytes(number);
            byte[] delta = [8, 8, 8, .. content];
            var length = EntryHeader.Write(header, EntryType.OffsetDelta, delta.Length, entries[^1].Length);
            entries.Add([.. header[..length], .. PackBytes.Deflate(delta)]);
        }

        using var store = Store(Index(PackBytes.Pack(entries)));
        using var reader = store.OpenReader();
        Assert.Equal(content, reader.Read(IdOf(content), ObjectKind.Blob).ToArray());
    }

    [Fact]
    public void A_thin_pack_needs_its_bases_from_the_store()
    {
        var thin = PackBytes.Pack([Append("base"u8.ToArray(), "!"u8.ToArray(), out var result)]);
        Assert.Equal(ErrorId.CorruptData, Assert.Throws<CloneException>(() => Index(thin)).Id);

        using var store = Store(Index(PackBytes.Pack([PackBytes.Entry(Blob, "base"u8.ToArray())])));
        var pack = Index(thin, store);
        Assert.False(pack.IsSelfContained);
        store.AddQuarantinedPack(pack.Path);
        var whole = _test.Scratch.PathOf("whole.pack");
        store.WritePack([IdOf(result)], whole, _test.Operation);
        Assert.Equal(ObjectKind.Blob, Index(File.ReadAllBytes(whole)).KindOf(IdOf(result)));
    }

    [Fact]
    public void Salvage_loses_only_what_the_damage_touches() => Gen.Int.Sample(
        seed =>
        {
            var random = new Random(seed);
            var contents = Enumerable.Range(0, 50).Select(_ => random.GetItems<byte>([1, 2, 3, 4], 3000)).ToList();
            var entries = contents.ConvertAll(content => PackBytes.Entry(Blob, content));
            var bytes = PackBytes.Pack(entries);
            var hit = random.Next(entries.Count - 1);
            bytes[12 + entries.Take(hit).Sum(entry => entry.Length) + random.Next(3, entries[hit].Length)] ^= 0x55;
            var path = NextPath();
            File.WriteAllBytes(path, bytes[..^30]);

            var pack = PackIndexer.Salvage(path, new IndexingOptions(ObjectFormat.Sha1), _test.Operation);

            var kept = contents.SkipLast(1).Where((_, number) => number != hit).Select(IdOf);
            Assert.Subset(pack.Objects().Select(found => found.Id).ToHashSet(), kept.ToHashSet());
            Assert.Subset(contents.Select(IdOf).ToHashSet(), pack.Objects().Select(found => found.Id).ToHashSet());
        },
        seed: "0000000000002",
        iter: 20,
        threads: 1);

    [Fact]
    public void A_tree_that_names_a_blob_as_a_tree_is_corrupt()
    {
        byte[] tree = [.. "40000 d\0"u8, .. IdOf([]).Bytes];
        var pack = PackBytes.Pack([PackBytes.Entry(2, tree), PackBytes.Entry(Blob, [])]);
        Assert.Equal(ErrorId.CorruptData, Assert.Throws<CloneException>(() => Index(pack)).Id);
    }

    [Fact]
    public void Sizes_in_headers_are_not_believed()
    {
        byte[] count = [.. "PACK\0\0\0\x02"u8, 0xFF, 0xFF, 0xFF, 0xFF];
        var blob = PackBytes.Pack([PackBytes.Entry(Blob, [1], claimedSize: 1L << 50)]);
        byte[] delta = [1, 0x80, 0x80, 0x80, 0x80, 0x04, 1, 1];
        var result = PackBytes.Pack(
            [PackBytes.Entry(Blob, [1]), PackBytes.Entry(RefDelta, delta, IdOf([1]).Bytes.ToArray())]);
        Assert.Equal(
            [ErrorId.LimitExceeded, ErrorId.CorruptData, ErrorId.CorruptData],
            new[] { count, blob, result }.Select(bytes => Assert.Throws<CloneException>(() => Index(bytes)).Id));
    }

    [Fact]
    public void Offsets_beyond_two_gigabytes_are_written_as_git_reads_them()
    {
        long[] offsets = [12, int.MaxValue, 1L << 31, 5L << 32];
        var table = new EntryTable();
        Array.ForEach(offsets,
            offset => table.Add(new() { Offset = offset, Id = IdAt(offset), Kind = ObjectKind.Blob }));
        var path = _test.Scratch.PathOf("large.idx");
        PackIndexWriter.Write(table, ObjectId.Zero(ObjectFormat.Sha1), path, flushToDisk: false);

        var shown = Git.Execute(Samples.Basic, ["show-index"], File.ReadAllBytes(path)).EnsureSuccess().Lines;
        Assert.Equal(offsets.Select(offset => $"{offset} {IdAt(offset)} (00000000)").Order(), shown.Order());
        using var index = PackIndex.Open(path, ObjectFormat.Sha1);
        Assert.Equal(offsets, offsets.Select(offset => index.Find(IdAt(offset))));

        static ObjectId IdAt(long offset) => IdOf(BitConverter.GetBytes(offset));
    }

    [Fact]
    public void Skipping_what_the_previous_tree_had_loses_no_link()
    {
        var entry = Gen.Select(Gen.OneOfConst("100644", "40000"), Gen.String[Gen.Char["ab"], 1, 3], Gen.Byte[0, 9]);
        entry.List[0, 12].List[1, 8].Sample(
            trees =>
            {
                using var links = new LinkSet(ObjectFormat.Sha1);
                var collector = new LinkCollector(links, ObjectFormat.Sha1, new HashSet<ObjectId>());
                foreach (var tree in trees)
                {
                    byte[] content = [.. tree.OrderBy(item => item.Item2).SelectMany(item =>
                        Encoding.ASCII.GetBytes($"{item.Item1} {item.Item2}\0")
                            .Concat(IdOf([item.Item3]).Bytes.ToArray()))];
                    collector.CollectTree(content);
                }

                var expected = trees.SelectMany(tree => tree)
                    .Select(item => (item.Item1 == "40000" ? ObjectKind.Tree : ObjectKind.Blob, IdOf([item.Item3])))
                    .ToHashSet();
                return expected.SetEquals(links.TakeAll(_ => true).Select(link => (link.Kind, link.Id)));
            },
            seed: "0000000000003",
            iter: 2000);
    }

    public void Dispose() => _test.Dispose();

    private static ObjectId IdOf(byte[] blob) => ObjectHashing.Compute(ObjectFormat.Sha1, ObjectKind.Blob, blob);

    private static byte[] Append(byte[] source, byte[] tail, out byte[] result)
    {
        result = [.. source, .. tail];
        byte[] copy = [0xB0, (byte)source.Length, (byte)(source.Length >> 8)];
        byte[] delta = [.. Size(source.Length), .. Size(result.Length), .. copy, (byte)tail.Length, .. tail];
        return PackBytes.Entry(RefDelta, delta, IdOf(source).Bytes.ToArray());

        static byte[] Size(int size) => [(byte)(size | 0x80), (byte)(size >> 7)];
    }

    private string NextPath() => _test.Scratch.PathOf($"{++_packs}.pack");

    private IndexedPack Index(byte[] bytes, IObjectSource? bases = null) => PackIndexer.Index(
        new MemoryStream(bytes), NextPath(), new IndexingOptions(ObjectFormat.Sha1) { Bases = bases }, _test.Operation);

    private ObjectStore Store(IndexedPack pack)
    {
        var store = new ObjectStore(_test.Scratch.PathOf("objects"), ObjectFormat.Sha1);
        store.AddQuarantinedPack(pack.Path);
        return store;
    }
}
