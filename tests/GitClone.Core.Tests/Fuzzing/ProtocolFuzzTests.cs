using System.Runtime.CompilerServices;
using System.Text;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Protocol.Dumb;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Protocol.Smart;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.Fuzzing;

public class ProtocolFuzzTests : FuzzTest
{
    private const string Id = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";
    private const string Flush = "0000";
    private const string Delimiter = "0001";

    private static readonly string[] Version0 =
    [
        "# service=git-upload-pack\n", Flush, "version 1\n",
        $"{Id} HEAD\0multi_ack side-band-64k shallow symref=HEAD:refs/heads/main object-format=sha1 agent=git/2\n",
        $"{Id} refs/heads/main\n", $"{Id} refs/tags/v1\n", $"{Id} refs/tags/v1^{{}}\n", $"shallow {Id}\n", Flush,
    ];

    private static readonly string[] Version2 =
    [
        "version 2\n", "agent=git/2\n", "ls-refs=unborn\n", "fetch=shallow filter\n", "object-format=sha1\n", Flush,
        $"{Id} HEAD symref-target:refs/heads/main\n", $"{Id} refs/heads/main\n",
        $"{Id} refs/tags/v1 peeled:{Id}\n", Flush,
    ];

    private static readonly string[] Pack = ["\u0002Counting\r", "\u0001PACK", "\u0001", "\u0001more", Flush];

    [Fact]
    public void Packets() => Fuzz(3000, random => random.Mutate(Frame(random, Version0)), bytes =>
    {
        using var packets = new PacketReader(new MemoryStream([.. bytes, .. "0000"u8]));
        for (var flushes = 0; flushes < 2; flushes += packets.Read() == PacketKind.Flush ? 1 : 0)
        {
            Assert.InRange(packets.Payload.Length, 0, bytes.Length);
        }
    });

    [Fact]
    public void Advertisements() => Fuzz(6000, random => Frame(random, random.Pick([Version0, Version2])), bytes =>
    {
        using var packets = new PacketReader(new MemoryStream(bytes));
        var reader = new AdvertisementReader(packets);
        var server = reader.ReadHandshake(out var listed);
        listed ??= reader.ReadRefList(server);
        Assert.All(listed.Refs, entry => Assert.Equal(listed.Format, entry.Id.Format));
    });

    [Fact]
    public void Answers_in_version_0() => FuzzAnswer(
        [$"shallow {Id}\n", $"unshallow {Id}\n", Flush, $"ACK {Id} common\n", $"ACK {Id}\n", "NAK\n", .. Pack],
        answer => answer.ReadVersion0());

    [Fact]
    public void Answers_in_version_2() => FuzzAnswer(
        [
            "shallow-info\n", $"shallow {Id}\n", $"unshallow {Id}\n", Delimiter,
            "packfile-uris\n", $"{Id} https://example.com/a.pack\n", Delimiter, "packfile\n", .. Pack,
        ],
        answer => answer.ReadSections(isFramed: false));

    [Fact]
    public void Dumb_ref_lists() => Fuzz(
        4000,
        Texts($"{Id}\trefs/heads/main\n{Id}\trefs/tags/v1\n{Id}\trefs/tags/v1^{{}}\n|ref: refs/heads/main\n"),
        bytes =>
        {
            var cut = bytes.AsSpan().LastIndexOf((byte)'|') + 1;
            var listed = RefListFile.Parse(bytes.AsSpan(0, Math.Max(0, cut - 1)), () => bytes[cut..]);
            Assert.All(listed.Refs, entry => Assert.Equal(listed.Format, entry.Id.Format));
        });

    [Fact]
    public void Lfs_pointers() => Fuzz(
        5000,
        Texts($"version https://git-lfs.github.com/spec/v1\noid sha256:{new string('a', 64)}\nsize 12345\n"),
        bytes => Assert.True(LfsPointer.TryParse(bytes) is not { } pointer ||
            (pointer.Size >= 0 && pointer.Oid.Length == 64 && pointer.Oid.All(char.IsAsciiHexDigit))));

    [Fact]
    public void Filters() => Fuzz(
        4000,
        Texts("blob:limit=10k", "tree:2", "object:type=blob", "sparse:oid=main:a", "combine:blob:none+tree%3A1"),
        bytes => ObjectFilter.Parse(TextOf(bytes)).Omits(ObjectKind.Blob, 1, 1));

    /// <summary>Damages lines before framing them, and now and then their order or the framing too.</summary>
    private static byte[] Frame(Random random, string[] lines)
    {
        var packets = lines
            .Select(line => random.Next(40) == 0 ? random.Pick([.. lines, "ERR no\n", "\u0003no\n"]) : line)
            .Select(line => line is Flush or Delimiter
                ? Encoding.ASCII.GetBytes(line)
                : WithLength(random.Seldom(lines.Length, Encoding.ASCII.GetBytes(line))));
        return random.Seldom(8, [.. packets.SelectMany(packet => packet)]);
    }

    private static byte[] WithLength(byte[] payload) =>
        [.. Encoding.ASCII.GetBytes($"{payload.Length + 4:x4}"), .. payload];

    private static void FuzzAnswer(
        string[] lines, Action<FetchAnswer> read, [CallerMemberName] string name = "") => Fuzz(
        3000,
        random => Frame(random, lines),
        bytes =>
        {
            using var packets = new PacketReader(new MemoryStream(bytes));
            read(new FetchAnswer(packets, ObjectFormat.Sha1, new Drain()));
        },
        name);

    private sealed class Drain : IFetchTarget
    {
        public string GitDirectory => throw new NotSupportedException();

        public string DownloadDirectory => throw new NotSupportedException();

        public ObjectStore Objects => throw new NotSupportedException();

        public void UpdateShallow(IReadOnlyList<ObjectId> shallow, IReadOnlyList<ObjectId> unshallow) =>
            Assert.All(shallow.Concat(unshallow), id => Assert.Equal(ObjectFormat.Sha1, id.Format));

        public void ReceivePack(Stream pack) => pack.CopyTo(Stream.Null);

        public void AdoptPack(string path) => throw new NotSupportedException();

        public void ExpectPack(string checksum, string url) => Assert.True(checksum.All(char.IsAsciiHexDigit));
    }
}
