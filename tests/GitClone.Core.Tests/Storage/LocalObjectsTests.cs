using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Tests.Storage;

public sealed class LocalObjectsTests : IDisposable
{
    private readonly TestOperation _test = new();
    private readonly Repository _source;
    private readonly Repository _clone;

    public LocalObjectsTests()
    {
        Samples.Copy(Samples.Basic, _test.Scratch.PathOf("source.git")).WriteBlob("loose");
        _source = Repository.TryOpen(_test.Scratch.PathOf("source.git"))!;
        _clone = _test.Init("clone");
    }

    public void Dispose() => _test.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void All_objects_arrive_linked_or_copied(bool hardLinks)
    {
        _test.Scratch.Write("source.git/objects/pack/tmp_pack_1", "half");
        _test.Scratch.Write("source.git/objects/pack/pack-1.keep", "");
        var pack = Samples.PackOf(_source.GitDirectory);
        var copy = Path.Combine(_clone.ObjectsDirectory, "pack", pack.Name);

        LocalObjects.Copy(_source.ObjectsDirectory, _clone.ObjectsDirectory, hardLinks, _test.Operation);
        LocalObjects.Copy(_source.ObjectsDirectory, _clone.ObjectsDirectory, hardLinks, _test.Operation);

        Assert.Equal(Objects(_source), Objects(_clone));
        Assert.All(Directory.GetFiles(Path.GetDirectoryName(copy)!), file => Assert.Contains(pack.Name[..^5], file));
        pack.LastWriteTimeUtc = DateTime.UnixEpoch;
        Assert.Equal(hardLinks, File.GetLastWriteTimeUtc(copy) == DateTime.UnixEpoch);
    }

    [Fact]
    public void A_cancelled_copy_leaves_no_torn_file_and_can_be_finished()
    {
        using var cancellation = new CancellationTokenSource();
        var operation =
            _test.Operation with { Observer = new Canceller(cancellation), Cancellation = cancellation.Token };
        Assert.ThrowsAny<OperationCanceledException>(
            () => LocalObjects.Copy(_source.ObjectsDirectory, _clone.ObjectsDirectory, false, operation));
        Assert.NotEqual(Objects(_source), Objects(_clone));

        LocalObjects.Copy(_source.ObjectsDirectory, _clone.ObjectsDirectory, false, _test.Operation);
        Assert.Equal(Objects(_source), Objects(_clone));
    }

    [PosixTheory]
    [InlineData("ab", "elsewhere")]
    [InlineData("pack/pack-1.pack", "elsewhere/file")]
    [InlineData("info/alternates", "elsewhere/file")]
    public void A_link_among_the_objects_is_refused(string name, string target)
    {
        _test.Scratch.Write("elsewhere/file", "private");
        File.CreateSymbolicLink(Path.Combine(_source.ObjectsDirectory, name), _test.Scratch.PathOf(target));
        var error = Assert.Throws<CloneException>(
            () => LocalObjects.Copy(_source.ObjectsDirectory, _clone.ObjectsDirectory, true, _test.Operation));
        Assert.Equal(ErrorId.UnsafeContent, error.Id);
        Assert.Empty(Directory.GetFiles(_clone.ObjectsDirectory, "*", SearchOption.AllDirectories));
    }

    [Fact]
    public void Alternates_are_carried_over_as_absolute_paths()
    {
        var root = NativeFiles.RealPath(_test.Scratch.Root);
        _test.Scratch.Write("source.git/objects/info/alternates", "# note\n\n../../one/\n\"../../\\303\\251\\\"\"\n");
        Alternates.Write(_clone.ObjectsDirectory, [Path.Combine(root, "two\nlines")]);

        LocalObjects.Copy(_source.ObjectsDirectory, _clone.ObjectsDirectory, true, _test.Operation);

        Assert.Equal(
            new[] { "two\nlines", "one", "é\"" }.Select(name => Path.Combine(root, name)),
            Alternates.Read(_clone.ObjectsDirectory));
        Alternates.Write(_clone.ObjectsDirectory, []);
        Assert.False(File.Exists(Path.Combine(_clone.ObjectsDirectory, "info", "alternates")));
    }

    private static string Objects(Repository repository) =>
        Git.Run(repository.GitDirectory, "cat-file", "--batch-all-objects", "--batch-check");

    private sealed class Canceller(CancellationTokenSource cancellation) : ICloneObserver
    {
        public void Progress(in ProgressReport report) => cancellation.Cancel();

        public void Warning(string message, Remedy remedy) => Assert.Fail(message);

        public void Verbose(string message)
        {
        }
    }
}
