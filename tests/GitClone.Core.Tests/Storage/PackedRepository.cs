using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Storage;
using GitClone.Core.Tests.Objects.Checks;

namespace GitClone.Core.Tests.Storage;

/// <summary>A bare repository that gets one pack at a time, as updates leave them.</summary>
internal sealed class PackedRepository : IDisposable
{
    private int _blobs;

    public PackedRepository(ObjectFormat format = ObjectFormat.Sha1)
    {
        Root = Test.Scratch.PathOf("ours.git");
        Git.Run(Test.Scratch.Root, "init", "-q", "--bare", $"--object-format={format.GitName()}", Root);
    }

    public TestOperation Test { get; } = new();

    public string Root { get; }

    public Repository Repository => Repository.TryOpen(Root)!;

    public string PackDirectory => Path.Join(Root, "objects", "pack");

    public void Dispose() => Test.Dispose();

    public string[] Files(string pattern = "*") =>
        [.. Directory.GetFiles(PackDirectory, pattern).Order(StringComparer.Ordinal)];

    /// <summary>Each pack holds one new blob that nothing refers to.</summary>
    public List<string> AddPacks(int count, bool isPromisor = false) =>
    [
        .. Enumerable.Range(0, count)
            .Select(_ => Add(PackBytes.Pack([PackBytes.Entry(3, BlobContent(_blobs++))]), isPromisor)),
    ];

    public static byte[] BlobContent(int number) => Encoding.ASCII.GetBytes($"blob {number}\n");

    public static ObjectId BlobId(int number) =>
        ObjectHashing.Compute(ObjectFormat.Sha1, ObjectKind.Blob, BlobContent(number));

    public string Add(byte[] pack, bool isPromisor = false)
    {
        var options = new IndexingOptions(ObjectFormat.Sha1) { ChecksLinks = false };
        var path = Test.Scratch.PathOf("new.pack");
        var indexed = PackIndexer.Index(new MemoryStream(pack), path, options, Test.Operation);
        return PackFolder.Install(indexed.Path, indexed.Checksum!.Value, PackDirectory, isPromisor);
    }

    public bool Maintain()
    {
        var repository = Repository;
        return Maintenance.Run(repository, repository.Config, Test.Scratch.PathOf("scratch"), Test.Operation);
    }

    /// <summary>The id, kind and size of every object, reachable or not, as git reports them.</summary>
    public string ObjectsByGit() => Git.Run(Root, "cat-file", "--batch-all-objects", "--batch-check");
}
