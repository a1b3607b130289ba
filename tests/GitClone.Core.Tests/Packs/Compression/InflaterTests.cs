using GitClone.Core.Packs.Compression;

namespace GitClone.Core.Tests.Packs.Compression;

public class InflaterTests
{
    private readonly Inflater _inflater = new();
    private readonly Random _random = new(1950);

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(61)]
    [InlineData(1 << 20)]
    public void Consumes_exactly_the_stream_and_never_waits_for_what_follows(int step)
    {
        for (var round = 0; round < 400; round++)
        {
            var (content, packed) = Sample(_random.Next(1 << _random.Next(17)));
            var input = new TrickleWindow([.. packed, .. new byte[_random.Next(60)]], step);
            var output = new byte[content.Length + 64];

            Assert.Equal(InflateResult.Done, _inflater.Inflate(input, output.AsSpan(0, content.Length)));

            Assert.True(output.AsSpan().SequenceEqual([.. content, .. new byte[64]]));
            Assert.Equal(packed.Length, input.Consumed);
            Assert.InRange(input.LastRequest, 0, packed.Length - 1);
            Assert.InRange(input.LargestWindow, 1, step);
        }
    }

    [Fact]
    public void Streams_large_content_in_pieces()
    {
        for (var round = 0; round < 30; round++)
        {
            var (content, packed) = Sample(round < 5 ? (160 << 10) + round - 2 : _random.Next(700_000));
            var input = new TrickleWindow(packed, 1 + _random.Next(70_000));
            using var output = new MemoryStream();

            Assert.Equal(InflateResult.Done, _inflater.Inflate(input, content.Length, output.Write));

            Assert.True(output.ToArray().AsSpan().SequenceEqual(content));
            Assert.Equal(packed.Length, input.Consumed);
        }
    }

    [Fact]
    public void Every_cut_is_truncated_not_corrupt()
    {
        for (var round = 0; round < 40; round++)
        {
            var (content, packed) = Sample(_random.Next(900));
            for (var cut = 0; cut < packed.Length; cut++)
            {
                var input = new TrickleWindow(packed[..cut], 1000);
                Assert.Equal(InflateResult.Truncated, _inflater.Inflate(input, new byte[content.Length]));
            }
        }
    }

    [Theory]
    [InlineData(-300)]
    [InlineData(-1)]
    [InlineData(1)]
    public void Another_length_than_expected_is_corrupt(int error)
    {
        for (var round = 0; round < 30; round++)
        {
            var (content, packed) = Sample(300 + _random.Next(1 << _random.Next(19)));
            var size = content.Length + error;
            Assert.Equal(InflateResult.Corrupt, _inflater.Inflate(new TrickleWindow(packed, 999), new byte[size]));
            Assert.Equal(InflateResult.Corrupt, _inflater.Inflate(new TrickleWindow(packed, 999), size, _ => { }));
        }
    }

    [Fact]
    public void A_prefix_is_the_start_of_the_content()
    {
        for (var round = 0; round < 500; round++)
        {
            var (content, packed) = Sample(_random.Next(1 << _random.Next(12)));
            var prefix = new byte[_random.Next(80)];

            var length = _inflater.InflatePrefix(new TrickleWindow(packed, 1 + _random.Next(200)), prefix);

            Assert.Equal(content.Take(prefix.Length), prefix[..length]);
        }

        Assert.Equal(-1, _inflater.InflatePrefix(new TrickleWindow([0x78, 0x9C, 7], 9), new byte[9]));
        Assert.Equal(-1, _inflater.InflatePrefix(new TrickleWindow([0x78, 0x9C], 9), new byte[9]));
    }

    [Fact]
    public void A_stream_costs_no_allocation()
    {
        var input = new SampleStream();
        var output = new byte[SampleStream.InflatedSize];
        Assert.Equal(InflateResult.Done, _inflater.Inflate(input, output));

        var before = GC.GetAllocatedBytesForCurrentThread();
        _inflater.Inflate(input, output);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private (byte[] Content, byte[] Packed) Sample(int size)
    {
        var content = ZlibSamples.Content(_random, size);
        return (content, ZlibSamples.Deflate(_random, content));
    }
}
