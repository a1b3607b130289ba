using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Storage;
using GitClone.Core.Tests.Objects.Checks;
using GitClone.Core.Tests.Objects.Hashing;
using Xunit.Abstractions;

namespace GitClone.Core.Tests.Storage;

public sealed class MaintenanceTests(ITestOutputHelper output) : IDisposable
{
    private readonly PackedRepository _ours = new();

    public void Dispose() => _ours.Dispose();

    [Theory]
    [InlineData(ObjectFormat.Sha1, 200)]
    [InlineData(ObjectFormat.Sha256, 20)]
    internal void Small_updates_end_in_few_packs_and_at_most_twice_the_space_of_git(ObjectFormat format, int updates)
    {
        using var ours = new PackedRepository(format);
        var source = Edited(ours.Test.Scratch.PathOf("source.git"), format, updates);
        var log = Git.Run(source, "log", "--reverse", "--raw", "-t", "--root", "--no-abbrev", "--format=%H %T");
        using (var store = new ObjectStore(Path.Join(source, "objects"), format))
        {
            // Each pack holds the commit, its root and what the lines after it name, as a completed thin pack does.
            List<List<string>> packs = [];
            foreach (var words in log.Split('\n').Where(line => line != "").Select(line => line.Split(' ')))
            {
                packs.AddRange(words[0][0] == ':' ? [] : [[]]);
                packs[^1].AddRange(words[0][0] == ':' ? [words[3]] : words);
            }

            foreach (var ids in packs)
            {
                var path = ours.Test.Scratch.PathOf("update.pack");
                store.WritePack(ids.ConvertAll(ObjectId.Parse), path, ours.Test.Operation);
                var pack = PackIndexer.Index(null, path, new IndexingOptions(format), ours.Test.Operation);
                PackFolder.Install(pack.Path, pack.Checksum!.Value, ours.PackDirectory, isPromisor: false);
                ours.Maintain();
                Assert.InRange(ours.Files("*.pack").Length, 1, 20);
            }
        }

        Assert.Empty(ours.Test.Warnings);
        Assert.Equal(Git.Run(source, "cat-file", "--batch-all-objects", "--batch-check"), ours.ObjectsByGit());
        Git.Run(ours.Root, "fsck", "--full", "--strict");
        Git.Run(source, "repack", "-adfq");
        var gits = new DirectoryInfo(Path.Join(source, "objects", "pack")).GetFiles().Sum(file => file.Length);
        var size = ours.Files().Sum(path => new FileInfo(path).Length);
        output.WriteLine($"{ours.Files("*.pack").Length} packs with {size} bytes; git has {gits}");
        Assert.InRange(size, 1, 2 * gits);
    }

    [Fact]
    public void A_large_pack_is_not_rewritten_and_a_few_small_ones_are_left_alone()
    {
        var large = _ours.Add(PackBytes.Pack([PackBytes.Entry(3, new Random(1).Bytes(1 << 20))]));
        _ours.AddPacks(5);
        AssertNothingChanges();

        _ours.AddPacks(5);
        MaintainLosingNothing();

        Assert.Equal(2, _ours.Files("*.pack").Length);
        Assert.Contains(large, _ours.Files());
    }

    [Fact]
    public void Versions_of_a_file_too_large_for_memory_become_deltas()
    {
        var content = new Random(1).Bytes(9 << 20);
        foreach (var place in new[] { 5, 4 << 20 })
        {
            content[place] ^= 1;
            _ours.Add(PackBytes.Pack([PackBytes.Entry(3, content)]));
        }

        MaintainLosingNothing();

        Assert.InRange(new FileInfo(_ours.Files("*.pack").Single()).Length, 9 << 20, (9 << 20) + 50_000);
    }

    [Fact]
    public void Protected_packs_stay_and_promisor_packs_are_not_mixed_with_others()
    {
        var stay = _ours.AddPacks(2);
        Git.Run(_ours.Root, "multi-pack-index", "write");
        stay.AddRange(_ours.AddPacks(2));
        File.WriteAllText(Path.ChangeExtension(stay[2], ".keep"), "");
        File.WriteAllText(Path.ChangeExtension(stay[3], ".mtimes"), "");
        var ordinary = _ours.AddPacks(10);
        _ours.AddPacks(12, isPromisor: true);
        Git.Run(_ours.Root, "index-pack", "--rev-index", "-o", _ours.Test.Scratch.PathOf("a.idx"), ordinary[0]);
        File.Copy(_ours.Test.Scratch.PathOf("a.rev"), Path.ChangeExtension(ordinary[0], ".rev"));
        File.WriteAllText(Path.ChangeExtension(ordinary[1], ".bitmap"), "");
        Git.Run(_ours.Root, "update-server-info");
        var before = _ours.ObjectsByGit();

        _ours.Maintain();

        Assert.Equal(before, _ours.ObjectsByGit());
        Git.Run(_ours.Root, "multi-pack-index", "verify");
        Assert.Subset(_ours.Files().ToHashSet(), stay.ToHashSet());
        Assert.Equal(6, _ours.Files("*.pack").Length);
        Assert.Empty(_ours.Files("*.rev").Concat(_ours.Files("*.bitmap")));
        using var promised = PackIndex.Open(PackFile.IndexPath(_ours.Files("*.promisor").Single()), ObjectFormat.Sha1);
        Assert.Equal(12, promised.Count);
        Assert.Equal(
            [.. _ours.Files("*.pack").Select(path => $"P {Path.GetFileName(path)}"), ""],
            File.ReadAllLines(Path.Join(_ours.Root, "objects", "info", "packs")));
    }

    [Theory]
    [InlineData("gc.auto", "0")]
    [InlineData("gc.autoPackLimit", "0")]
    [InlineData("gc.bigPackThreshold", "1")]
    [InlineData("maintenance.auto", "false")]
    [InlineData("extensions.preciousObjects", "true")]
    public void A_setting_switches_it_off(string key, string value)
    {
        _ours.AddPacks(10);
        Git.Run(_ours.Root, "config", key, value);
        AssertNothingChanges();
    }

    [Fact]
    public void It_waits_for_a_running_git_gc_but_not_for_one_that_has_ended()
    {
        _ours.AddPacks(10);
        var pidFile = Path.Join(_ours.Root, "gc.pid");
        foreach (var owner in new[] { $"{Environment.ProcessId} {Environment.MachineName}", "1 another-host" })
        {
            File.WriteAllText(pidFile, owner);
            AssertNothingChanges();
        }

        File.WriteAllText(pidFile, $"{int.MaxValue - 3} {Environment.MachineName}");
        MaintainLosingNothing();
        Assert.Single(_ours.Files("*.pack"));
    }

    [Theory]
    [InlineData(".pack", false)]
    [InlineData(".idx", false)]
    [InlineData(".idx", true)]
    public void A_damaged_pack_is_reported_and_stays(string extension, bool hasValidChecksum)
    {
        var damaged = _ours.AddPacks(12)[0];
        var path = Path.ChangeExtension(damaged, extension);
        var bytes = File.ReadAllBytes(path);
        bytes[extension == ".pack" ? 16 : 8 + PackIndex.FanoutLength + 10] ^= 1;
        File.SetAttributes(path, FileAttributes.Normal);
        File.WriteAllBytes(path, hasValidChecksum ? PackBytes.Seal(bytes[..^20]) : bytes);

        Assert.False(_ours.Maintain());

        Assert.Equal(2, _ours.Files("*.pack").Length);
        Assert.Contains(path, _ours.Files());
        Git.Run(_ours.Root, "cat-file", "blob", PackedRepository.BlobId(11).ToString());
    }

    [Fact]
    public void Malformed_objects_are_kept()
    {
        _ours.AddPacks(10);
        byte[] commit = [.. "tree "u8, .. new string('1', 40).Select(digit => (byte)digit), (byte)'\n'];
        _ours.Add(PackBytes.Pack([PackBytes.Entry(1, [1]), PackBytes.Entry(2, [2]), PackBytes.Entry(1, commit)]));
        var before = _ours.ObjectsByGit();

        _ours.Maintain();

        Assert.Equal(before, _ours.ObjectsByGit());
        Assert.Single(_ours.Files("*.pack"));
    }

    /// <summary>Builds what a kill leaves after each step, from the files before and after a whole run.</summary>
    [Fact]
    public void A_run_that_was_killed_after_any_step_is_tidied_by_later_ones()
    {
        var old = _ours.AddPacks(9, isPromisor: true);
        var expected = _ours.ObjectsByGit();
        var before = _ours.Files().ToDictionary(path => path, File.ReadAllBytes);
        _ours.Maintain();
        var after = _ours.Files().ToDictionary(path => path, File.ReadAllBytes);
        string[] order = [".idx", ".promisor", ".pack"];
        List<string> steps =
        [
            .. order.Select(extension => _ours.Files("*" + extension).Single()),
            .. old.Take(2).SelectMany(pack => Enumerable.Reverse(order).Select(end => Path.ChangeExtension(pack, end))),
        ];

        for (var done = 1; done <= steps.Count; done++)
        {
            Array.ForEach(_ours.Files(), Core.Platform.Files.NativeFiles.DeleteFile);
            var present = before.Keys.ToHashSet();
            present.SymmetricExceptWith(steps.Take(done));
            present.ToList().ForEach(path => File.WriteAllBytes(path, before.GetValueOrDefault(path) ?? after[path]));
            Assert.Equal(expected, _ours.ObjectsByGit());

            _ours.Maintain();

            Assert.Equal(expected, _ours.ObjectsByGit());
            Assert.Equal(3 * _ours.Files("*.pack").Length, _ours.Files().Length);
        }

        Assert.Empty(_ours.Test.Warnings);
    }

    [Fact]
    public void A_pack_without_an_index_is_not_ours_and_stays()
    {
        var index = PackFile.IndexPath(_ours.AddPacks(3)[0]);
        Core.Platform.Files.NativeFiles.DeleteFile(index);
        AssertNothingChanges();
    }

    [Fact]
    public void A_new_index_without_its_pack_stays_while_another_work_tree_may_be_adding_it()
    {
        Core.Platform.Files.NativeFiles.DeleteFile(_ours.AddPacks(1)[0]);
        Directory.CreateDirectory(Path.Join(_ours.Root, "worktrees"));
        AssertNothingChanges();

        File.SetAttributes(_ours.Files().Single(), FileAttributes.Normal);
        File.SetLastWriteTimeUtc(_ours.Files().Single(), DateTime.UtcNow.AddDays(-1));
        _ours.Maintain();
        Assert.Empty(_ours.Files());
    }

    /// <summary>A history in which each commit edits one file and adds a line to another of the same name.</summary>
    private static string Edited(string path, ObjectFormat format, int commits)
    {
        var random = new Random(1);
        string Line() => Convert.ToBase64String(random.Bytes(45)) + "\n";
        var lines = Enumerable.Range(0, 500).Select(_ => Line()).ToArray();
        var log = "";
        var builder = new RepoBuilder(path, sha256: format == ObjectFormat.Sha256);
        for (var commit = 0; commit < commits; commit++)
        {
            lines[random.Next(lines.Length)] = Line();
            builder.Commit("main", Change.Text("a/data", string.Concat(lines)), Change.Text("b/data", log += Line()));
        }

        return builder.Build();
    }

    private void AssertNothingChanges()
    {
        var before = _ours.Files();
        _ours.Maintain();
        Assert.Equal(before, _ours.Files());
        Assert.Empty(_ours.Test.Warnings);
    }

    private void MaintainLosingNothing()
    {
        var before = _ours.ObjectsByGit();
        _ours.Maintain();
        Assert.Equal(before, _ours.ObjectsByGit());
        Git.Run(_ours.Root, "fsck", "--full");
        Assert.Empty(_ours.Test.Warnings);
    }
}
