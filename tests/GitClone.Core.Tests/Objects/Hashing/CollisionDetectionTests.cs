using System.Numerics;
using System.Security.Cryptography;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing.Sha1;

namespace GitClone.Core.Tests.Objects.Hashing;

public unsafe class CollisionDetectionTests
{
    private readonly Random _random = new(2017);

    [Fact]
    public void The_published_messages_collide_under_plain_sha1()
    {
        Assert.NotEqual(Shattered.Messages[0], Shattered.Messages[1]);
        Assert.Equal(SHA1.HashData(Shattered.Messages[0]), SHA1.HashData(Shattered.Messages[1]));
    }

    [Theory]
    [MemberData(nameof(HashRecorder.Widths), MemberType = typeof(HashRecorder))]
    public void The_published_collision_is_refused_in_every_lane(int width)
    {
        for (var trial = 0; trial < 4 * width; trial++)
        {
            // A short message is copied into its lane, and a long one is read where it is.
            byte[] message = [.. Shattered.Messages[trial % 2], .. _random.Bytes(trial % 4 < 2 ? 0 : 3000)];
            using var batch = new Sha1Batch(width, new HashRecorder());
            AssertRefused(() =>
            {
                // The first round of messages ends at once, and leaves the lanes at an offset.
                for (var ticket = 0; ticket < 2 * width; ticket++)
                {
                    batch.AddRaw(ticket == width + (trial / 4) ? message : _random.Bytes(3000), ticket);
                }

                batch.Flush();
            });
        }
    }

    [Theory]
    [MemberData(nameof(HashRecorder.Widths), MemberType = typeof(HashRecorder))]
    public void The_published_collision_is_refused_alone_whatever_follows_it(int width)
    {
        using var stream = new Sha1Stream(width);
        foreach (var message in Shattered.Messages.SelectMany(m => new[] { m, [.. m, .. _random.Bytes(100_000)] }))
        {
            using var batch = new Sha1Batch(width, new HashRecorder());
            batch.AddRaw(message, 0);
            AssertRefused(batch.Flush);
            AssertRefused(() => Hash(stream, message));

            // One changed bit before the blocks, and they no longer collide.
            message[0] ^= 1;
            Assert.Equal(new ObjectId(SHA1.HashData(message)), Hash(stream, message));
        }
    }

    [Theory]
    [MemberData(nameof(HashRecorder.Widths), MemberType = typeof(HashRecorder))]
    public void The_screen_suspects_every_vector_whose_conditions_are_met_and_few_others(int width)
    {
        const int Rounds = 960;
        var kernel = Sha1Kernel.Create(width);
        var blocks = _random.Bytes(width * 64);
        var falseAlarms = 0;
        for (var round = 0; round < Rounds; round++)
        {
            var index = round % DisturbanceVectors.All.Length;
            var lane = _random.Next(width);
            _random.NextBytes(blocks);
            BlockThatMeets(DisturbanceVectors.All[index]).CopyTo(blocks, lane * 64);
            fixed (byte* start = blocks)
            {
                Assert.Equal(1u, (kernel.Expand(start, width) >> lane) & 1);
            }

            Assert.Equal(1u, (kernel.Suspicions[lane] >> index) & 1);
            falseAlarms += BitOperations.PopCount(kernel.Suspicions[(lane + 1) % width]);
        }

        Assert.InRange(falseAlarms, Rounds / 40, Rounds / 10);
    }

    /// <summary>
    /// Most vectors have no published collision, so the detector is told that the sibling's result is the block's.
    /// </summary>
    [Theory]
    [MemberData(nameof(HashRecorder.Widths), MemberType = typeof(HashRecorder))]
    public void The_sibling_of_every_vector_is_recompressed_in_every_lane(int width)
    {
        var detector = new CollisionDetector(Sha1Kernel.Create(width));
        for (var trial = 0; trial < DisturbanceVectors.All.Length * width; trial++)
        {
            var (index, lane) = Math.DivRem(trial, width);
            var block = _random.Bytes(64);
            var state = PlainSha1.Expand(_random.Bytes(64))[..5];
            var honest = PlainSha1.Compress(state, PlainSha1.Expand(block));
            var colliding = PlainSha1.SiblingResult(state, PlainSha1.Expand(block), DisturbanceVectors.All[index]);
            for (var before = 0; before < width + lane; before++)
            {
                Add(detector, index, block, state, honest);
            }

            AssertRefused(() =>
            {
                Add(detector, index, block, state, colliding);
                detector.Flush();
            });
        }
    }

    private static void Add(CollisionDetector detector, int vector, byte[] block, uint[] state, uint[] result)
    {
        fixed (byte* bytes = block)
        fixed (uint* before = state, after = result)
        {
            detector.Add(1u << vector, bytes, before, after, 1);
        }
    }

    private static ObjectId Hash(Sha1Stream stream, byte[] message)
    {
        stream.Restart();
        stream.Append(message);
        return stream.Finish();
    }

    private static void AssertRefused(Action hashing) =>
        Assert.Equal(ErrorId.UnsafeContent, Assert.Throws<CloneException>(hashing).Id);

    /// <summary>
    /// Flips bits of a random block, and keeps each flip that breaks no more conditions than it mends.
    /// </summary>
    private byte[] BlockThatMeets(DisturbanceVector vector)
    {
        var block = _random.Bytes(64);
        for (var broken = int.MaxValue; broken > 0;)
        {
            var trial = block.ToArray();
            trial[_random.Next(64)] ^= (byte)(1 << _random.Next(8));
            var count = PlainSha1.CountBroken(PlainSha1.Expand(trial), vector);
            (block, broken) = count <= broken ? (trial, count) : (block, broken);
        }

        return block;
    }
}
