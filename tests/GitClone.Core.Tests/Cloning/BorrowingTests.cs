using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Clones that take objects from other repositories on this machine.</summary>
public sealed class BorrowingTests : CloneBench
{
    public BorrowingTests() => Remote.Config("uploadpack.allowFilter", "true").Build();

    public static TheoryData<string, string> PartialLenders
    {
        get
        {
            var cases = new TheoryData<string, string>();
            foreach (var filter in (string[])["blob:none", "tree:0"])
            {
                foreach (var use in (string[])["reference", "if able", "dissociate", "seed", "second hand"])
                {
                    cases.Add(filter, use);
                }
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(PartialLenders))]
    public void A_mirror_gets_what_a_partial_clone_cannot_lend(string filter, string use)
    {
        var lender = CloneWithGit($"--mirror --filter={filter}", "lender");
        var options = Using(lender, use);

        Clone(options);
        AssertComplete();

        var tip = Push();
        GitIn(lender, "fetch");
        Assert.Equal(tip, Update(options).Commit.ToString());
        AssertComplete();
    }

    [Fact]
    public void A_work_tree_gets_the_files_that_its_reference_lacks()
    {
        Clone(Plain with { Reference = [CloneWithGit("--mirror --filter=blob:none", "lender")] });

        AssertComplete();
        AssertSound();
    }

    [Theory]
    [InlineData("--mirror --shared")]
    [InlineData("--mirror --shared --dissociate")]
    public void A_partial_source_is_not_shared_as_if_it_were_whole(string flags)
    {
        var source = CloneWithGit("--mirror --filter=blob:none", "source");

        AssertFails(ErrorId.UnsupportedByServer, () => Clone(With(flags) with { Url = source }));
    }

    [Theory]
    [InlineData("reference")]
    [InlineData("alternates")]
    [InlineData("nothing")]
    public void Dissociating_a_local_clone_leaves_as_many_packs_as_git(string borrowed)
    {
        var lender = CloneWithGit("", "lender");
        var source = Test.Scratch.PathOf("source");
        GitIn(Test.Scratch.Root, "clone", borrowed == "alternates" ? "--shared" : "--local", lender, source);
        foreach (var name in (string[])["one", "two"])
        {
            CommitLocally(name, source);
            GitIn(source, "repack", "-d", "-l");
        }

        string[] references = borrowed == "reference" ? [lender] : [];
        var theirs = Test.Scratch.PathOf("theirs");
        var flags = references.Select(path => "--reference=" + path);
        GitIn(Test.Scratch.Root, ["clone", "--dissociate", .. flags, source, theirs]);

        Clone(With("--dissociate") with { Url = source, Reference = references });

        Assert.Equal(PackCount(theirs), PackCount(Ours));
        Assert.False(File.Exists(Path.Join(Ours, ".git", "objects", "info", "alternates")));
        AssertSound();
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("", true)]
    [InlineData("--mirror", false)]
    [InlineData("--shared", false)]
    public void Every_run_from_a_local_source_warns_that_it_starts_no_upload_pack(string flags, bool isFileUrl)
    {
        var url = isFileUrl ? new Uri(Remote.Path).AbsoluteUri : Remote.Path;
        var options = With(flags) with { Url = url, UploadPack = "my-upload-pack" };

        Clone(options);
        Update(options);
        Reset(options);

        Assert.Equal(3, Test.Warnings.Count(warning => warning.Contains("-UploadPack", StringComparison.Ordinal)));
    }

    private static int PackCount(string clone) =>
        Directory.GetFiles(Path.Join(clone, ".git", "objects", "pack"), "*.pack").Length;

    private CloneOptions Using(string lender, string use)
    {
        var mirror = With("--mirror");
        if (use == "second hand")
        {
            var middle = Test.Scratch.PathOf("middle");
            GitIn(Test.Scratch.Root, "clone", "--mirror", "--shared", lender, middle);
            return mirror with { Reference = [middle] };
        }

        return use switch
        {
            "reference" => mirror with { Reference = [lender] },
            "if able" => mirror with { ReferenceIfAble = [lender] },
            "dissociate" => mirror with { Reference = [lender], Dissociate = true },
            _ => mirror with { Seed = [lender] },
        };
    }

    private void AssertComplete() =>
        Assert.DoesNotContain("\n?", GitIn(Ours, "rev-list", "--all", "--objects", "--missing=print"));
}
