using GitClone.Core.Objects.Hashing.Sha1;
using static System.Numerics.BitOperations;

namespace GitClone.Core.Tests.Objects.Hashing;

public class DisturbanceVectorTests
{
    private const int FirstStep = 35;
    private const int EndStep = 65;

    private readonly Random _random = new(35);

    [Fact]
    public void There_are_32_and_each_is_quiet_before_its_step()
    {
        Assert.Equal(
            32, DisturbanceVectors.All.DistinctBy(vector => Convert.ToHexString(vector.BlockDifference)).Count());
        Assert.All(
            DisturbanceVectors.All,
            vector => Assert.Equal(new uint[5], StateAt(vector.Disturbances, vector.QuietStep)));
    }

    [Fact]
    public void The_published_blocks_differ_as_one_of_the_vectors_says()
    {
        var difference = Shattered.Messages[0].Zip(Shattered.Messages[1], (left, right) => (byte)(left ^ right))
            .ToArray();

        var vector = Assert.Single(DisturbanceVectors.All, vector => difference.EndsWith(vector.BlockDifference));

        Assert.All(
            Shattered.Messages, message => Assert.True(PlainSha1.Meets(PlainSha1.Expand(message.AsSpan(^64)), vector)));
    }

    [Fact]
    public void One_block_in_twenty_is_a_suspect() =>
        Assert.Equal(0.0495, DisturbanceVectors.All.Sum(vector => Math.Pow(2, -vector.Conditions.Count)), 4);

    /// <summary>
    /// A wrong condition would let an attack through, so each is held against pairs that follow its vector.
    /// </summary>
    [Fact]
    public void Words_that_follow_a_vector_meet_its_conditions()
    {
        foreach (var vector in DisturbanceVectors.All)
        {
            for (var round = 0; round < 10; round++)
            {
                var words = FindWords(vector);
                Assert.True(PlainSha1.Meets(words, vector));
                Assert.True(
                    PlainSha1.Meets([.. words.Select((word, step) => word ^ vector.MessageDifference(step))], vector));
            }
        }
    }

    /// <summary>The state before a step, from what the five steps before it put out.</summary>
    private static uint[] StateAt(uint[] outputs, int step)
    {
        var recent = outputs.AsSpan(step, DisturbanceVector.Lead);
        return [recent[4], recent[3], RotateLeft(recent[2], 30), RotateLeft(recent[1], 30), RotateLeft(recent[0], 30)];
    }

    private static uint WordFor(uint[] outputs, int step) =>
        outputs[DisturbanceVector.Lead + step] - PlainSha1.Step(StateAt(outputs, step), step, 0)[0];

    /// <summary>
    /// Searches for step outputs that differ by just the disturbances, with words that differ as the vector says.
    /// It redraws an output near a step that fails, and keeps it unless more steps fail then.
    /// </summary>
    private uint[] FindWords(DisturbanceVector vector)
    {
        var outputs = vector.Disturbances.Select(_ => Draw()).ToArray();
        var others = outputs.Zip(vector.Disturbances, (output, bits) => output ^ bits).ToArray();
        var steps = Enumerable.Range(FirstStep, EndStep - FirstStep).ToArray();
        var failing = steps.Where(Fails).ToList();
        for (var tries = 0; failing.Count > 0; tries++)
        {
            Assert.True(tries < 200_000, "No words follow this vector.");
            var place = failing[_random.Next(failing.Count)] + _random.Next(DisturbanceVector.Lead + 1);
            var old = outputs[place];
            Set(place, old ^ (Draw() & Draw()));
            var now = steps
                .Where(step => (uint)(place - step) <= DisturbanceVector.Lead ? Fails(step) : failing.Contains(step))
                .ToList();
            if (now.Count <= failing.Count || _random.Next(200) == 0)
            {
                failing = now;
            }
            else
            {
                Set(place, old);
            }
        }

        return [.. Enumerable.Range(0, 80).Select(step => WordFor(outputs, step))];

        bool Fails(int step) => (WordFor(outputs, step) ^ WordFor(others, step)) != vector.MessageDifference(step);

        void Set(int place, uint output) =>
            (outputs[place], others[place]) = (output, output ^ vector.Disturbances[place]);
    }

    private uint Draw() => (uint)_random.NextInt64(1L << 32);
}
