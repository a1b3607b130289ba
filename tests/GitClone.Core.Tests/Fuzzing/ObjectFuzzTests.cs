using GitClone.Core.Objects;
using GitClone.Core.Objects.Checks;
using GitClone.Core.Tests.Objects.Checks;

namespace GitClone.Core.Tests.Fuzzing;

public class ObjectFuzzTests : FuzzTest
{
    private const string Id = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";
    private const string RawId = "twenty bytes of name";
    private const string Person = "A <a@example.com> 1600000000 +0100";

    private readonly ObjectChecker _checker = new(new Dictionary<string, string>(), new HashSet<ObjectId>(), _ => { });

    [Fact]
    public void Trees() => Fuzz(
        5000,
        Texts($"100644 .gitmodules\0{RawId}100755 a.b\0{RawId}40000 a\0{RawId}120000 b\0{RawId}160000 git~2\0{RawId}"),
        bytes =>
        {
            for (var entry = new TreeReader(bytes, ObjectFormat.Sha1); entry.MoveNext();)
            {
                Assert.False(entry.Name.IsEmpty || entry.Name.Contains((byte)0));
                Assert.Equal(ObjectFormat.Sha1, entry.Id.Format);
            }

            _checker.Check(default, ObjectKind.Tree, bytes);
        });

    [Fact]
    public void Commits() => Fuzz(
        5000,
        Texts($"tree {Id}\nparent {Id}\nparent {Id}\nauthor {Person}\ncommitter {Person}\ngpgsig a\n b\n\nText\n"),
        bytes =>
        {
            var commit = new CommitHeader(bytes, ObjectFormat.Sha1);
            _ = commit.Time;
            for (var parent = 0; parent < commit.ParentCount; parent++)
            {
                Assert.Equal(ObjectFormat.Sha1, commit.Parent(parent).Format);
            }

            _checker.Check(default, ObjectKind.Commit, bytes);
        });

    [Fact]
    public void Tags() => Fuzz(
        5000,
        Texts($"object {Id}\ntype commit\ntag v1.0\ntagger {Person}\ngpgsig a\n b\n\nText\n"),
        bytes => _checker.Check(default, ObjectKind.Tag, bytes));

    [Fact]
    public void Submodule_lists() => Fuzz(
        2000,
        Texts("[submodule \"a/b\"]\npath = a\nurl = ../a\n[submodule \"c\"]\nurl = https::http://u@h:1/c\n"),
        bytes =>
        {
            using var objects = new HeldObjects();
            _checker.Check(
                default, ObjectKind.Tree, [.. "100644 .gitmodules\0"u8, .. objects.Add(ObjectKind.Blob, bytes).Bytes]);
            _checker.Finish(objects, HeldObjects.ParseSettings, isPartial: false);
        });
}
