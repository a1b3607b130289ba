using System.Buffers.Binary;
using System.IO.Hashing;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;

namespace GitClone.Core.Tests.Fuzzing;

public class RefFuzzTests : FuzzTest
{
    private const int FooterLength = 68;

    private static readonly ObjectId Id = ObjectId.Parse("4b825dc642cb6eb9a060e54bf8d69288fbee4904");

    [Fact]
    public void Reftables()
    {
        var main = ByteString.FromText("refs/heads/main");
        List<RefEntry> refs =
        [
            new(RefName.Head, default, null, main), new(main, Id), new(ByteString.FromText("refs/tags/v1"), Id, Id),
        ];
        var log = LogRecord.From(
            new RefMove(main, ObjectId.Zero(Id.Format), Id), new ReflogStamp("A", "a@b", 1, 0, "clone"), 1);
        using var file = new MemoryStream();
        new TableWriter(file, Id.Format, new Table(1, 1, refs, [log])).Write();
        var (blocks, footer) = (file.ToArray()[..^FooterLength], file.ToArray()[^FooterLength..]);
        Fuzz(5000, random => Reseal([.. random.Mutate(blocks), .. random.Seldom(8, footer)]), bytes =>
        {
            var table = new TableReader(bytes, Id.Format);
            Assert.InRange(table.ReadRefs().Count, 0, bytes.Length);
            table.ReadLogs();
        });
    }

    [Fact]
    public void Packed_refs() => Fuzz(
        2000,
        Texts($"# pack-refs with: peeled fully-peeled sorted \n{Id} refs/heads/main\n{Id} refs/tags/v1\n^{Id}\n"),
        bytes =>
        {
            File.WriteAllBytes(Test.Scratch.PathOf("packed-refs"), bytes);
            var packed = PackedRefs.Read(Test.Scratch.PathOf("packed-refs"), Id.Format);
            Assert.All(packed.Refs, entry => Assert.Equal(Id.Format, entry.Id.Format));
        });

    [Fact]
    public void Loose_refs() => Fuzz(1500, Texts($"{Id}\n", "ref: refs/heads/main\n"), bytes =>
    {
        File.WriteAllBytes(Test.Scratch.PathOf("HEAD"), bytes);
        LooseRef.Read(Test.Scratch.PathOf("HEAD"), RefName.Head);
    });

    [Fact]
    public void Refspecs() => Fuzz(4000, Texts("+refs/heads/*:refs/r/*", "^refs/heads/m*n", "main:a/b"), bytes =>
    {
        var main = ByteString.FromText("refs/heads/main");
        var refspec = Refspec.Parse(TextOf(bytes));
        _ = refspec.Prefixes;
        refspec.Covers(main);
        Refspec.Map([refspec], [new RefEntry(main, Id)]);
    });

    private static byte[] Reseal(byte[] table)
    {
        if (table.Length >= FooterLength)
        {
            BinaryPrimitives.WriteUInt32BigEndian(
                table.AsSpan(^4), Crc32.HashToUInt32(table.AsSpan(^FooterLength..^4)));
        }

        return table;
    }
}
