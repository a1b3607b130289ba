using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>An update or reset mends the damage that it finds, and keeps the user's work.</summary>
public sealed class HealingTests : DamageBench
{
    private const int Large = 100_000;

    [Fact]
    public void A_sound_clone_has_no_repairs_even_after_git_has_repacked_it()
    {
        Clone(Plain);
        CommitLocally();
        GitIn(Ours, "gc", "--quiet", "--prune=now");
        Server.ResetCounters();

        var outcome = Update(Plain);

        Assert.Equal((CloneStatus.UpToDate, 0), (outcome.Status, outcome.Transfer.ObjectCount));
        Assert.Empty(outcome.Repairs);
        Assert.Empty(Test.Warnings);
    }

    [Theory]
    [InlineData(".pack", Harm.Lost, "")]
    [InlineData(".pack", Harm.Halved, "")]
    [InlineData(".pack", Harm.Halved, "--mirror")]
    [InlineData(".pack", Harm.Zeroed, "--mirror")]
    [InlineData(".idx", Harm.Emptied, "")]
    [InlineData(".idx", Harm.Lost, "--mirror")]
    public void A_small_damaged_pack_costs_no_download_of_the_large_one(string extension, Harm harm, string flags)
    {
        Clone(With(flags));
        var first = Packs.Single();
        Push(path: "second.txt");
        Update(With(flags));
        Damage(Path.ChangeExtension(Packs.Single(pack => pack != first), extension), harm);
        Server.ResetCounters();

        var outcome = Update(With(flags));

        Assert.NotEmpty(outcome.Repairs);
        Assert.InRange(Server.BytesSent, 0, Large / 4);
        AssertLikeFreshClone(flags);
        Assert.Empty(Update(With(flags)).Repairs);
    }

    [Fact]
    public void What_can_be_read_of_a_cut_pack_is_not_fetched_again()
    {
        Clone(With("--mirror"));
        var pack = Packs.Single();
        var content = File.ReadAllBytes(pack);
        NativeFiles.DeleteFile(pack);
        File.WriteAllBytes(pack, content[..^25]);
        Server.ResetCounters();

        AssertRepaired(Update(With("--mirror")), "Damaged packs were replaced");

        Assert.InRange(Server.BytesSent, 0, Large / 4);
        AssertLikeFreshClone("--mirror");
    }

    [Fact]
    public void Commits_stashes_and_edits_survive_the_loss_of_the_history_beneath_them()
    {
        Push(path: "edited.txt");
        Clone(Plain);
        GitIn(Ours, "switch", "--create", "work");
        var commit = CommitLocally();
        GitIn(Ours, "switch", "main");
        Write("edited.txt", "stashed");
        GitIn(Ours, "stash");
        Write("edited.txt", "edited");
        Write("staged.txt", "staged");
        GitIn(Ours, "add", "staged.txt");
        Damage(Packs.Single(), Harm.Zeroed);
        var tip = Push();

        Update(Plain);

        Assert.Equal([tip, commit], GitIn(Ours, "rev-parse", "HEAD", "work").Split('\n'));
        Assert.Equal(("stashed", "edited"), (GitIn(Ours, "show", "stash:edited.txt"), Read("edited.txt")));
        Assert.Equal([" M edited.txt", "A  staged.txt"], Git.Execute(Ours, ["status", "--porcelain"]).Lines);
        Assert.Empty(GitIn(Ours, "fsck", "--no-dangling"));
    }

    [Fact]
    public void Nothing_is_given_up_while_the_server_fails()
    {
        Clone(Plain);
        var refs = GitIn(Ours, "show-ref", "--head");
        Damage(Packs.Single(), Harm.Halved);
        Remote.Config("pack.windowMemory", "bogus").Build();

        Assert.ThrowsAny<CloneException>(() => Update(Plain));
        Remote.Run("config", "--file", "config", "--unset", "pack.windowMemory");
        Update(Plain);

        Assert.Equal(refs, GitIn(Ours, "show-ref", "--head"));
        Assert.DoesNotContain(Test.Warnings, warning => warning.Contains("withdrawn", StringComparison.Ordinal));
        AssertSound();
    }

    [Fact]
    public void A_treeless_clone_gets_the_blob_of_an_edited_file_promised_again()
    {
        Push(path: "folder/edited.txt");
        Clone(With("--filter=tree:0"));
        CommitLocally();
        Write("folder/edited.txt", "mine");
        Array.ForEach(Packs, pack => Damage(pack, Harm.Lost));

        Update(With("--filter=tree:0"));

        GitIn(Ours, "gc", "--quiet");
        Assert.Equal("push 1", GitIn(Ours, "show", "HEAD:folder/edited.txt"));
    }

    [Fact]
    public void A_damaged_reference_still_gives_what_only_it_has()
    {
        var reference = CloneWithGit("--mirror", "reference");
        Clone(Plain with { Reference = [reference] });
        GitIn(Ours, "switch", "--create", "work", "--no-track", "origin/orphan");
        var commit = CommitLocally();
        GitIn(Ours, "switch", "main");
        Remote.Run("branch", "-D", "orphan");
        Remote.Run("gc", "--quiet", "--prune=now");
        var stray = Path.Join(reference, "objects", "pack", "pack-" + new string('a', 40));
        Array.ForEach([".pack", ".idx"], extension => File.WriteAllBytes(stray + extension, []));

        AssertRepaired(UpdateFolder(), "no longer borrows");

        NativeFiles.DeleteTree(reference);
        Assert.Equal(commit, GitIn(Ours, "rev-parse", "work"));
        AssertSound();
    }

    [Fact]
    public void Clean_saves_a_new_file_that_a_damaged_index_had_staged()
    {
        Clone(Plain);
        Write("new/staged.txt", "only here");
        GitIn(Ours, "add", "new");
        Write("new/output", "litter");
        Damage("index", Harm.Zeroed);

        var stash = Assert.Single(Reset(Plain with { Clean = true }).KeptRefs);

        Assert.Equal("only here", GitIn(Ours, "show", $"{stash}:new/staged.txt"));
        AssertSound();
    }

    [Fact]
    public void A_lost_commit_of_another_work_tree_is_named()
    {
        Clone(Plain);
        GitIn(Ours, "worktree", "add", "--detach", "../other");
        Damage(LooseFileOf(CommitLocally(folder: Test.Scratch.PathOf("ours/other"))), Harm.Zeroed);

        var error = AssertFails(ErrorId.CorruptData, () => Update(Plain with { Repair = true }));

        Assert.Contains("worktrees/other/HEAD", error.Message);
    }

    [Theory]
    [InlineData("--depth=1", "shallow", Harm.Emptied)]
    [InlineData("", "*.idx", Harm.Lost)]
    public void A_clone_that_git_made_is_healed_without_an_inventory(string flags, string pattern, Harm harm)
    {
        CloneWithGit(flags, "ours");
        var file = Directory.GetFiles(GitDirectory, pattern, SearchOption.AllDirectories).Single();
        Push();
        GitIn(Ours, "pull", "--quiet");
        Damage(file, harm);

        Assert.NotEmpty(UpdateFolder().Repairs);

        AssertSound();
    }

    [Theory]
    [InlineData("HEAD", Harm.Zeroed)]
    [InlineData("HEAD", Harm.Lost)]
    [InlineData("refs/heads/work", Harm.Emptied)]
    [InlineData("refs/heads/work", Harm.Lost)]
    [InlineData("packed-refs", Harm.Zeroed)]
    [InlineData("index", Harm.Halved)]
    [InlineData("index", Harm.Lost)]
    public void An_update_restores_the_branch_that_the_user_works_on(string file, Harm harm)
    {
        Clone(Plain);
        GitIn(Ours, "switch", "--create", "work", "--track", "origin/main");
        var commit = CommitLocally();
        Write("mine.txt", "edited");
        Damage(file, harm);

        Assert.NotEmpty(UpdateFolder().Repairs);

        Assert.Equal(("work", commit), (GitIn(Ours, "branch", "--show-current"), GitIn(Ours, "rev-parse", "HEAD")));
        Assert.Equal([" M mine.txt"], Git.Execute(Ours, ["status", "--porcelain"]).Lines);
        Assert.Empty(GitIn(Ours, "fsck", "--no-dangling"));
    }

    [Theory]
    [InlineData(Harm.Lost)]
    [InlineData(Harm.Zeroed)]
    public void A_backups_kept_refs_come_back_with_packed_refs(Harm harm)
    {
        var backup = With("--mirror") with { KeepReplacedRefs = true };
        Update(backup);
        var withdrawn = Remote.IdOf("orphan");
        Remote.Run("branch", "-D", "orphan");
        var kept = Assert.Single(Update(backup).KeptRefs).ToText();
        GitIn(Ours, "pack-refs", "--all");
        Damage("packed-refs", harm);

        AssertRepaired(Update(backup), "Lost refs were restored");

        Assert.Equal([withdrawn, Remote.IdOf("main")], GitIn(Ours, "rev-parse", kept, "main").Split('\n'));
    }

    [Fact]
    public void A_lost_local_commit_is_named_after_the_rest_of_the_run_and_its_file_is_kept()
    {
        Clone(Plain);
        GitIn(Ours, "switch", "--create", "work");
        var commit = CommitLocally();
        GitIn(Ours, "switch", "main");
        Damage(LooseFileOf(commit), Harm.Halved);
        var tip = Push();

        var error = AssertFails(ErrorId.CorruptData, () => Update(Plain));

        Assert.All([Ours, "refs/heads/work"], (string text) => Assert.Contains(text, error.Message));
        Assert.Equal(tip, GitIn(Ours, "rev-parse", "HEAD"));
        Assert.Single(Directory.GetFiles(Path.Join(GitDirectory, "gitclone-damaged"), "*" + commit));
        AssertFails(ErrorId.CorruptData, () => Update(Plain));

        NativeFiles.DeleteFile(Path.Join(GitDirectory, "refs", "heads", "work"));
        NativeFiles.DeleteFile(Path.Join(GitDirectory, "logs", "refs", "heads", "work"));
        Update(Plain);
        AssertSound();
    }

    [Fact]
    public void A_seed_gives_back_what_the_remote_never_had()
    {
        Clone(Plain);
        var commit = CommitLocally();
        var copy = Test.Scratch.PathOf("copy.git");
        GitIn(Ours, "clone", "--bare", "--no-local", ".", copy);
        Damage(LooseFileOf(commit), Harm.Lost);

        AssertRepaired(Update(Plain with { Seed = [copy] }), "fetched again");

        Assert.Equal(commit, GitIn(Ours, "rev-parse", "HEAD"));
        AssertSound();
    }

    [Fact]
    public void A_reset_gets_its_files_right_although_the_commit_at_head_is_lost()
    {
        Clone(Plain);
        Damage(LooseFileOf(CommitLocally()), Harm.Emptied);
        var tip = Push();

        var error = AssertFails(ErrorId.CorruptData, () => Reset(Plain with { RetentionDays = 0 }));

        Assert.Contains("refs/kept/", error.Message);
        Assert.Equal((tip, "push 1\n"), (GitIn(Ours, "rev-parse", "HEAD"), Read("new.txt")));
        AssertFails(ErrorId.CorruptData, () => Reset(Plain with { RetentionDays = 1 }));
        Reset(Plain with { RetentionDays = 0 });
        Assert.Equal("", GitIn(Ours, "for-each-ref", "refs/kept/*/heads/*"));
        Reset(Plain);
        AssertSound();
    }

    [Fact]
    public void An_update_moves_no_file_while_the_commit_at_head_is_lost()
    {
        Clone(Plain);
        Damage(LooseFileOf(CommitLocally()), Harm.Emptied);
        var tip = Push();

        Assert.Contains("refs/heads/main", AssertFails(ErrorId.CorruptData, () => Update(Plain)).Message);

        Assert.Equal((tip, "mine\n"), (GitIn(Ours, "rev-parse", "origin/main"), Read("mine.txt")));
        Assert.False(File.Exists(Path.Join(Ours, "new.txt")));
    }

    [Fact]
    public void Repair_removes_a_dangling_remote_head_and_an_unreadable_orig_head()
    {
        Clone(Plain);
        GitIn(Ours, "symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/gone");
        Write(".git/ORIG_HEAD", new string('\0', 41));

        Assert.Equal(2, Update(Plain with { Repair = true }).Repairs.Count);

        Assert.False(File.Exists(Path.Join(GitDirectory, "ORIG_HEAD")));
        AssertSound();
    }

    [Fact]
    public void A_lost_blob_of_a_local_commit_is_taken_from_its_file()
    {
        Clone(Plain);
        CommitLocally();
        Damage(LooseFileOf("HEAD:mine.txt"), Harm.Zeroed);

        AssertRepaired(Update(Plain with { Repair = true }), "restored from the work tree");

        AssertSound();
    }

    [Theory]
    [InlineData("")]
    [InlineData("--mirror")]
    public void Repair_finds_a_flipped_bit_that_a_plain_run_does_not_read(string flags)
    {
        Clone(With(flags));
        Damage(Packs.Single(), Harm.Flipped);
        Assert.Empty(Update(With(flags)).Repairs);

        AssertRepaired(Update(With(flags) with { Repair = true }), "Damaged packs were replaced");

        AssertLikeFreshClone(flags);
        Assert.False(Directory.Exists(Path.Join(GitDirectory, "gitclone-damaged")));
    }

    [Fact]
    public void Bit_rot_that_a_checkout_meets_is_mended_in_the_same_run()
    {
        Clone(Plain with { Branch = "orphan" });
        Damage(Packs.Single(), Harm.Flipped);

        AssertRepaired(Reset(Plain), "Damaged packs were replaced");

        Assert.Equal(Remote.IdOf("main"), GitIn(Ours, "rev-parse", "HEAD"));
        AssertSound();
    }

    [Fact]
    public void Bit_rot_that_maintenance_meets_is_mended_in_the_same_run()
    {
        Clone(With("--mirror"));
        var first = Packs.Single();
        Remote.Commit("orphan", Change.Text("rotten", Convert.ToHexString(Guid.NewGuid().ToByteArray())));
        Remote.Commit("orphan", Change.Delete("rotten")).Build();
        Update(With("--mirror"));
        Damage(Packs.Single(pack => pack != first), Harm.Flipped);

        var repairs = Enumerable.Range(0, 15).SelectMany(_ => (Push(), Update(With("--mirror"))).Item2.Repairs);

        Assert.Contains(repairs.ToList(), repair => repair.Contains("Damaged packs", StringComparison.Ordinal));
        AssertLikeFreshClone("--mirror");
    }

    [Theory]
    [InlineData("")]
    [InlineData("--mirror")]
    public void Repair_fetches_damaged_lfs_content_again(string flags)
    {
        CommitLfsFile();
        Clone(With(flags));
        var file = Directory.GetFiles(Path.Join(GitDirectory, "lfs", "objects"), "*", SearchOption.AllDirectories)
            .Single();
        Damage(file, Harm.Flipped);

        AssertRepaired(Update(With(flags) with { Repair = true }), "LFS objects were fetched again");

        Assert.Equal("content", File.ReadAllText(file));
    }

    [Theory]
    [InlineData(Harm.Lost)]
    [InlineData(Harm.Zeroed)]
    public void A_shallow_clone_stays_shallow_when_its_list_is_harmed(Harm harm)
    {
        Clone(With("--depth=1"));
        Damage("shallow", harm);

        AssertRepaired(UpdateFolder(), "at which the history ends");

        AssertLikeFreshClone("--depth=1");
    }

    [Fact]
    public void A_clone_whose_reference_is_gone_fetches_what_it_had_borrowed()
    {
        var reference = CloneWithGit("--mirror", "reference");
        Clone(Plain with { Reference = [reference] });
        NativeFiles.DeleteTree(reference);

        AssertRepaired(UpdateFolder(), "no longer borrows");

        AssertLikeFreshClone();
    }

    [Fact]
    public void A_mirror_that_lost_its_empty_folders_is_a_source_and_is_updated()
    {
        Clone(With("--mirror"));
        NativeFiles.DeleteTree(Path.Join(Ours, "refs"));

        var restored = Clone(new CloneOptions { Url = Ours, Path = Test.Scratch.PathOf("restored") });
        AssertRepaired(UpdateFolder(), "Empty folders");

        Assert.Equal(Remote.IdOf("main"), restored.Commit.ToString());
        AssertLikeFreshClone("--mirror");
    }

    [Theory]
    [InlineData("")]
    [InlineData("--mirror")]
    public void A_damaged_config_is_named_and_only_force_makes_it_anew(string flags)
    {
        Clone(With(flags));
        Damage("config", Harm.Zeroed);

        Assert.Contains("-Force", AssertFails(ErrorId.CorruptData, () => Reset(With(flags))).Message);
        AssertRepaired(Reset(With(flags) with { Force = true }), "config");

        AssertLikeFreshClone(flags);
    }

    [Theory]
    [InlineData("modules", false)]
    [InlineData("modules", true)]
    [InlineData("../lib/.git", false)]
    [InlineData("modules/lib/config", false)]
    [InlineData("modules/lib/config", true)]
    public void A_submodule_gets_its_repository_back_and_keeps_its_edits(string lost, bool resets)
    {
        var library = Serve("lib.git", "lib.git");
        void Pin() => Remote.Commit(
            "main",
            Change.Text(".gitmodules", "[submodule \"lib\"]\npath = lib\nurl = ../lib.git\n"),
            Change.Gitlink("lib", Push(path: "moving.c", to: library))).Build();
        Push(path: "edited.c", to: library);
        Pin();
        var options = With("--recurse-submodules");
        Clone(options);
        Write("lib/edited.c", "mine");
        NativeFiles.DeleteTree(Path.GetFullPath(lost, GitDirectory));
        Pin();

        var outcome = resets ? Reset(options) : Update(options);

        var folder = Path.Join(Ours, "lib");
        Assert.StartsWith("Submodule 'lib': ", Assert.Single(outcome.Repairs));
        Assert.Equal((library.IdOf("main"), "push 3\n"), (GitIn(folder, "rev-parse", "HEAD"), Read("lib/moving.c")));
        var changed = resets
            ? GitIn(folder, "stash", "show", "--name-only", $"{Assert.Single(outcome.Submodules[0].KeptRefs)}")
            : GitIn(folder, "diff", "--name-only");
        Assert.Equal("edited.c", changed);
    }

    [PosixFact]
    public void A_pack_index_that_shrinks_during_a_run_is_mended()
    {
        Clone(Plain);
        var index = Path.ChangeExtension(Packs.Single(), ".idx");
        File.SetAttributes(index, FileAttributes.Normal);
        var tip = Push();
        DiskChanges.Listener.Value = _ =>
        {
            DiskChanges.Listener.Value = null;
            if (File.Exists(index) && Test.Warnings.IsEmpty)
            {
                using var file = new FileStream(index, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite);
            }
        };

        List<string> repairs = [.. Update(Plain).Repairs];
        DiskChanges.Listener.Value = null;
        repairs.AddRange(Update(Plain).Repairs);

        Assert.NotEmpty(repairs);
        Assert.Equal(tip, GitIn(Ours, "rev-parse", "HEAD"));
        AssertSound();
    }
}
