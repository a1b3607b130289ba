using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Unusual refs, refspecs and sources give git's clone, or fail where git fails.</summary>
public sealed class OddSourceTests : CloneBench
{
    private const string Fetch = "--config=remote.origin.fetch=";

    [Theory]
    [InlineData("--depth=2")]
    [InlineData("--single-branch")]
    [InlineData("--branch=blob-tag")]
    [InlineData("--branch=tree-tag --bare")]
    [InlineData(Fetch + "refs/pull/1/head")]
    [InlineData(Fetch + "feature:copy")]
    [InlineData(Fetch + "HEAD:refs/kept/head")]
    [InlineData(Fetch + "refs/pull/*/head:refs/remotes/origin/pr-*")]
    [InlineData(Fetch + "refs/tags/*:refs/old/* --no-tags")]
    [InlineData(Fetch + "refs/heads/*:refs/remotes/second/*")]
    [InlineData(Fetch + "refs/heads/*:refs/remotes/second/* --depth=1")]
    [InlineData(Fetch + "^refs/heads/feature")]
    [InlineData(Fetch + "refs/heads/absent:refs/x/y")]
    public void Over_http(string flags) => AssertLikeGit(Plain.Url, flags);

    [Theory]
    [InlineData("tag of a branch's name", "--branch=feature")]
    [InlineData("tag of a branch's name", "--branch=feature --depth=1")]
    [InlineData("HEAD at a pull ref", "")]
    [InlineData("HEAD at a pull ref", "--mirror")]
    [InlineData("HEAD at a pull ref", "--single-branch")]
    [InlineData("HEAD on no branch", "--bare --single-branch")]
    [InlineData("a symbolic branch", "--branch=alias")]
    [InlineData("HEAD through a symbolic branch", "--single-branch")]
    [InlineData("a hidden HEAD branch", "")]
    [InlineData("a branch with quotes", "")]
    [InlineData("only tags", "")]
    public void With_odd_refs(string oddity, string flags)
    {
        var commands = oddity switch
        {
            "tag of a branch's name" => "tag feature v1",
            "HEAD at a pull ref" => "symbolic-ref HEAD refs/pull/1/head",
            "HEAD on no branch" => "update-ref --no-deref HEAD refs/pull/1/head",
            "a symbolic branch" => "symbolic-ref refs/heads/alias refs/heads/feature",
            "HEAD through a symbolic branch" =>
                "symbolic-ref refs/heads/alias refs/heads/feature|symbolic-ref HEAD refs/heads/alias",
            "a hidden HEAD branch" => "config uploadpack.hideRefs refs/heads/main",
            "a branch with quotes" => "branch -m main größe#'1';x.y",
            _ => "config uploadpack.hideRefs refs/heads|symbolic-ref HEAD refs/heads/absent",
        };
        Array.ForEach(commands.Split('|'), command => Remote.Run(command.Split(' ')));
        AssertLikeGit(Plain.Url, flags);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--shared")]
    [InlineData("--dissociate")]
    [InlineData("--shared --dissociate --single-branch")]
    public void From_a_path_with_alternates(string flags)
    {
        GitIn(Test.Scratch.Root, "clone", "--shared", Remote.Path, "borrower");
        AssertLikeGit(Test.Scratch.PathOf("borrower"), flags);
    }

    [Fact]
    public void A_partial_source_is_refused_unless_the_clone_is_partial_too()
    {
        GitIn(Test.Scratch.Root, "clone", "--filter=blob:none", Plain.Url, "partial");
        var options = Plain with { Url = "partial" };

        AssertFails(ErrorId.UnsupportedByServer, () => Clone(options));
        Assert.False(Path.Exists(Ours));
        Assert.NotNull(Clone(options with { Filter = "blob:none" }).Checkout);
    }

    [Theory]
    [InlineData("v2")]
    [InlineData("v0")]
    [InlineData("dumb")]
    [InlineData("path")]
    [InlineData("file")]
    [InlineData("bundle")]
    public void A_revision_is_found_or_said_to_be_absent_or_no_commit(string way)
    {
        Remote.Run("update-server-info");
        (Server.V0Only, Server.DumbOnly) = (way == "v0", way == "dumb");
        var url = way switch
        {
            "path" => Remote.Path,
            "file" => new Uri(Remote.Path).AbsoluteUri,
            "bundle" => Samples.PathOf("basic.bundle"),
            _ => Plain.Url,
        };
        CloneOutcome At(string revision) => Clone(Plain with { Url = url, Revision = revision });

        Assert.Contains("absent", AssertFails(ErrorId.RefNotFound, () => At(new string('1', 40))).Message);
        Assert.Contains("absent", AssertFails(ErrorId.RefNotFound, () => At("refs/heads/none")).Message);
        Assert.Contains("tree", AssertFails(ErrorId.RefNotFound, () => At(Remote.IdOf("main:src"))).Message);
        Assert.Contains("blob", AssertFails(ErrorId.RefNotFound, () => At("refs/tags/blob-tag")).Message);
        Assert.False(Path.Exists(Ours));
        var outcome = At(Remote.IdOf("main~1").ToUpperInvariant());
        Assert.Equal((Remote.IdOf("main~1"), 0), (outcome.Commit.ToString(), outcome.Refs.Count));
        AssertSound();
    }

    [Theory]
    [InlineData("blob:none")]
    [InlineData("tree:0")]
    public void A_server_that_filters_but_gives_nothing_by_id_still_yields_a_checkout(string filter)
    {
        Server.V0Only = true;
        Server.Rewrite = (request, body) => request.IsFetch && !request.Text.Contains(Remote.IdOf("main"))
            ? Packets.Join("ERR upload-pack: not our ref\n")
            : body;

        Assert.NotNull(Clone(Plain with { Filter = filter }).Checkout);
        AssertSound();
    }

    private void AssertLikeGit(string url, string flags)
    {
        var theirs = Test.Scratch.PathOf("theirs/clone");
        string[] arguments = ["clone", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries), url, theirs];
        var oracle = Git.Execute(Test.Scratch.Root, arguments);
        var error = Record.Exception(() => Clone(With(flags) with { Url = url }));
        Assert.True((oracle.ExitCode == 0) == (error is null), $"git: {oracle.Errors} We: {error}");
        if (error is null)
        {
            CloneComparer.AssertSame(Ours, theirs);
        }
        else
        {
            Assert.IsAssignableFrom<CloneException>(error);
            Assert.False(Path.Exists(Ours));
        }
    }
}
