using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;
using static GitClone.Core.Tests.Storage.Refs.RefStoreFixture;

namespace GitClone.Core.Tests.Storage.Refs;

/// <summary>Each test asks the store, and also git where the installed one can read the format.</summary>
public sealed class RefTransactionTests
{
    private const string Main = "refs/heads/main";

    [Theory]
    [InlineData(RefFormat.Files)]
    [InlineData(RefFormat.Reftable)]
    internal void A_ref_that_is_not_as_expected_blocks_the_whole_transaction(RefFormat format)
    {
        using var fixture = Cloned(format);
        var before = fixture.Clone.Refs.ReadAll();
        RefEntry[] wrong =
        [
            Ref(Main, fixture.Feature),
            Ref(Main, default),
            Ref("refs/tags/absent", fixture.Main),
            Ref("HEAD", fixture.Main),
            Ref("HEAD", fixture.Main) with { Target = (ByteString)"refs/heads/other"u8 },
            Ref("HEAD", fixture.Feature) with { Target = ByteString.FromText(Main) },
        ];
        foreach (var expected in wrong)
        {
            var error = Assert.Throws<CloneException>(() => fixture.Commit(new RefTransaction
            {
                Expected = [expected],
                Logged = [Ref(Main, fixture.Feature)],
                Unlogged = [Ref("refs/tags/new", fixture.Main)],
                Deleted = [ByteString.FromText("refs/tags/v1")],
                Message = "update",
            }));
            Assert.Equal(ErrorId.UpdateBlocked, error.Id);
            Assert.Equal(before, fixture.Clone.Refs.ReadAll());
        }

        Assert.Equal([fixture.Main], fixture.Clone.Refs.ReadReflog(RefName.Head));
        Assert.Empty(Directory.GetFiles(fixture.Clone.GitDirectory, "*.lock", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData(RefFormat.Files)]
    [InlineData(RefFormat.Reftable)]
    internal void A_transaction_can_be_repeated_and_is_logged_once(RefFormat format)
    {
        using var fixture = Cloned(format);
        var many = Enumerable.Range(0, 50).Select(number => Ref($"refs/heads/n/{number}", fixture.Main)).ToList();
        var transaction = new RefTransaction
        {
            Expected =
            [
                fixture.Clone.Refs.Read(RefName.Head)!, Ref(Main, fixture.Main),
                fixture.Clone.Refs.Read("refs/tags/v1"u8)!, .. many.Select(entry => entry with { Id = default }),
            ],
            Logged = [Ref(Main, fixture.Feature), .. many],
            Deleted = [ByteString.FromText("refs/tags/v1")],
            Message = "update",
        };

        fixture.Commit(transaction);
        fixture.Commit(transaction);

        Assert.Equal([fixture.Feature, fixture.Main], fixture.Clone.Refs.ReadReflog(RefName.Head));
        AssertReflog(fixture, Main, fixture.Feature, fixture.Main);
    }

    [Theory]
    [InlineData(RefFormat.Files, true)]
    [InlineData(RefFormat.Files, false)]
    [InlineData(RefFormat.Reftable, true)]
    internal void A_ref_can_give_way_to_one_below_or_above_its_name(RefFormat format, bool isLogged)
    {
        using var fixture = Cloned(format);
        var old = Ref("refs/heads/fix", fixture.Main);
        fixture.Update(old);
        foreach (var name in new[] { "refs/heads/fix/one/a", "refs/heads/fix" })
        {
            var next = Ref(name, fixture.Feature);
            fixture.Commit(new RefTransaction
            {
                Expected = [old, next with { Id = default }],
                Deleted = [old.Name],
                Logged = isLogged ? [next] : [],
                Unlogged = isLogged ? [] : [next],
                IsFetch = true,
                Message = "update",
            });
            Assert.Equal([next], fixture.Clone.Refs.ReadAll().Where(entry => entry.Name.StartsWith("refs/heads/f"u8)));
            Assert.DoesNotContain(old.Name, fixture.Clone.Refs.ListReflogs());
            AssertReflog(fixture, name, fixture.Feature);
            old = next;
        }
    }

    [Theory]
    [InlineData(RefFormat.Files)]
    [InlineData(RefFormat.Reftable)]
    internal void A_fetch_into_a_mirror_logs_when_asked_to_or_where_a_reflog_exists(RefFormat format)
    {
        using var fixture = new RefStoreFixture(format);
        using var test = new TestOperation();
        void Fetch(string setting, ObjectId id, params string[] names) => fixture.Clone.Refs.Commit(
            new RefTransaction { Unlogged = [.. names.Select(name => Ref(name, id))], IsFetch = true, Message = "x" },
            ReflogPolicy.From(
                GitConfig.Parse(ByteString.FromText($"[core]\nlogAllRefUpdates={setting}").Span.ToArray(), "config"),
                isBare: true,
                test.Operation.Host));

        Fetch("always", fixture.Main, "refs/pull/1");
        Fetch("false", fixture.Feature, "refs/pull/1", "refs/pull/2");

        Assert.Equal([ByteString.FromText("refs/pull/1")], fixture.Clone.Refs.ListReflogs());
        AssertReflog(fixture, "refs/pull/1", fixture.Feature, fixture.Main);
    }

    [Theory]
    [InlineData(RefFormat.Files)]
    [InlineData(RefFormat.Reftable)]
    internal void Expired_entries_leave_a_reflog_that_still_exists(RefFormat format)
    {
        using var fixture = Cloned(format);
        var third = ObjectId.Parse(Git.Run(fixture.Source.GitDirectory, "rev-list", "--max-parents=0", "-1", "main"));
        fixture.Update(Ref(Main, fixture.Feature));
        fixture.Update(Ref(Main, third));

        var refs = fixture.Clone.Refs;
        var entries = refs.ReadReflogEntries().Where(entry => entry.Move.Name.ToString() == Main).ToList();
        Assert.Equal([third, fixture.Feature, fixture.Main], entries.Select(entry => entry.Move.To));
        Assert.All(entries, entry => Assert.InRange(entry.Time, 1, uint.MaxValue));
        Assert.StartsWith("clone: from", entries[^1].Message, StringComparison.Ordinal);

        refs.ExpireReflogs(entry => entry.Move.To == fixture.Main);
        Assert.Equal(entries[..2], refs.ReadReflogEntries().Where(entry => entry.Move.Name.ToString() == Main));

        refs.ExpireReflogs(_ => true);
        Assert.Empty(refs.ReadReflogEntries());
        AssertReflog(fixture, Main);
        Assert.Contains(ByteString.FromText(Main), fixture.Clone.Refs.ListReflogs());
    }

    [Fact]
    public void A_torn_reflog_line_is_cut_off_and_an_entry_that_is_there_is_not_repeated()
    {
        using var fixture = Cloned(RefFormat.Files);
        var logs = Path.Combine(fixture.Clone.GitDirectory, "logs");
        File.AppendAllText(Path.Combine(logs, Main), $"{fixture.Main} {fixture.Feature} Te");
        File.AppendAllText(Path.Combine(logs, "HEAD"), $"{fixture.Main} {fixture.Feature} T <t@t> 1 +0000\tupdate\n");

        fixture.Update(Ref(Main, fixture.Feature));

        AssertReflog(fixture, Main, fixture.Feature, fixture.Main);
        AssertReflog(fixture, "HEAD", fixture.Feature, fixture.Main);
    }

    [Theory]
    [InlineData("packed-refs.lock")]
    [InlineData("refs/heads/n/59.lock")]
    public void A_transaction_that_stops_halfway_uncovers_no_older_value_and_can_be_repeated(string obstacle)
    {
        using var fixture = Cloned(RefFormat.Files);
        var older = Enumerable.Range(10, 50).Select(number => Ref($"refs/heads/n/{number}", fixture.Main)).ToList();
        var current = older.ConvertAll(entry => entry with { Id = fixture.Feature });
        fixture.Commit(new RefTransaction { Unlogged = older, Message = "packed" });
        fixture.Update([.. current]);
        var deletion = new RefTransaction
        {
            Expected = current,
            Deleted = current.ConvertAll(entry => entry.Name),
            Message = "update",
        };
        var folder = fixture.Clone.GitDirectory;
        File.WriteAllText(Path.Combine(folder, obstacle), "");

        Assert.Equal(ErrorId.DestinationBusy, Assert.Throws<CloneException>(() => fixture.Commit(deletion)).Id);

        string[] Values() => Git.Execute(folder, ["for-each-ref", "--format=%(objectname)", "refs/heads/n"]).Lines;
        Assert.Equal([fixture.Feature.ToString()], Values().Distinct());
        File.Delete(Path.Combine(folder, obstacle));
        fixture.Commit(deletion);
        Assert.Empty(Values());
    }

    [Fact]
    public void A_loose_ref_is_packed_when_its_file_would_hide_a_name_that_differs_in_case()
    {
        using var fixture = Cloned(RefFormat.Files);
        var folder = fixture.Clone.GitDirectory;
        var store = new FileRefStore(folder, folder, ObjectFormat.Sha1, new RefFileRules(false, IgnoresCase: true));
        Git.Run(folder, "update-ref", "refs/tags/Loose", "v1");
        Assert.Null(store.Read("refs/heads/Main"u8));

        var head = Ref("HEAD", default) with { Target = (ByteString)"refs/heads/Main"u8 };
        fixture.Commit(
            new RefTransaction
            {
                Expected = [store.Read(RefName.Head)!],
                Logged = [Ref("refs/heads/Main", fixture.Feature), head],
                Unlogged = [Ref("refs/tags/loose", fixture.Main)],
                Message = "update",
            },
            store);

        Assert.Empty(Directory.GetFiles(Path.Combine(folder, "refs", "heads")));
        Assert.Equal(fixture.Feature, store.Read(RefName.Head)!.Id);
        Assert.Equal($"{fixture.Feature}\n{fixture.Main}", Git.Run(folder, "rev-parse", "HEAD", "main"));
        Assert.Contains("refs/tags/Loose^{}", Git.Run(folder, "show-ref", "--dereference"));
    }

    [Fact]
    public void Head_is_not_rewritten_when_it_names_the_same_branch()
    {
        using var fixture = Cloned(RefFormat.Files);
        var path = Path.Combine(fixture.Clone.GitDirectory, "HEAD");
        File.SetLastWriteTimeUtc(path, DateTime.UnixEpoch);

        fixture.Update(Ref(Main, fixture.Feature), Ref("HEAD", default) with { Target = ByteString.FromText(Main) });

        Assert.Equal(DateTime.UnixEpoch, File.GetLastWriteTimeUtc(path));
        AssertReflog(fixture, "HEAD", fixture.Feature, fixture.Main);
    }

    private static RefStoreFixture Cloned(RefFormat format)
    {
        var fixture = new RefStoreFixture(format);
        fixture.WriteCloneRefs();
        return fixture;
    }

    private static void AssertReflog(RefStoreFixture fixture, string name, params ObjectId[] newestFirst)
    {
        Assert.Equal(newestFirst, fixture.Clone.Refs.ReadReflog(ByteString.FromText(name)));
        if (fixture.Clone.RefFormat == RefFormat.Files || Git.IsAtLeast(2, 45))
        {
            var reply = Git.Execute(fixture.Clone.GitDirectory, ["log", "-g", "--format=%H", name, "--"]);
            Assert.Equal("", reply.Errors);
            Assert.Equal(newestFirst.Select(id => id.ToString()), reply.Lines);
        }
    }
}
