using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Packs that are linked from a local source are trusted, but for what the clone itself reads.</summary>
public sealed class LocalTrustTests : CloneBench
{
    [Fact]
    public void Damage_that_nothing_reads_passes_as_in_git_unless_objects_are_checked_or_copied()
    {
        Damage("v1~1:obsolete.txt");
        var checking = With("--config=transfer.fsckObjects=true") with { Url = Remote.Path };

        AssertFails(ErrorId.CorruptData, () => Clone(checking));
        AssertFails(ErrorId.CorruptData, () => Clone(Plain with { Url = Remote.Path, NoHardlinks = true }));
        Assert.Equal(Remote.IdOf("main"), Clone(Plain with { Url = Remote.Path }).Commit.ToString());
    }

    [Theory]
    [InlineData("main:data/noise.bin")]
    [InlineData("orphan")]
    public void Damage_to_a_checked_out_file_or_to_the_commit_of_a_ref_leaves_nothing(string name)
    {
        Damage(name);

        AssertFails(ErrorId.CorruptData, () => Clone(Plain with { Url = Remote.Path }));

        Assert.False(Path.Exists(Ours));
    }

    [Fact]
    public void Loose_commits_are_walked()
    {
        var tree = Remote.WriteTree(("100644", "lost", new string('1', 40)));
        var commit = Remote.WriteCommit(tree, Remote.IdOf("main"));
        File.WriteAllText(Path.Join(Remote.Path, "refs", "heads", "broken"), commit + "\n");

        AssertFails(ErrorId.CorruptData, () => Clone(Plain with { Url = Remote.Path }));
    }

    private void Damage(string name)
    {
        var (id, pack) = (Remote.IdOf(name), Samples.PackOf(Remote.Path).FullName);
        var entry = Remote.Run("verify-pack", "-v", $"objects/pack/{Path.GetFileName(pack)}").Split('\n')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Single(words => words[0] == id);
        var content = File.ReadAllBytes(pack);
        content[int.Parse(entry[4], null) + int.Parse(entry[3], null) - 1] ^= 1;
        NativeFiles.DeleteFile(pack);
        File.WriteAllBytes(pack, content);
    }
}
