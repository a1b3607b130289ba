namespace GitClone.Core.Tests.Foundation;

public sealed class SortedKeysTests
{
    [Theory]
    [InlineData(0, -1L)]
    [InlineData(1, -1L)]
    [InlineData(3000, -1L)]
    [InlineData(3000, 0L)]
    [InlineData(3000, 0x3F)]
    [InlineData(3000, 0x7000_0000_0FFF)]
    public void Keys_are_sorted_as_the_platform_sorts_them(int count, long usedBits)
    {
        var random = new Random(count);
        var given = Enumerable.Range(0, count)
            .Select(_ => random.NextInt64(long.MinValue, long.MaxValue) & usedBits).ToArray();
        long[] keys = [.. given];

        var order = SortedKeys.Sort(keys);

        Assert.Equal(given.Order(), keys);
        Assert.Equal(Enumerable.Range(0, count).OrderBy(at => given[at]), order);
    }

    [Fact]
    public void A_key_is_found_from_every_place_and_no_other_is()
    {
        for (var count = 0; count < 40; count++)
        {
            long[] keys = [.. Enumerable.Range(0, count).Select(at => 2L * at)];
            for (var near = 0; near < Math.Max(1, count); near++)
            {
                for (var key = -1L; key <= 2 * count; key++)
                {
                    Assert.Equal(Array.IndexOf(keys, key), keys.FindNear(near, key));
                }
            }
        }
    }
}
