using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;
using static GitClone.Core.Tests.Storage.Refs.RefStoreFixture;

namespace GitClone.Core.Tests.Storage.Refs;

public sealed class RefStoreTests
{
    [Theory]
    [InlineData(ObjectFormat.Sha1)]
    [InlineData(ObjectFormat.Sha256)]
    internal void Files_are_those_of_git_after_a_clone_and_after_updates(ObjectFormat format)
    {
        using var fixture = new RefStoreFixture(RefFormat.Files, format);
        var theirs = Path.Combine(fixture.CloneWithGit(), ".git");
        fixture.WriteCloneRefs();
        Assert.Equal(RefFiles(theirs), RefFiles(fixture.Clone.GitDirectory));

        UpdateBoth(fixture, rounds: 2);
        Assert.Equal(RefFiles(theirs), RefFiles(fixture.Clone.GitDirectory));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(60)]
    public void A_loose_ref_that_changes_between_two_listings_is_read_again(int ageSeconds)
    {
        using var fixture = new RefStoreFixture(RefFormat.Files);
        var path = Path.Join(fixture.Clone.GitDirectory, "refs", "heads", "topic");
        var time = DateTime.UtcNow.AddSeconds(-ageSeconds);
        foreach (var id in new[] { fixture.Main, fixture.Feature })
        {
            File.WriteAllText(path, $"{id}\n");
            File.SetLastWriteTimeUtc(path, time = time.AddSeconds(Math.Min(ageSeconds, 1)));

            Assert.Equal(id, Assert.Single(fixture.Clone.Refs.ReadAll()).Id);
            Assert.Equal(id, Assert.Single(fixture.Clone.Refs.ReadAll()).Id);
        }
    }

    [ReftableTheory]
    [InlineData(ObjectFormat.Sha1)]
    [InlineData(ObjectFormat.Sha256)]
    internal void A_reftable_reads_as_that_of_git_after_a_clone_and_after_compaction(ObjectFormat format)
    {
        using var fixture = new RefStoreFixture(RefFormat.Reftable, format);
        var theirs = fixture.CloneWithGit("--ref-format=reftable");
        fixture.WriteCloneRefs();
        Assert.Equal(Observe(theirs), Observe(fixture.Clone.WorkTree!));

        UpdateBoth(fixture, rounds: 6);
        Assert.Equal(Observe(theirs), Observe(fixture.Clone.WorkTree!));
        Assert.Equal(
            StorageFixture.RefsByGit(theirs), StorageFixture.Describe(Repository.TryOpen(theirs)!.Refs.ReadAll()));
    }

    [ReftableTheory]
    [InlineData(300)]
    [InlineData(40_000)]
    public void Git_finds_refs_and_logs_through_the_indexes_and_its_tables_are_read_back(int count)
    {
        using var fixture = new RefStoreFixture(RefFormat.Reftable);
        var folder = fixture.Clone.WorkTree!;
        fixture.WriteCloneRefs();
        fixture.Update([.. Enumerable.Range(0, count).Select(number => Ref($"refs/heads/n/{number}", fixture.Main))]);
        foreach (var number in new[] { 0, 99, count / 2, count - 1 })
        {
            Assert.Equal(
                $"{fixture.Main} update", Git.Run(folder, "log", "-g", "--format=%H %gs", $"refs/heads/n/{number}"));
        }

        var expected = StorageFixture.RefsByGit(folder);
        Git.Run(folder, "pack-refs");
        Assert.Equal(expected, StorageFixture.Describe(fixture.Clone.Refs.ReadAll()));
        Assert.Equal(count, OnlyTable(fixture).ReadLogs().Count(log => log.Key.StartsWith("refs/heads/n/"u8)));
    }

    [Theory]
    [InlineData(RefFormat.Files)]
    [InlineData(RefFormat.Reftable)]
    internal void Random_transactions_leave_what_a_dictionary_holds(RefFormat format)
    {
        using var fixture = new RefStoreFixture(format);
        var model = new SortedDictionary<ByteString, RefEntry>(ByteString.Order);
        var random = new Random(1);
        string[] odd = ["\uDCFF", new('n', 3000), "a<b"];
        RefEntry[] Draw(int count) =>
        [
            .. Enumerable.Range(0, count).Select(_ => Ref(
                $"refs/heads/{random.Next(9)}/{(random.Next(9) == 0 ? odd[random.Next(3)] : random.Next(300))}",
                random.Next(2) == 0 ? fixture.Main : fixture.Feature)),
        ];

        for (var round = 0; round < 25; round++)
        {
            var (deleted, unlogged, logged) = (Draw(150), Draw(random.Next(400)), Draw(20));
            fixture.Commit(new RefTransaction
            {
                Deleted = [.. deleted.Select(entry => entry.Name)],
                Unlogged = unlogged,
                Logged = logged,
                Message = "update",
            });
            Array.ForEach(deleted, entry => model.Remove(entry.Name));
            Array.ForEach([.. unlogged, .. logged], entry => model[entry.Name] = entry);
            Assert.Equal(model.Values, fixture.Clone.Refs.ReadAll());
        }
    }

    [Fact]
    public void A_damaged_reftable_is_corrupt_data_or_reads_as_something()
    {
        using var fixture = new RefStoreFixture(RefFormat.Reftable);
        fixture.WriteCloneRefs();
        Assert.Equal(RefName.Head, OnlyTable(fixture).ReadLogs()[0].RefName);
        var table =
            File.ReadAllBytes(Directory.GetFiles(Path.Combine(fixture.Clone.GitDirectory, "reftable"), "*.ref")[0]);
        var random = new Random(1);
        for (var round = 0; round < 5000; round++)
        {
            var damaged = table[..(round % 10 == 0 ? random.Next(1, table.Length) : table.Length)];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            var error = Record.Exception(() =>
            {
                var reader = new TableReader(damaged, ObjectFormat.Sha1);
                reader.ReadRefs();
                reader.ReadLogs();
            });
            Assert.True(error is null or CloneException { Id: ErrorId.CorruptData }, $"{error}");
        }
    }

    [Fact]
    public void Names_that_windows_cannot_hold_as_files_are_packed()
    {
        using var fixture = new RefStoreFixture(RefFormat.Files);
        var folder = fixture.Clone.GitDirectory;
        var store = new FileRefStore(folder, folder, ObjectFormat.Sha1, new RefFileRules(true, IgnoresCase: true));
        string[] names = ["Dir/a", "Twin", "a<b", "aux", "dir/b", "plain", "twin"];
        var refs = names.Select(name => Ref($"refs/heads/{name}", fixture.Main)).ToList();

        fixture.Commit(new RefTransaction { Logged = refs, Message = "update" }, store);

        Assert.Equal(
            ["plain"], Directory.GetFileSystemEntries(Path.Combine(folder, "refs/heads")).Select(Path.GetFileName));
        Assert.Equal(StorageFixture.Describe(refs), StorageFixture.RefsByGit(folder));
    }

    [Fact]
    public void A_name_that_an_older_ref_is_in_the_way_of_is_packed()
    {
        using var fixture = new RefStoreFixture(RefFormat.Files);
        RefEntry[] refs = [Ref("refs/heads/a", fixture.Main), Ref("refs/heads/a/b", fixture.Feature)];
        Array.ForEach(refs, entry => fixture.Update(entry));
        Assert.Equal(StorageFixture.Describe(refs), StorageFixture.RefsByGit(fixture.Clone.GitDirectory));
    }

    [Theory]
    [InlineData(RefFormat.Files, "refs/heads/main.lock")]
    [InlineData(RefFormat.Reftable, "reftable/tables.list.lock")]
    internal void A_lock_of_git_stops_an_update_but_one_of_a_killed_run_does_not(RefFormat format, string lockName)
    {
        using var fixture = new RefStoreFixture(format);
        fixture.WriteCloneRefs();
        File.WriteAllText(Path.Combine(fixture.Clone.GitDirectory, lockName), "");

        var error = Assert.Throws<CloneException>(() => fixture.Update(Ref("refs/heads/main", fixture.Feature)));

        Assert.Equal((ErrorId.DestinationBusy, fixture.Main), (error.Id, fixture.Clone.Refs.Read(RefName.Head)!.Id));
        Assert.DoesNotContain(RefFiles(fixture.Clone.GitDirectory), file => file.Contains("\tupdate"));
        File.WriteAllText(Path.Combine(fixture.Clone.GitDirectory, lockName), "GitClone\n");
        fixture.Update(Ref("refs/heads/main", fixture.Feature));
        Assert.Equal(fixture.Feature, fixture.Clone.Refs.Read(RefName.Head)!.Id);
        Assert.Empty(Directory.GetFiles(fixture.Clone.GitDirectory, "*.lock", SearchOption.AllDirectories));
    }

    [Fact]
    public void Broken_and_dangling_files_are_passed_over()
    {
        using var fixture = new RefStoreFixture(RefFormat.Files);
        fixture.WriteCloneRefs();
        var folder = fixture.Clone.GitDirectory;
        File.WriteAllText(Path.Combine(folder, "refs/tags/v1"), "garbage\n");
        File.WriteAllText(Path.Combine(folder, "refs/heads/dangling"), "ref: refs/heads/absent\n");
        File.WriteAllText(Path.Combine(folder, "refs/heads/circle"), "ref: refs/heads/circle\n");
        File.WriteAllText(Path.Combine(folder, "refs/heads/crlf"), $"{fixture.Main}\r\n");
        Assert.Equal(StorageFixture.RefsByGit(folder), StorageFixture.Describe(fixture.Clone.Refs.ReadAll()));
    }

    private static TableReader OnlyTable(RefStoreFixture fixture) => new(
        File.ReadAllBytes(Directory.GetFiles(Path.Combine(fixture.Clone.GitDirectory, "reftable"), "*.ref").Single()),
        fixture.Clone.Format);

    private static void UpdateBoth(RefStoreFixture fixture, int rounds)
    {
        for (var round = 0; round < rounds; round++)
        {
            foreach (var name in new[] { "refs/heads/main", "refs/remotes/origin/new/one" })
            {
                var id = round % 2 == 0 ? fixture.Feature : fixture.Main;
                fixture.Update(Ref(name, id));
                fixture.UpdateWithGit(name, id.ToString());
            }
        }

        foreach (var name in new[] { "refs/tags/v1", "refs/remotes/origin/new/one" })
        {
            fixture.Commit(new RefTransaction { Deleted = [ByteString.FromText(name)], Message = "update" });
            fixture.UpdateWithGit("-d", name);
        }
    }

    private static IEnumerable<string> RefFiles(string gitDirectory) =>
        Directory.GetFiles(gitDirectory, "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(gitDirectory, file))
            .Where(name => name.Split(Path.DirectorySeparatorChar)[0] is "HEAD" or "packed-refs" or "refs" or "logs")
            .Order(StringComparer.Ordinal)
            .Select(name => $"{name}: {File.ReadAllText(Path.Combine(gitDirectory, name))}");
}
