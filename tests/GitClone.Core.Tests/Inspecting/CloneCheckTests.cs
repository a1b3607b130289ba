using System.Security.Cryptography;
using GitClone.Core.Inspecting;
using GitClone.Core.Storage.Checking;
using GitClone.Core.Tests.Storage;
using static GitClone.Core.Tests.Inspecting.InspectionRig;

namespace GitClone.Core.Tests.Inspecting;

public sealed class CloneCheckTests : IDisposable
{
    private const string Packs = "clone/.git/objects/pack";

    private readonly InspectionRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("--template=", "--mirror", "status")]
    [InlineData("--object-format=sha256", "-q", "gc -q")]
    [InlineData("--template=", "--depth=1", "update-index --split-index")]
    [InlineData("--template=", "--filter=blob:none", "sparse-checkout set --sparse-index a")]
    [InlineData("--template=", "--filter=tree:0", "worktree add -q ../linked")]
    [InlineData("--template=", "--reference=origin", "commit-graph write --reachable --split")]
    [InlineData("--template=", "--no-checkout", "multi-pack-index write --bitmap")]
    public void A_sound_clone_passes_and_its_objects_are_counted(string init, string clone, string then)
    {
        _rig.CreateOrigin(options: init);
        _rig.Clone(clone);
        _rig.Run("clone", clone == "--mirror" ? "pack-refs --all" : then);

        AssertSound();
    }

    [ReftableTheory]
    [InlineData("*.ref")]
    [InlineData("tables.list")]
    public void A_damaged_reftable_is_named(string pattern)
    {
        _rig.CreateOrigin();
        _rig.Clone("--ref-format=reftable");
        _rig.Run("clone", "pack-refs", "worktree add -q ../linked", "pack-refs");
        AssertSound();

        var file = _rig.Only("clone/.git/reftable", pattern);
        Overwrite(file, new byte[new FileInfo(file).Length]);

        Assert.Contains(_rig.Check().Problems, problem => problem.Kind == ProblemKind.Ref && problem.File == file);
    }

    [Theory]
    [InlineData(Packs, "pack-*.pack", "Pack")]
    [InlineData(Packs, "pack-*.idx", "PackIndex")]
    [InlineData(Packs, "pack-*.rev", "ReverseIndex")]
    [InlineData(Packs, "multi-pack-index", "MultiPackIndex")]
    [InlineData("clone/.git/objects/info", "commit-graph", "CommitGraph")]
    [InlineData("clone/.git", "index", "Index")]
    public void A_flipped_bit_is_blamed_on_its_file(string folder, string pattern, string kind)
    {
        _rig.CreateOrigin();
        _rig.Clone("--config=pack.writeReverseIndex=true");
        _rig.Run("clone", "repack -adq", "commit-graph write --reachable", "multi-pack-index write");
        var file = _rig.Only(folder, pattern);
        FlipBit(file);

        var first = _rig.Check().Problems[0];

        Assert.Equal((kind, file), (first.Kind.ToString(), first.File));
    }

    [Theory]
    [InlineData("HEAD", "Head")]
    [InlineData("config", "Config")]
    [InlineData("packed-refs", "Ref")]
    [InlineData("refs/heads/main", "Ref")]
    [InlineData("shallow", "Shallow")]
    [InlineData("objects/info/alternates", "Alternates")]
    public void A_zeroed_file_is_named(string name, string kind)
    {
        _rig.CreateOrigin();
        _rig.Clone("--depth=2 --reference=origin");
        var file = _rig.PathOf("clone/.git/" + name);
        Overwrite(file, new byte[new FileInfo(file).Length]);

        Assert.Contains(_rig.Check().Problems, problem => problem.Kind.ToString() == kind && problem.File == file);
    }

    [Fact]
    public void Every_problem_is_listed_with_its_ids()
    {
        _rig.CreateOrigin("clone");
        var ids = _rig.TryGit("clone", "rev-parse v1:top main~:top main:a").Lines;
        Delete(LoosePath(ids[0]));
        FlipBit(LoosePath(ids[1]));
        Overwrite(LoosePath(ids[2]), [.. File.ReadAllBytes(LoosePath(ids[2])), 0]);
        Delete(_rig.PathOf("clone/.git/HEAD"));

        var check = RepositoryCheck.Run(_rig.PathOf("clone/.git"), _rig.Configs, _rig.Test.Operation);

        Assert.Equal(ids.Order(), check.Missing.Select(id => id.ToString()).Order());
        Assert.Equal(
            ids[1..].Select(LoosePath).Order(),
            check.Problems.Where(problem => problem.Kind == ProblemKind.LooseObject).Select(each => each.File).Order());
        Assert.Contains(check.Problems, problem => problem.Kind == ProblemKind.MissingObject && problem.Name == ids[0]);
        Assert.Contains(check.Problems, problem => problem.Kind == ProblemKind.Head);
    }

    [Fact]
    public void A_cut_pack_lists_exactly_the_objects_that_git_cannot_read()
    {
        _rig.CreateOrigin();
        _rig.Clone();
        var pack = _rig.Only(Packs, "*.pack");
        var half = (int)new FileInfo(pack).Length / 2;
        var lost = _rig.TryGit("clone", $"verify-pack -v .git/objects/pack/{Path.GetFileName(pack)}").Lines
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(row => row[0].Length == 40 && int.TryParse(row[3], out var size) &&
                int.TryParse(row[4], out var offset) && offset + size > half)
            .Select(row => row[0]).Order().ToList();
        Overwrite(pack, File.ReadAllBytes(pack)[..half]);

        Assert.Equal(lost, _rig.Check().Problems[0].Ids.Select(id => id.ToString()).Order());
    }

    [Theory]
    [InlineData("*.idx", "PackIndex")]
    [InlineData("*.pack", "Pack")]
    public void Half_of_a_pair_that_is_lost_is_named(string pattern, string kind)
    {
        _rig.CreateOrigin();
        _rig.Clone();
        var file = _rig.Only(Packs, pattern);
        Delete(file);

        var problems = _rig.Check().Problems;

        Assert.Equal((kind, file), (problems[0].Kind.ToString(), problems[0].File));
        Assert.Contains(problems, problem => problem.Kind == ProblemKind.Reflog);
        Assert.Contains(problems, problem => problem.Kind == ProblemKind.Index);
    }

    [Fact]
    public void A_mirror_that_has_lost_its_refs_is_damaged()
    {
        _rig.CreateOrigin();
        _rig.Clone("--mirror");
        Delete(_rig.PathOf("clone/packed-refs"));

        Assert.Equal(_rig.PathOf("clone/packed-refs"), Assert.Single(_rig.Check().Problems).File);
    }

    [Fact]
    public void Odd_objects_pass_and_malformed_ones_do_not()
    {
        _rig.CreateOrigin("clone");
        var tree = _rig.Ask("clone", "rev-parse main^{tree}");
        const string Store = "hash-object -w --literally --stdin -t ";
        var text = $"tree {tree}\nauthor A<a> 1 +51800\ncommitter <a> 01 +0000\n\nx";
        var odd = _rig.Ask("clone", Store + "commit", text);
        var tag = _rig.Ask("clone", Store + "tag", $"object {odd}\ntype commit\ntag old\n\nNo tagger.\n");
        _rig.Run("clone", $"update-ref refs/tags/old {tag}", "repack -adq");
        AssertSound();

        var malformed = _rig.Ask("clone", Store + "tree", "no tree");
        Assert.Equal(malformed, Assert.Single(_rig.Check().Problems).Name);

        _rig.Ask("clone", "pack-objects -q .git/objects/pack/pack", malformed + "\n");
        Delete(LoosePath(malformed));
        var problem = Assert.Single(_rig.Check().Problems);
        Assert.Equal((ProblemKind.MalformedObject, malformed), (problem.Kind, problem.Name));
    }

    [Fact]
    public void An_unreachable_object_may_name_one_that_is_gone()
    {
        _rig.CreateOrigin("clone");
        _rig.Ask("clone", "mktree --missing", $"100644 blob {new string('1', 40)}\tgone\n");

        AssertSound();
    }

    [Fact]
    public void A_submodule_is_checked_also_when_it_is_not_checked_out()
    {
        _rig.CreateOrigin();
        _rig.CreateOrigin("clone");
        _rig.Run("clone", "submodule -q add ../origin deep/lib", "commit -qm lib");
        Assert.Empty(_rig.Check().Problems);
        var blob = _rig.Ask("origin", "rev-parse v1:top");
        Delete(_rig.PathOf($"clone/.git/modules/deep/lib/objects/{blob[..2]}/{blob[2..]}"));

        Assert.StartsWith("In the submodule 'deep/lib'", Assert.Single(_rig.Check().Problems).Message);
        _rig.Run("clone", "submodule -q deinit --all");
        Assert.Equal(blob, Assert.Single(_rig.Check().Problems).Name);
    }

    [Fact]
    public void A_mirror_needs_the_LFS_content_of_all_its_history()
    {
        _rig.CreateOrigin();
        _rig.Write("origin/.gitattributes", "*.bin filter=lfs\n");
        var oids = new[] { "old"u8.ToArray(), "new"u8.ToArray() }
            .Select(content => Convert.ToHexString(SHA256.HashData(content)).ToLowerInvariant()).ToList();
        oids.ForEach(oid => _rig.Commit(
            "origin", "x.bin", $"version https://git-lfs.github.com/spec/v1\noid sha256:{oid}\nsize 3\n"));
        _rig.Clone("--mirror");
        var files = oids.Zip(["old", "new"], (oid, text) =>
            _rig.Write($"clone/lfs/objects/{oid[..2]}/{oid[2..4]}/{oid}", text)).ToList();
        Assert.Equal((0, 2), (_rig.Check().Problems.Count, _rig.Check().LfsObjectCount));

        Delete(files[0]);
        FlipBit(files[1]);

        Assert.Equal(
            [(ProblemKind.LfsObject, files[1]), (ProblemKind.MissingLfsObject, files[0])],
            _rig.Check().Problems.Select(problem => (problem.Kind, problem.File!)));
    }

    [Fact]
    public void Stopping_ends_the_check()
    {
        _rig.CreateOrigin();
        _rig.Clone();
        var stopped = _rig.Test.Operation with { Cancellation = new CancellationToken(canceled: true) };

        Assert.ThrowsAny<OperationCanceledException>(
            () => RepositoryCheck.Run(_rig.PathOf("clone/.git"), _rig.Configs, stopped));
    }

    private string LoosePath(string id) => _rig.PathOf($"clone/.git/objects/{id[..2]}/{id[2..]}");

    private void AssertSound()
    {
        var check = _rig.Check();
        var objects = _rig.TryGit("clone", "cat-file --batch-all-objects --batch-check").Lines;

        Assert.Empty(check.Problems);
        Assert.Equal(objects.Length, check.ObjectCount);
    }
}
