using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.Packs;

public sealed class ReaderReuseTests
{
    [Fact]
    public void A_reader_for_one_object_allocates_no_inflater_of_its_own()
    {
        using var store = new ObjectStore(Path.Join(Samples.Medium, "objects"), ObjectFormat.Sha1);
        var commit = ObjectId.Parse(Git.Run(Samples.Medium, "rev-parse", "HEAD"));
        Assert.True(store.IsPacked(commit));
        Read();

        var before = GC.GetAllocatedBytesForCurrentThread();
        Read();

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20_000);

        void Read()
        {
            using var reader = store.OpenReader();
            reader.Read(commit, ObjectKind.Commit);
        }
    }
}
