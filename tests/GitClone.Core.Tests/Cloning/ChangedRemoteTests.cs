using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>An update never reports success with something else than was asked, unless a warning says so.</summary>
public sealed class ChangedRemoteTests : CloneBench
{
    [Fact]
    public void A_reset_to_a_renamed_branch_leaves_the_wording_of_its_remedy_to_the_cmdlet()
    {
        Clone(Plain);
        Remote.Run("branch", "--move", "main", "trunk");

        var error = AssertFails(ErrorId.RefNotFound, () => UpdateFolder(ExistingClone.Reset));

        Assert.Equal(Remedy.NameBranch, error.Remedy);
        Assert.DoesNotContain("-Branch", error.Message);
    }

    [Fact]
    public void A_takeover_of_a_partial_clone_names_the_url_that_has_the_files_of_the_saved_refs()
    {
        Clone(With("--filter=blob:none"));
        Serve("lib.git", "lib.git");

        Reset(With("--filter=blob:none") with { Url = Server.UrlOf("lib.git"), Force = true });

        AssertWarned($"only {Plain.Url} has");
    }

    [Theory]
    [InlineData("set back", "")]
    [InlineData("set back", "--bare")]
    [InlineData("moved tag", "")]
    [InlineData("moved tag", "--bare")]
    [InlineData("new default", "")]
    [InlineData("renamed default", "--bare")]
    public void What_it_does_not_follow_gets_a_warning_every_time(string change, string flags)
    {
        var before = Clone(With(flags)).Commit;
        _ = change switch
        {
            "set back" => Remote.Ref("main", "main~1").Build(),
            "moved tag" => Remote.Tag("v1", "feature").Build(),
            "new default" => Remote.Head("feature").Build(),
            _ => Remote.Run("branch", "-m", "main", "trunk"),
        };

        for (var night = 0; night < 2; night++)
        {
            Test.Warnings.Clear();
            Assert.Equal(before, Update(With(flags)).Commit);
            AssertWarned("Reset");
        }
    }

    [Theory]
    [InlineData("", "--branch=feature", true)]
    [InlineData("", "--depth=1", true)]
    [InlineData("--depth=3", "--depth=1", true)]
    [InlineData("", "--sparse", true)]
    [InlineData("--depth=1 --sparse --branch=feature", "--depth=1 --sparse --branch=feature", false)]
    [InlineData("--depth=500", "--depth=500", false)]
    public void An_option_that_is_not_applied_names_reset(string first, string second, bool warns)
    {
        Clone(With(first));
        Push();

        Update(With(second));

        Assert.Equal(warns, Test.Warnings.Any(warning => warning.Contains("Reset")));
    }

    [Fact]
    public void Changes_name_each_ref_with_its_kind()
    {
        var before = Clone(With("--mirror")).Commit;
        var tip = Push();
        Remote.Ref("feature", "orphan").Tag("v3", "main").Run("tag", "-d", "v1");

        var outcome = Update(With("--mirror"));

        Assert.Equal(before, outcome.PreviousCommit);
        Assert.Equal(
            "refs/heads/feature Forced, refs/heads/main FastForwarded, refs/tags/v1 Deleted, refs/tags/v3 Created",
            string.Join(", ", outcome.Changes.Select(change => $"{change.Name} {change.Kind}")));
        Assert.Equal((before, tip), (outcome.Changes[1].OldId, outcome.Changes[1].NewId.ToString()));
    }

    [Fact]
    public void Replaced_refs_are_kept_on_request_and_never_pruned()
    {
        Clone(With("--mirror --config=core.logAllRefUpdates=always"));
        string[] lost = [Remote.IdOf("main"), Remote.IdOf("orphan")];
        Remote.Ref("main", "main~1").Run("branch", "-D", "orphan");

        var kept = Update(With("--mirror") with { KeepReplacedRefs = true }).KeptRefs;
        Reset(With("--mirror"));

        Assert.Equal(lost, kept.Select(name => GitIn(Ours, "rev-parse", name.ToText())));
        Assert.Equal(lost[0], GitIn(Ours, "rev-parse", "main@{1}"));
    }

    [Fact]
    public void An_empty_remote_takes_no_ref_unsaved()
    {
        var count = Clone(With("--mirror")).Refs.Count;
        foreach (var name in Remote.Run("for-each-ref", "--format=%(refname)").Split('\n'))
        {
            Remote.Run("update-ref", "-d", name);
        }

        var outcome = Update(With("--mirror"));

        Assert.Equal((count, count), (outcome.KeptRefs.Count, outcome.Refs.Count));
        AssertWarned("no refs any more");
    }

    [Fact]
    public void A_shallow_mirror_follows_a_renamed_default_branch()
    {
        Clone(With("--mirror --depth=1 --no-tags"));
        Remote.Run("branch", "-m", "main", "trunk");

        var outcome = Update(With("--mirror --depth=1 --no-tags"));

        Assert.Equal(("trunk", "refs/heads/trunk"), (outcome.Branch, outcome.Refs.Single().Name.ToText()));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--depth=1")]
    [InlineData("--bare")]
    public void A_once_empty_clone_gets_the_branch_that_the_remote_began_with(string flags)
    {
        var source = Serve("empty.git", "empty.git");
        var options = With(flags) with { Url = Server.UrlOf("empty.git") };
        Clone(options);
        Push("other", to: source.Head("other"));
        Update(options);
        var tip = Push("other", to: source);

        var outcome = Update(options);

        Assert.Equal(("other", tip), (outcome.Branch, outcome.Commit.ToString()));
        AssertSound();
    }

    [Fact]
    public void A_bare_clone_never_holds_a_branch_and_one_below_it()
    {
        Clone(With("--bare"));
        var old = Remote.IdOf("feature");
        GitIn(Ours, "branch", "mine");
        Remote.Run("branch", "-m", "feature", "feature/one");
        Remote.Run("branch", "mine/too");

        Assert.Contains("refs/heads/mine", AssertFails(ErrorId.UpdateBlocked, () => Update(With("--bare"))).Message);

        Assert.Equal(old, GitIn(Ours, "for-each-ref", "--format=%(objectname)", "refs/kept"));
        GitIn(Ours, "push", "--mirror", Serve("empty.git", "restored.git").Path);
    }

    [Fact]
    public void Tags_are_pruned_where_the_settings_ask()
    {
        const string Flags = "--config=fetch.prune=true --config=fetch.pruneTags=true";
        Clone(With(Flags));
        Remote.Run("tag", "-d", "v1");

        Update(Plain);

        AssertLikeFreshClone(Flags);
    }

    [Fact]
    public void A_revision_follows_a_ref_that_the_host_recomputes()
    {
        var options = With("--revision=refs/pull/1/head --depth=1");
        Clone(options);
        Remote.Ref("refs/pull/1/head", "main");
        Remote.Run("gc", "--quiet", "--prune=now");

        Assert.Equal(Remote.IdOf("main"), Update(options).Commit.ToString());
    }

    [Fact]
    public void A_clone_whose_old_url_redirects_to_the_new_one_is_the_same()
    {
        using var old = new GitServer(Server.Root);
        Clone(Plain with { Url = old.UrlOf("repo.git") });
        AssertFails(ErrorId.DestinationNotEmpty, () => Update(Plain));
        old.RedirectTo = Server.Url;

        Assert.Equal(Push(), Update(Plain).Commit.ToString());
        Assert.Equal(Plain.Url, GitIn(Ours, "config", "remote.origin.url"));
    }

    [Fact]
    public void An_object_that_fsck_refuses_never_reaches_the_store()
    {
        var options = With("--config=transfer.fsckObjects=true");
        Clone(options);
        var bad = Remote.Commit("main", Change.Text(".gitmodules", "[submodule \"s\"]\npath = s\nurl = -x\n"))
            .IdOf("main");

        AssertFails(ErrorId.UnsafeContent, () => Update(options));
        AssertFails(ErrorId.UnsafeContent, () => Update(options with { Revision = bad }));

        Assert.DoesNotContain(bad, GitIn(Ours, "cat-file", "--batch-all-objects", "--batch-check"));
        Assert.False(Directory.Exists(Path.Join(Ours, ".git/gitclone-resume")));
    }

    [Theory]
    [InlineData("seed")]
    [InlineData("bundle")]
    [InlineData("reference")]
    [InlineData("dissociate")]
    public void An_update_takes_objects_from_other_sources(string source)
    {
        Clone(Plain);
        var tip = Remote.Commit("main", Change.Noise("large", 200_000)).IdOf("main");
        var bundle = Test.Scratch.PathOf("all.bundle");
        Remote.Bundle(bundle);
        var options = source switch
        {
            "seed" => Plain with { Seed = [bundle] },
            "bundle" => Plain with { BundleUri = bundle },
            _ => Plain with { Reference = [Remote.Path], Dissociate = source == "dissociate" },
        };

        var outcome = Update(options);

        Assert.Equal(tip, outcome.Commit.ToString());
        Assert.InRange(outcome.Transfer.BytesReceived, 1, 10_000);
        AssertLikeFreshClone();
    }

    [PosixFact]
    public void A_shared_repository_stays_shared()
    {
        Clone(With("--config=core.sharedRepository=group"));
        Push();
        Push("team/topic");

        Update(Plain);

        Assert.All(
            ["index", "refs/remotes/origin/team", "refs/remotes/origin/team/topic"],
            (string name) =>
                Assert.True(new FileInfo(Path.Join(Ours, ".git", name)).UnixFileMode.HasFlag(UnixFileMode.GroupWrite)));
    }

    [Fact]
    public void A_bare_repository_that_was_checked_out_of_another_is_not_updated()
    {
        Remote.Commit(
            "main",
            Change.Text("trap/HEAD", "ref: refs/heads/main\n"),
            Change.Text("trap/objects/x", ""),
            Change.Text("trap/refs/x", ""),
            Change.Text("trap/config", $"[core]\nbare = true\n[remote \"origin\"]\nurl = {Plain.Url}\n")).Build();
        Clone(Plain);

        AssertFails(ErrorId.UnsafeContent, () => UpdateFolder(folder: Path.Join(Ours, "trap")));
    }
}
