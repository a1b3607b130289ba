using System.IO.Hashing;
using System.Text;
using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Healing;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Tests.Fuzzing;

public class ResumeFuzzTests : FuzzTest
{
    private static readonly byte[] Sound = ResumeState.Format(new CloneOptions
    {
        Url = "https://example.com/a%20b.git",
        Branch = "main",
        Depth = 3,
        ShallowSince = DateTimeOffset.UnixEpoch,
        ShallowExclude = ["a", "b"],
        SingleBranch = false,
        Bare = true,
        Filter = "blob:none",
        Seed = ["https://example.com/a.bundle"],
        Config = [new("core.flag", null), new("a.b.c", "two\nlines")],
    });

    [Fact]
    public void A_damaged_state_is_never_believed() => Fuzz(3000, random => random.Seldom(2, Sound), bytes =>
    {
        ResumeState.Parse(bytes);
        Assert.Equal(Sound, bytes);
    });

    [Fact]
    public void A_state_with_a_fitting_checksum_is_read_or_not_resumable()
    {
        var body = Sound[..Sound.AsSpan().LastIndexOf("crc32 "u8)];
        Fuzz(5000, random => Seal(random.Mutate(body)), bytes =>
        {
            try
            {
                ResumeState.Format(ResumeState.Parse(bytes));
            }
            catch (CloneException refusal)
            {
                Assert.Equal(ErrorId.NotResumable, refusal.Id);
                throw;
            }
        });
    }

    [Fact]
    public void A_pending_move_is_read_as_it_was_written_or_refused()
    {
        var (from, to) = (ObjectId.Parse(new string('a', 40)), ObjectId.Parse(new string('b', 40)));
        var branch = new RefEntry("refs/heads/100%"u8, to);
        var move = new HeadMove(
            new(RefName.Head, from), new(RefName.Head, to, Target: branch.Name), branch, IsReset: true)
        {
            Kept = [ByteString.FromText("refs/kept/1/stash")],
        };
        var sound = move.Format();
        var body = sound[..sound.AsSpan().LastIndexOf("crc32 "u8)];
        var read = HeadMove.Parse(sound);
        Assert.Equal((move.From, move.To, move.Branch, true), (read.From, read.To, read.Branch, read.IsReset));
        Assert.Equal(move.Kept, read.Kept);

        Fuzz(3000, random => random.Seldom(2, sound), bytes => Assert.Equal(sound, HeadMove.Parse(bytes).Format()));
        Fuzz(5000, random => Seal(random.Mutate(body)), bytes => HeadMove.Parse(HeadMove.Parse(bytes).Format()));
    }

    [Fact]
    public void A_record_of_fetched_refs_lists_only_what_its_text_holds()
    {
        var sound = Texts(
            $"gitclone-fetched-refs 1\ndepth 3\nno-lfs {new string('c', 40)}\nurl https://example.com/a.git\n" +
            $"{new string('a', 40)} HEAD\n{new string('b', 40)} refs/tags/v1\n");
        Assert.Equal((3, 2), (FetchedRefs.Parse(sound[0]).Depth, FetchedRefs.Parse(sound[0]).Refs.Count));

        Fuzz(5000, sound, bytes => Assert.All(FetchedRefs.Parse(bytes).Refs, entry =>
            Assert.Contains($"{entry.Id} {entry.Name.ToText()}\n", TextOf(bytes), StringComparison.OrdinalIgnoreCase)));
    }

    [Fact]
    public void An_inventory_is_read_or_refused()
    {
        var body = Encoding.ASCII.GetBytes(
            $"gitclone-inventory 1\nPack=pack/pack-1.pack\nPromisorPack=pack/pack-2.pack\n" +
            $"Shallow={new string('a', 40)}\n" +
            $"Ref={new string('b', 40)} refs/heads/mine\nBranch=refs/heads/main\nRefTable=true\n");
        var read = Inventory.Parse(Seal(body));
        Assert.Equal((2, 1, "refs/heads/mine"), (read.Packs.Count, read.Shallow.Count, read.OwnRefs[0].Name.ToText()));

        Fuzz(5000, random => Seal(random.Mutate(body)), bytes => Inventory.Parse(bytes));
    }

    private static byte[] Seal(byte[] body) =>
        [.. body, .. Encoding.ASCII.GetBytes($"crc32 {Crc32.HashToUInt32(body):X8}\n")];
}
