using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Streaming;
using GitClone.Core.Objects;
using static GitClone.Core.Tests.Checkout.CheckoutRig;

namespace GitClone.Core.Tests.Checkout;

/// <summary>What is staged during the download must never show in a work tree that would otherwise lack it.</summary>
public sealed class StreamingCheckoutTests : IDisposable
{
    private readonly CheckoutRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("..")]
    [InlineData(".git")]
    [InlineData("../hooks")]
    public void An_unsafe_name_is_not_staged(string name)
    {
        var inner = _rig.Source.WriteTree(("100644", "planted", _rig.Source.WriteBlob("x")));
        _rig.CommitTree(_rig.Source.WriteTree(("40000", name, inner)));

        using var streaming = _rig.StreamPack(_rig.Options());

        Assert.Empty(Directory.GetFiles(_rig.Scratch.Root, "planted", SearchOption.AllDirectories));
    }

    [Fact]
    public void Of_colliding_files_only_the_last_appears()
    {
        _rig.Commit(Change.Text("d/NAME", "first"), Change.Text("d/name", "last"), Change.Text("d/other", "other"));

        var outcome = _rig.Checkout(_rig.Options() with { Rules = PathRules.Windows }, streamSeed: 1);

        Assert.Equal(["d/NAME", "d/name"], Texts(outcome.Collisions));
        Assert.Equal(["name", "other"], Directory.GetFiles(_rig.PathOf("d")).Select(Path.GetFileName).Order());
        Assert.Equal("last", _rig.Read("d/name"));
    }

    [Fact]
    public void A_file_of_the_user_stays_and_one_that_fails_is_absent()
    {
        _rig.Settings.Add("filter.absent.required=true");
        _rig.Commit(
            Change.Text(".gitattributes", "raw filter=absent\n"),
            Change.Text("d/raw", "unfiltered"),
            Change.Text("d/fine", "fine"),
            Change.Text("mine", "theirs"));
        var options = _rig.Options();
        _rig.Write("mine", "mine");

        var outcome = _rig.Checkout(options, streamSeed: 1);

        Assert.Equal(["d/raw"], FailedPaths(outcome));
        Assert.Equal(("mine", "fine"), (_rig.Read("mine"), _rig.Read("d/fine")));
        Assert.False(File.Exists(_rig.PathOf("d/raw")));
    }

    [Fact]
    public void With_autocrlf_files_are_staged_converted_and_attributes_still_decide()
    {
        _rig.Settings.Add("core.autocrlf=true");
        _rig.Commit(
            Change.Text(".gitattributes", "lf eol=lf\nraw -text\nforced text\n"),
            Change.Text("plain", "plain\n"),
            Change.Text("lf", "lf\n"),
            Change.Text("raw", "raw\n"),
            Change.Text("mixed", "a\r\nb\n"),
            Change.Text("forced", "\0\n"));
        using (var streaming = _rig.StreamPack(_rig.Options()))
        {
            Assert.Equal("plain\r\n".Length, streaming!.Staging.Folder.Status("plain"u8).Size);
        }

        _rig.Checkout(_rig.Options(), streamSeed: 1);

        string[] names = ["plain", "lf", "raw", "mixed", "forced"];
        Assert.Equal(["plain\r\n", "lf\n", "raw\n", "a\r\nb\n", "\0\r\n"], names.Select(_rig.Read));
    }

    [Fact]
    public void A_blob_that_arrives_after_the_checkout_began_is_not_staged()
    {
        _rig.Commit(Change.Text("late", "late"));
        var options = _rig.Options();
        using var objects = _rig.OpenObjects();
        using var reader = objects.OpenReader();
        var streaming = StreamingCheckout.Start(options)!;
        Deliver("main", ObjectKind.Commit);
        Deliver("main^{tree}", ObjectKind.Tree);
        using var checkout = WorkTreeCheckout.Plan(options, objects, _rig.Operation, streaming);
        checkout.Finish(objects);

        Deliver("main:late", ObjectKind.Blob);

        Assert.Empty(streaming.Staging.Folder.List());

        void Deliver(string name, ObjectKind kind)
        {
            var id = ObjectId.Parse(_rig.Source.Run("rev-parse", name));
            streaming.Arrived(id, kind, reader.Read(id, kind));
        }
    }
}
