using System.IO.Compression;
using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;
using GitClone.Core.Tests.Cloning;

namespace GitClone.Core.Tests.Released;

/// <summary>
/// The archive holds what commit 82a0b2f left: a clone with fetched-refs 1, whose update stopped with move record 1
/// after its files and before HEAD; its cache 1; and the remote.
/// </summary>
public sealed class StoredDataTests : CacheBench
{
    private const string Tip = "e773820f9ddfbac8392f42523339d7edadcdce84";

    private readonly RepoBuilder _source;

    public StoredDataTests()
    {
        using var archive = typeof(StoredDataTests).Assembly.GetManifestResourceStream("82a0b2f.zip")!;
        ZipFile.ExtractToDirectory(archive, Test.Scratch.PathOf("ours"));
        _source = Samples.Copy(Test.Scratch.PathOf("ours/repo.git"), Test.Scratch.PathOf("served/stored.git"));
        GitIn(Ours, "config", "remote.origin.url", Stored.Url);
        GitIn(Ours, "config", "core.fileMode", "false");
    }

    private CloneOptions Stored => Plain with { Url = Server.UrlOf("stored.git") };

    [Fact]
    public void A_move_with_record_format_1_is_finished()
    {
        var outcome = UpdateFolder();

        Assert.Equal((CloneStatus.Updated, Tip), (outcome.Status, GitIn(Ours, "rev-parse", "HEAD")));
        Assert.Empty(outcome.Repairs);
        AssertSound();
    }

    [Fact]
    public void A_tag_in_fetched_refs_format_1_is_known_to_be_the_remotes()
    {
        _source.Run("tag", "--delete", "v1");
        GitIn(Ours, "tag", "mine");

        var outcome = Reset(Stored);

        Assert.Equal("mine", GitIn(Ours, "tag"));
        Assert.DoesNotContain(outcome.KeptRefs, name => name.ToText().EndsWith("v1", StringComparison.Ordinal));
    }

    [Fact]
    public void A_cache_with_format_1_spares_the_download()
    {
        // The key depends on the server's port, so the stored entry takes the place of a new one.
        CloneAgain(Stored with { Cache = Cache });
        var entry = Directory.GetDirectories(Path.Join(Cache, "gitclone-v1")).Single();
        NativeFiles.DeleteTree(entry);
        Directory.Move(Test.Scratch.PathOf("ours/cache/gitclone-v1/d7441b692d01636a595ff46d5747f451"), entry);
        NativeFiles.DeleteTree(Ours);

        var outcome = Clone(Stored with { Cache = Cache });

        Assert.Equal((Tip, 0), (outcome.Commit.ToString(), outcome.Transfer.BytesReceived));
        Assert.Empty(Test.Warnings);
        AssertSound();
    }
}
