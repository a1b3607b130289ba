using System.Text;
using System.Text.RegularExpressions;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Checks;

namespace GitClone.Core.Tests.Objects.Checks;

/// <summary>
/// Each case is also given to 'git index-pack --strict', which is what a clone with fsckObjects runs.
/// </summary>
public sealed class ObjectCheckerTests : IDisposable
{
    private const string Person = "A <a@b> 1 +0000";
    private const string Unreadable = "unreadable";

    private readonly Scratch _scratch = new();
    private readonly HeldObjects _objects = new();
    private readonly List<string> _warnings = [];

    public ObjectCheckerTests() => Git.Run(_scratch.Root, "init", "--bare");

    private ObjectId EmptyTree => _objects.Add(ObjectKind.Tree, []);

    [Theory]
    [InlineData(" <> 0 -9999", "")]
    [InlineData("A <a@b>   9223372036854775807 +0000", "")]
    [InlineData("<a@b> 1 +0000", "missingNameBeforeEmail")]
    [InlineData("A > <a@b> 1 +0000", "badName")]
    [InlineData("A 1 +0000", "missingEmail")]
    [InlineData("", "missingEmail")]
    [InlineData("A<a@b> 1 +0000", "missingSpaceBeforeEmail")]
    [InlineData("A <a<b> 1 +0000", "badEmail")]
    [InlineData("A <a@b", "badEmail")]
    [InlineData("A <a@b>1 +0000", "missingSpaceBeforeDate")]
    [InlineData("A <a@b> 01 +0000", "zeroPaddedDate")]
    [InlineData("A <a@b> 9223372036854775808 +0000", "badDateOverflow")]
    [InlineData("A <a@b> x +0000", "badDate")]
    [InlineData("A <a@b> 1", "badDate")]
    [InlineData("A <a@b> 1 +051800", "badTimezone")]
    [InlineData("A <a@b> 1 0000", "badTimezone")]
    [InlineData("A <a@b> 1 +00x0", "badTimezone")]
    public void Identities(string person, string fault) =>
        AssertFinds(fault, ObjectKind.Commit, $"tree {EmptyTree}\nauthor {person}\ncommitter {Person}\n\ntext");

    [Theory]
    [InlineData("author P\ncommitter P\n", "")]
    [InlineData("author P\ncommitter P\nencoding x\ngpgsig a\n b\n\ntext", "")]
    [InlineData("committer P\n\n", "missingAuthor")]
    [InlineData("author P\nauthor P\ncommitter P\n\n", "multipleAuthors")]
    [InlineData("author P\n\n", "missingCommitter")]
    [InlineData("author P\ncommitter P\n\na\0b", "nulInCommit")]
    [InlineData("author P\ncommitter P\nx\0\n\n", "nulInHeader")]
    [InlineData("author P\ncommitter P", "unterminatedHeader")]
    [InlineData("parent 0123456789012345678901234567890123456xyz\nauthor P\ncommitter P\n", Unreadable)]
    public void Commits(string lines, string fault) =>
        AssertFinds(fault, ObjectKind.Commit, $"tree {EmptyTree}\n{lines.Replace("P", Person)}");

    [Theory]
    [InlineData("type tree\ntag a/b.c\ntagger P\nextra x\n\ntext", "", "")]
    [InlineData("type tree\ntag v1\n\ntext", "", "missingTaggerEntry")]
    [InlineData("type tree\ntag a..b\ntagger P\n", "", "badTagName")]
    [InlineData("type tree\ntag a.lock/b\ntagger P\n", "", "badTagName")]
    [InlineData("type tree\ntag v1\ntagger A\n", "missingEmail", "")]
    [InlineData("type tree\ntagger P\n", Unreadable, "")]
    [InlineData("type shrub\ntag v1\ntagger P\n", Unreadable, "")]
    public void Tags(string lines, string fault, string warning) =>
        AssertFinds(fault, ObjectKind.Tag, $"object {EmptyTree}\n{lines.Replace("P", Person)}", warning);

    [Theory]
    [InlineData("100755 a|120000 a.b|40000 a0|160000 b|100644 b.c", "", "")]
    [InlineData("100644 a.b|40000 a", "", "")]
    [InlineData("40000 a|100644 a.b", "treeNotSorted", "")]
    [InlineData("100644 a|40000 a", "duplicateEntries", "")]
    [InlineData("100644 a|100644 a.b|40000 a.c|40000 a", "duplicateEntries", "")]
    [InlineData("040000 a", "zeroPaddedFilemode", "")]
    [InlineData("100664 a", "", "badFilemode")]
    [InlineData("100644 a/b", "fullPathname", "")]
    [InlineData("40000 .", "hasDot", "")]
    [InlineData("40000 ..", "hasDotdot", "")]
    [InlineData("40000 .GiT", "hasDotgit", "")]
    [InlineData("40000 git~1", "hasDotgit", "")]
    [InlineData("100644 a\\.git", "hasDotgit", "")]
    [InlineData("120000 .gitmodules", "gitmodulesSymlink", "")]
    [InlineData("40000 .gitmodules", "gitmodulesBlob", "")]
    [InlineData("120000 .gitattributes", "", "gitattributesSymlink")]
    [InlineData("120000 .gitignore", "", "gitignoreSymlink")]
    [InlineData("120000 .mailmap", "", "mailmapSymlink")]
    [InlineData("100644 ", Unreadable, "")]
    [InlineData("10x644 a", Unreadable, "")]
    public void Trees(string entries, string fault, string warning)
    {
        var blob = _objects.Add(ObjectKind.Blob, []);
        var tree = entries.Split('|').Select(entry => Entry(entry, entry.Contains("40000") ? EmptyTree : blob));
        AssertFinds(fault, ObjectKind.Tree, string.Concat(tree), warning);
    }

    [Theory]
    [InlineData("a", "url = ../b\npath = a\nupdate = rebase", "", "")]
    [InlineData("a", "url = https://user@example.com:1/b", "", "")]
    [InlineData("a", "url = host:b%0a", "", "")]
    [InlineData("a/../..", "path = a", "gitmodulesName", "")]
    [InlineData("a", "path = -a", "gitmodulesPath", "")]
    [InlineData("a", "update = !true", "gitmodulesUpdate", "")]
    [InlineData("a", "url = -u", "gitmodulesUrl", "")]
    [InlineData("a", "url = ../../:b", "gitmodulesUrl", "")]
    [InlineData("a", "url = ./%0Ab", "gitmodulesUrl", "")]
    [InlineData("a", "url = https:///b", "gitmodulesUrl", "")]
    [InlineData("a", "url = http::example.com/b", "gitmodulesUrl", "")]
    [InlineData("a", "url = https://example.com/%0ab", "gitmodulesUrl", "")]
    [InlineData("a", "path = a\n[", "", "gitmodulesParse")]
    [InlineData("a", "url = -u\n[", "gitmodulesUrl", null)]
    public void Submodules(string name, string settings, string fault, string? warning)
    {
        var blob = _objects.Add(ObjectKind.Blob, Encoding.ASCII.GetBytes($"[submodule \"{name}\"]\n{settings}\n"));
        AssertFinds(fault, ObjectKind.Tree, Entry("100644 .gitmodules", blob), warning);
    }

    [Theory]
    [InlineData(2047, "")]
    [InlineData(2048, "gitattributesLineLength")]
    public void Attributes(int lineLength, string fault)
    {
        var blob = _objects.Add(ObjectKind.Blob, Encoding.ASCII.GetBytes($"a b\n{new string('a', lineLength)}\n"));
        AssertFinds(fault, ObjectKind.Tree, Entry("100644 .gitattributes", blob));
    }

    [Fact]
    public void A_null_id_is_refused() =>
        AssertFinds("nullSha1", ObjectKind.Tree, Entry("160000 a", ObjectId.Zero(ObjectFormat.Sha1)));

    [Fact]
    public void Settings_and_the_skip_list_change_what_is_refused()
    {
        var id = _objects.Add(ObjectKind.Tree, Encoding.Latin1.GetBytes(Entry("040000 name", EmptyTree)));
        var padding = ("zeropaddedfilemode", "ignore");

        Assert.Equal(ErrorId.CorruptData, Check([])?.Id);
        Assert.Null(Check([], id));
        Assert.Null(Check([padding, ("largePathname", "error:4"), ("badTree", "warn")]));
        Assert.Empty(_warnings);
        Assert.Null(Check([("zeroPaddedFilemode", "warn"), ("noSuchCheck", "warn")]));
        Assert.Equal(2, _warnings.Count);
        Assert.Equal(ErrorId.CorruptData, Check([padding, ("largePathname", "error:3")])?.Id);
        Assert.Equal(ErrorId.InvalidArgument, Check([("badDate", "maybe")])?.Id);
        Assert.Equal(ErrorId.InvalidArgument, Check([("nulInHeader", "warn")])?.Id);
    }

    [Fact]
    public void An_attack_is_unsafe_even_in_a_damaged_tree()
    {
        _objects.Add(ObjectKind.Tree, Encoding.Latin1.GetBytes(Entry("040000 .git", EmptyTree)));
        Assert.Equal(ErrorId.UnsafeContent, Check([])?.Id);
    }

    public void Dispose()
    {
        _scratch.Dispose();
        _objects.Dispose();
    }

    private static string Entry(string modeAndName, ObjectId id) =>
        $"{modeAndName}\0{Encoding.Latin1.GetString(id.Bytes)}";

    private void AssertFinds(string fault, ObjectKind kind, string content, string? warning = "")
    {
        _objects.Add(kind, Encoding.Latin1.GetBytes(content));
        var pack =
            PackBytes.Pack([.. _objects.All.Values.Select(held => PackBytes.Entry((int)held.Kind, held.Content))]);
        var git = Git.Execute(_scratch.Root, ["index-pack", "--strict", "--stdin"], pack);

        var refusal = Check([]);

        Assert.Equal((fault != "", fault != ""), (git.ExitCode != 0, refusal is not null));
        if (fault is not ("" or Unreadable))
        {
            Assert.Contains($": {fault}:", git.Errors);
            Assert.Contains($"'{fault}'", refusal!.Message);
        }

        if (warning is not null && fault != Unreadable)
        {
            Assert.Equal(warning, Regex.Match(git.Errors, @"warning: object \w+: (\w+):").Groups[1].Value);
            Assert.Equal(
                warning, string.Concat(_warnings.Select(text => Regex.Match(text, @" '(\w+)'").Groups[1].Value)));
        }
    }

    private CloneException? Check((string Id, string Level)[] settings, params ObjectId[] skip) =>
        (CloneException?)Record.Exception(() =>
        {
            var checker = new ObjectChecker(settings.ToDictionary(), skip.ToHashSet(), _warnings.Add);
            foreach (var (id, (kind, content)) in _objects.All)
            {
                checker.Check(id, kind, content);
            }

            checker.Finish(_objects, HeldObjects.ParseSettings, isPartial: false);
        });
}
