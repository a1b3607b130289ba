using System.Globalization;
using System.Text;
using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Tests.Storage;

namespace GitClone.Core.Tests.Cloning;

public sealed class RetentionTests : RetentionBench
{
    [Theory]
    [InlineData("--depth=1")]
    [InlineData("--depth=1 --filter=blob:none --sparse")]
    [InlineData("--depth=1 --config=core.logAllRefUpdates=false")]
    public void A_workspace_keeps_only_the_last_two_commits_and_this_runs_stash(string flags) =>
        AssertStaysSmall(With(flags) with { RetentionDays = 0 });

    [ReftableTheory]
    [InlineData(RefFormat.Reftable)]
    internal void A_reftable_workspace_stays_small_too(RefFormat format) =>
        AssertStaysSmall(Rolling with { RefFormat = format });

    [Fact]
    public void What_runs_without_the_parameter_left_goes_at_once()
    {
        var first = Clone(With("--depth=1")).Commit.ToString()!;
        RollOn(With("--depth=1"));
        Reset(Rolling with { RetentionDays = 1 });
        Assert.Contains(first, Stored());

        Reset(Rolling);

        Assert.Equal(Reached(), Stored());
        Assert.DoesNotContain(first, Stored());
    }

    [Fact]
    public void A_commit_that_was_dropped_can_be_fetched_again_with_more_history()
    {
        string[] commits = [Push(), Push(), Push()];
        Array.ForEach(commits, commit => Reset(Rolling with { Revision = commit }));
        Assert.DoesNotContain(commits[0], Stored());

        Reset(Rolling with { Revision = commits[0], Depth = 3 });

        Assert.Equal("3", GitIn(Ours, "rev-list", "--count", "HEAD"));
        AssertSound();
    }

    [Fact]
    public void Kept_refs_expire_by_their_names_and_the_result_shows_it()
    {
        Clone(With("--mirror"));
        string[] names = [Kept(20), Kept(40), Kept(40, "-2"), Kept(40, "-mine"), "refs/kept/mine"];
        Array.ForEach(names, name => GitIn(Ours, "update-ref", name, "HEAD"));

        var outcome = Update(With("--mirror") with { RetentionDays = 30 });

        var listed = Lines(GitIn(Ours, "for-each-ref", "--format=%(refname)"));
        Assert.Equal([names[0], names[3], names[4]], names.Where(listed.Contains));
        Assert.Equal(listed, outcome.Refs.Select(entry => entry.Name.ToString()).ToHashSet());
        Assert.Equal(CloneStatus.Updated, outcome.Status);
    }

    [Fact]
    public void Work_that_is_saved_again_gets_its_days_again()
    {
        Clone(Plain);
        var (mine, options) = (CommitLocally(), Plain with { RetentionDays = 30 });
        GitIn(Ours, "update-ref", Kept(40), mine);

        var saved = Reset(options).KeptRefs.Single().ToString();
        Reset(options);

        Assert.Equal(mine, GitIn(Ours, "rev-parse", saved));
    }

    [Fact]
    public void Only_the_unmoved_branches_of_resets_go()
    {
        string[] branches = ["old", "moved", "elsewhere", "last", "users"];
        Array.ForEach(branches, branch => Remote.Ref(branch, "main").Build());
        Clone(Plain);
        GitIn(Ours, "switch", "users");
        Push("users");
        UpdateFolder();
        Array.ForEach(branches[..4], branch => Reset(Plain with { Branch = branch }));
        GitIn(Ours, "branch", "--force", "moved", "moved~");
        GitIn(Ours, "worktree", "add", Test.Scratch.PathOf("other"), "elsewhere");
        var options = Plain with { Branch = "main", RetentionDays = 1 };
        Assert.Empty(Reset(options).Changes);

        var outcome = Reset(options with { RetentionDays = 0 });

        Assert.Equal(
            [("refs/heads/last", RefChangeKind.Deleted), ("refs/heads/old", RefChangeKind.Deleted)],
            outcome.Changes.Select(change => (change.Name.ToString(), change.Kind)));
        Assert.Equal("elsewhere\nmain\nmoved\nusers", GitIn(Ours, "branch", "--format=%(refname:short)"));
        Assert.DoesNotContain("\"old\"", Read(".git/config"), StringComparison.Ordinal);
        Assert.Equal("origin", GitIn(Ours, "config", "branch.moved.remote"));
    }

    [Fact]
    public void An_update_leaves_the_branch_that_the_clone_made()
    {
        Clone(Plain);
        GitIn(Ours, "switch", "feature");

        Assert.Empty(Update(Plain with { RetentionDays = 0 }).Changes);
    }

    [Theory]
    [InlineData("ORIG_HEAD", 40)]
    [InlineData("FETCH_HEAD", 40)]
    [InlineData("worktrees/other/MERGE_AUTOSTASH", 40)]
    [InlineData("worktrees/other/refs/bisect/bad", 40)]
    [InlineData("worktrees/other/rebase-merge/orig-head", 40)]
    [InlineData("worktrees/other/sequencer/todo", 7)]
    public void What_the_state_of_git_names_stays(string file, int digits)
    {
        Reset(Rolling);
        GitIn(Ours, "worktree", "add", "--detach", Test.Scratch.PathOf("other"));
        var (named, unnamed) = (Dangling("named"), Dangling("unnamed"));
        Write(".git/" + file, named[..digits] + "\n");
        Age();

        RollOn();

        Assert.Contains(named, Stored());
        Assert.DoesNotContain(unnamed, Stored());
    }

    [Fact]
    public void The_cache_tree_and_the_resolve_undo_data_of_a_split_index_stay()
    {
        Clone(Plain);
        var blob = Git.Execute(Ours, ["hash-object", "-w", "--stdin"], "theirs"u8.ToArray()).Text;
        Git.Execute(Ours, ["update-index", "--index-info"], Encoding.ASCII.GetBytes($"100644 {blob} 3\tboth\n"));
        Write("both", "resolved");
        GitIn(Ours, "add", "both");
        GitIn(Ours, "update-index", "--split-index");
        string[] named = [blob, GitIn(Ours, "write-tree"), GitIn(Ours, "rev-parse", ":both")];
        Age();

        Update(Plain with { RetentionDays = 0 });

        Assert.Subset(Stored(), named.ToHashSet());
        AssertNoRetentionWarning();
    }

    [Fact]
    public void What_git_wrote_has_a_grace_period_with_all_that_it_reaches()
    {
        var first = Reset(Rolling).Commit.ToString()!;
        var (loose, packed) = (Dangling("loose"), Dangling("packed"));
        Git.Execute(Ours, ["pack-objects", ".git/objects/pack/pack"], Encoding.ASCII.GetBytes(packed + "\n"));
        GitIn(Ours, "prune-packed");

        RollOn();
        Assert.Subset(Stored(), Reached(loose, packed));
        Assert.Contains(first, Read(".git/shallow"), StringComparison.Ordinal);

        Age();
        Reset(Rolling);
        Assert.Equal(Reached(), Stored());
    }

    [Theory]
    [InlineData("refs/heads/other.lock", "")]
    [InlineData("gc.pid", "1 another-host")]
    [InlineData("objects/pack/tmp_pack_abc", "")]
    [InlineData("worktrees/other/index", "damaged")]
    [InlineData("worktrees/other/HEAD", "")]
    [InlineData("worktrees/other/HEAD", "1111111111111111111111111111111111111111\n")]
    [InlineData("worktrees/other/gitclone-resume/move", "")]
    public void Nothing_goes_beside_a_writer_or_damage(string file, string content)
    {
        Reset(Rolling);
        RollOn(With("--depth=1"));
        GitIn(Ours, "worktree", "add", "--detach", Test.Scratch.PathOf("other"));
        GitIn(Ours, "update-ref", Kept(40), "HEAD");
        var (stored, reflog) = (Stored(), Read(".git/logs/HEAD"));
        Write(".git/" + file, content);

        var error = Record.Exception(() => Update(Rolling));

        Assert.Equal(content.StartsWith("111", StringComparison.Ordinal), error is CloneException);
        AssertWarned("-RetentionDays could not drop");
        Assert.Equal(stored, Stored());
        Assert.Equal(reflog, Read(".git/logs/HEAD"));
        Assert.NotEmpty(GitIn(Ours, "for-each-ref", "refs/kept"));
    }

    [Fact]
    public void The_commits_of_a_damaged_ref_stay_for_a_while()
    {
        Reset(Rolling);
        var mine = Dangling("mine");
        Write(".git/refs/heads/mine", "\0\0\0\0");
        Age();

        AssertFails(ErrorId.CorruptData, () => Reset(Rolling));
        RollOn();
        Assert.Contains(mine, Stored());
        AssertWarned("gitclone-damaged");

        var aside = Path.Join(GitDirectory, "gitclone-damaged");
        foreach (var folder in Directory.GetDirectories(aside, "*", SearchOption.AllDirectories).Append(aside))
        {
            Directory.SetLastWriteTimeUtc(folder, DateTime.UtcNow.AddDays(-15));
        }

        Reset(Rolling);
        Assert.DoesNotContain(mine, Stored());
        Assert.NotEmpty(Directory.GetFiles(aside, "*", SearchOption.AllDirectories));
    }

    [Theory]
    [InlineData("ref")]
    [InlineData("object")]
    public void What_git_comes_to_need_while_a_pack_is_rewritten_stays(string kind)
    {
        var first = Reset(Rolling).Commit.ToString()!;
        var tree = GitIn(Ours, "rev-parse", "HEAD^{tree}");
        RollOn(With("--depth=1"));
        string? needed = null;
        DiskChanges.Listener.Value = path =>
        {
            if (needed is null && path.EndsWith(".idx", StringComparison.Ordinal))
            {
                needed = kind == "ref" ? first : GitIn(Ours, "commit-tree", "-m", "new", tree);
                if (kind == "ref")
                {
                    GitIn(Ours, "branch", "rescued", first);
                }
            }
        };

        Reset(Rolling);
        DiskChanges.Listener.Value = null;

        AssertWarned("in the meantime");
        Assert.Subset(Stored(), Reached(needed!));
        AssertNoDamage();
    }

    [Fact]
    public void A_kept_pack_stays_with_all_that_it_reaches()
    {
        var first = Reset(With("--depth=9")).Commit.ToString()!;
        var second = Push();
        Reset(With("--depth=9"));
        var smallest = Packs().MinBy(pack => new FileInfo(pack).Length)!;
        File.WriteAllText(Path.ChangeExtension(smallest, ".keep"), "");

        RollOn();

        Assert.Contains(smallest, Packs());
        Assert.Subset(Stored(), Reached(first, second));
    }

    [Fact]
    public void Precious_objects_stay()
    {
        var first = Reset(Rolling).Commit.ToString()!;
        GitIn(Ours, "config", "extensions.preciousObjects", "true");

        RollOn();

        Assert.Subset(Stored(), Reached(first));
    }

    [Fact]
    public void A_multi_pack_index_goes_before_a_pack_that_it_names()
    {
        var first = Reset(Rolling).Commit.ToString()!;
        GitIn(Ours, "multi-pack-index", "write");

        RollOn();

        Assert.DoesNotContain(first, Stored());
        AssertNoDamage();
    }

    [Fact]
    public void A_submodule_drops_its_old_commits_too()
    {
        var library = Serve("lib.git", "lib.git");
        var options = With("--depth=1 --recurse-submodules --shallow-submodules") with { RetentionDays = 0 };
        var modules = Change.Text(".gitmodules", "[submodule \"lib\"]\npath = lib\nurl = ../lib.git\n");
        List<string> pins = [];
        for (var night = 0; night < 3; night++)
        {
            pins.Add(Push(to: library));
            Remote.Commit("main", modules, Change.Gitlink("lib", pins[^1])).Build();
            Reset(options);
        }

        var stored = GitIn(Path.Join(Ours, "lib"), "cat-file", "--batch-all-objects", "--batch-check=%(objectname)");
        Assert.Equal(pins[1..], pins.Where(Lines(stored).Contains));
        AssertSound(Path.Join(Ours, "lib"));
    }

    [Fact]
    public void A_large_pack_is_rewritten_only_for_much_garbage_and_no_stale_commit_graph_stays()
    {
        var options = With("--mirror") with { RetentionDays = 0 };
        Remote.Commit("main", Change.Noise("large", 200_000)).Ref("small", "main").Ref("large", "main")
            .Commit("small", Change.Text("small", "1")).Commit("large", Change.Noise("more", 200_000, seed: 2)).Build();
        Reset(options);
        GitIn(Ours, "commit-graph", "write", "--reachable");
        var pack = Packs().Single();

        Remote.Run("branch", "-D", "small");
        Update(options);
        Assert.Equal([pack], Packs());

        Remote.Run("branch", "-D", "large");
        Update(options);
        Assert.Equal(Reached(), Stored());
        AssertNoDamage();
    }

    [Fact]
    public void A_large_clone_is_walked_only_when_something_has_expired()
    {
        var options = With("--mirror") with { RetentionDays = 30 };
        Remote.Commit("main", [.. Enumerable.Range(0, 10_000).Select(n => Change.Text($"{n / 100}/{n}", $"{n}"))]);
        Push();
        Reset(options);
        Update(options);
        var garbage = Dangling("garbage");
        Age();

        Push();
        Update(options);
        Assert.Contains(garbage, Stored());

        GitIn(Ours, "update-ref", Kept(40), "HEAD");
        Update(options);
        Assert.DoesNotContain(garbage, Stored());
    }

    [Fact]
    public void A_local_commit_keeps_the_promise_of_its_absent_files()
    {
        var options = With("--depth=1 --filter=blob:none --sparse") with { RetentionDays = 0 };
        Push(path: "outside/file");
        Reset(options);
        var blob = Remote.IdOf("main:outside/file");
        var tree = Git.Execute(Ours, ["mktree", "--missing"], Encoding.ASCII.GetBytes($"100644 blob {blob}\tcopy\n"));
        GitIn(Ours, "branch", "mine", GitIn(Ours, "commit-tree", "-m", "mine", tree.Text));
        Age();
        Push(path: "outside/file");

        RollOn(options);

        AssertNoRetentionWarning();
        Assert.Contains(Remote.IdOf("main~3:outside"), Stored());
        Assert.DoesNotContain(Remote.IdOf("main~3"), Stored());
    }

    [Theory]
    [InlineData("", "2 3")]
    [InlineData("--mirror", "0 1 2 3")]
    [InlineData("--config=lfs.storage=../../shared", "0 1 2 3")]
    public void Lfs_content_stays_for_tips_or_in_a_mirror_for_all_commits(string flags, string expected)
    {
        var lfs = new LfsService(Server);
        for (var version = 0; version < 4; version++)
        {
            var attributes = Change.Text(".gitattributes", LfsService.Attributes);
            Remote.Commit("main", attributes, lfs.AddText("a.bin", $"{version}")).Build();
            Update(With(flags) with { RetentionDays = 0 });
        }

        Assert.Equal(expected, LfsContent());
    }

    [Fact]
    public void Lfs_content_that_is_linked_with_a_cache_goes_too()
    {
        var lfs = new LfsService(Server);
        var options = Rolling with { Cache = Test.Scratch.PathOf("cache") };
        for (var version = 0; version < 4; version++)
        {
            var attributes = Change.Text(".gitattributes", LfsService.Attributes);
            Remote.Commit("main", attributes, lfs.AddText("a.bin", $"{version}")).Build();

            // The other clone fills the cache with every second version, which ours then takes from there.
            if (version % 2 == 1)
            {
                Reset(options with { Path = Test.Scratch.PathOf("other") });
            }

            Reset(options);
        }

        Assert.Equal("2 3", LfsContent());
    }

    [Theory]
    [InlineData("--depth=1", 1)]
    [InlineData("--depth=2 --no-single-branch", 2)]
    [InlineData("--depth=1 --bare", 1)]
    [InlineData("--depth=1 --mirror", 1)]
    public void A_reset_without_options_goes_back_to_the_clones_depth(string flags, int depth)
    {
        var first = Push();
        Clone(With(flags));
        for (var night = 0; night < 4; night++)
        {
            var tip = Push();
            Assert.Equal(tip, ResetFolder().Commit.ToString());
        }

        Assert.Equal($"{depth}", GitIn(Ours, "rev-list", "--count", "HEAD"));
        Assert.DoesNotContain(first, Stored());
        Assert.Equal(CloneStatus.UpToDate, ResetFolder().Status);
        Assert.Empty(Test.Warnings);
        AssertSound();
    }

    [Fact]
    public void Going_back_to_the_depth_cuts_off_no_local_commit()
    {
        Clone(With("--depth=1"));
        GitIn(Ours, "switch", "--create", "mine");
        string[] onBranch = [CommitLocally("a"), CommitLocally("b")];
        GitIn(Ours, "switch", "main");
        string[] onMain = [CommitLocally("c"), CommitLocally("d")];
        Push();

        var saved = ResetFolder().KeptRefs.Single().ToString();

        Assert.Superset(onBranch.Concat(onMain).ToHashSet(), Lines(GitIn(Ours, "rev-list", "mine", saved)));
        AssertSound();
    }

    [Fact]
    public void A_clone_without_refs_stays_at_its_revision()
    {
        var commit = Push();
        Clone(With($"--depth=1 --revision={commit}"));
        Push();

        Assert.Equal(commit, ResetFolder().Commit.ToString());
        AssertSound();
    }

    [Fact]
    public void A_clone_that_has_got_all_its_history_keeps_it()
    {
        Clone(With("--depth=1"));
        GitIn(Ours, "fetch", "--unshallow");
        Push();

        Assert.False(ResetFolder().IsShallow);
    }

    [Fact]
    public void Lfs_content_of_unpushed_commits_and_of_kept_refs_stays()
    {
        Clone(Plain);
        GitIn(Ours, "switch", "--create", "mine");
        foreach (var text in new[] { "earlier", "later" })
        {
            var oid = StoreLfs(text);
            Write("a.bin", $"version https://git-lfs.github.com/spec/v1\noid sha256:{oid}\nsize {text.Length}\n");
            GitIn(Ours, "add", "a.bin");
            GitIn(Ours, "commit", "--message", text);
        }

        GitIn(Ours, "update-ref", Kept(1), "mine~");
        GitIn(Ours, "switch", "main");
        StoreLfs("unnamed");
        StoreLfs("earlier", "kept/objects");
        StoreLfs("expired", "kept/objects");
        Age();
        StoreLfs("recent");

        Update(Plain with { RetentionDays = 7 });

        Assert.Equal("earlier earlier later recent", LfsContent());
    }

    [Fact]
    public void A_run_that_is_blocked_drops_nothing()
    {
        Clone(Plain);
        CommitLocally();
        GitIn(Ours, "update-ref", Kept(40), "HEAD");
        Push();

        AssertFails(ErrorId.UpdateBlocked, () => Update(Plain with { RetentionDays = 0 }));

        Assert.NotEmpty(GitIn(Ours, "for-each-ref", "refs/kept"));
    }

    private static string Kept(int daysAgo, string suffix = "") => string.Create(
        CultureInfo.InvariantCulture,
        $"refs/kept/{DateTime.UtcNow.AddDays(-daysAgo):yyyyMMdd'T'HHmmss'Z'}{suffix}/heads/main");

    private CloneOutcome ResetFolder() =>
        UpdateFolder(new CloneOptions { Url = "", Path = Ours, IfExists = ExistingClone.Reset, RetentionDays = 0 });

    private string Dangling(string message) => GitIn(Ours, "commit-tree", "-m", message, "-p", "HEAD", "HEAD^{tree}");

    private string StoreLfs(string text, string folder = "objects")
    {
        var oid = LfsService.OidOf(Encoding.UTF8.GetBytes(text));
        Write($".git/lfs/{folder}/{oid[..2]}/{oid[2..4]}/{oid}", text);
        return oid;
    }

    private string LfsContent() => string.Join(
        ' ',
        Directory.GetFiles(Test.Scratch.PathOf("ours"), "*", SearchOption.AllDirectories)
            .Where(path => Path.GetFileName(path).Length == 64).Select(File.ReadAllText).Order());

    private void AssertStaysSmall(CloneOptions options)
    {
        var outcome = Reset(options);
        for (var night = 0; night < 4; night++)
        {
            Remote.Ref($"topic{night}", "main");
            Push($"topic{night}");
            Write("new.txt", $"edit {night}");
            outcome = Reset(options with { Branch = $"topic{night}" });
        }

        AssertNoRetentionWarning();
        var previous = outcome.PreviousCommit.ToString()!;
        var listed = Lines(GitIn(Ours, "for-each-ref", "--format=%(refname)"));
        Assert.Equal(listed, outcome.Refs.Select(entry => entry.Name.ToString()).ToHashSet());
        Assert.Equal(outcome.KeptRefs.Single().ToString(), listed.Single(name => name.Contains("/kept/")));
        Assert.DoesNotContain("refs/heads/topic2", listed);
        Assert.Equal(Reached(previous), Stored());
        Assert.Subset(Stored(), Lines(Read(".git/shallow")));
        Assert.Equal(previous, GitIn(Ours, "rev-list", previous));
        AssertNoDamage();
    }
}
