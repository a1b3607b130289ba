using System.Buffers.Binary;
using System.IO.Compression;
using GitClone.Core.Packs.Compression;
using GitClone.Core.Tests.Packs.Compression;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>The inflater must accept and refuse what the platform's zlib does, and stay inside its output.</summary>
public class InflateFuzzTests : FuzzTest
{
    private const int Guard = 64;

    private readonly Inflater _inflater = new();
    private readonly byte[] _room = new byte[8 << 20];

    [Fact]
    public void Damaged_streams()
    {
        var random = new Random(1);
        var samples = Enumerable.Range(0, 100)
            .Select(_ => ZlibSamples.Deflate(random, ZlibSamples.Content(random, random.Next(1 << random.Next(12)))));
        Fuzz(4000, [.. samples], AssertAgreesWithZlib);
    }

    [Fact]
    public void Unusual_codes() =>
        Fuzz(1500, random => random.Seldom(8, new DeflateGenerator(random).Generate()), AssertAgreesWithZlib);

    /// <summary>The content and the length of the stream, or null if zlib refuses it or wants more.</summary>
    private static (byte[] Content, int Length)? AskZlib(byte[] bytes, bool hasFrame)
    {
        using var input = new OneByOne(bytes) { Offset = hasFrame ? 0 : 2 };
        using Stream zlib = hasFrame
            ? new ZLibStream(input, CompressionMode.Decompress)
            : new DeflateStream(input, CompressionMode.Decompress);
        using var content = new MemoryStream();
        var piece = new byte[4096];
        try
        {
            for (int count; (count = zlib.Read(piece)) > 0;)
            {
                content.Write(piece, 0, count);
            }
        }
        catch (Exception refusal) when (refusal is InvalidDataException or IOException)
        {
            return null;
        }

        return input.Offset <= bytes.Length ? (content.ToArray(), input.Offset) : null;
    }

    private static byte[] PlainAdler32(byte[] content)
    {
        var (low, high) = content.Aggregate(
            (Low: 1u, High: 0u), (sums, next) => ((sums.Low + next) % 65521, (sums.High + sums.Low + next) % 65521));
        var checksum = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(checksum, (high << 16) | low);
        return checksum;
    }

    private void AssertAgreesWithZlib(byte[] bytes)
    {
        if (AskZlib(bytes, hasFrame: false) is not var (content, length))
        {
            Assert.Equal(-1, _inflater.InflatePrefix(new TrickleWindow(bytes, bytes.Length + 1), _room));
            AssertSameVerdict(bytes, bytes.Length);
            return;
        }

        // With the right checksum, only the rules of the format decide.
        AssertSameVerdict(bytes, content.Length);
        AssertSameVerdict([.. bytes[..length], .. PlainAdler32(content), .. new byte[length % 40]], content.Length);
    }

    private void AssertSameVerdict(byte[] bytes, int size)
    {
        var expected = AskZlib(bytes, hasFrame: true);
        foreach (var step in new[] { 1 + (size % 50), bytes.Length + 1 })
        {
            var input = new TrickleWindow(bytes, step);
            var output = new byte[Guard + size + Guard];

            var result = _inflater.Inflate(input, output.AsSpan(Guard, size));

            Assert.Equal(expected is not null, result == InflateResult.Done);
            Assert.False(
                output.AsSpan(..Guard).ContainsAnyExcept((byte)0) || output.AsSpan(^Guard).ContainsAnyExcept((byte)0));
            if (expected is var (content, length))
            {
                Assert.True(output.AsSpan(Guard, size).SequenceEqual(content));
                Assert.Equal(length, input.Consumed);
                Assert.InRange(input.LastRequest, 0, length - 1);
            }
        }
    }

    /// <summary>Shows how much zlib took. The offset passes the end if it asked for more.</summary>
    private sealed class OneByOne(byte[] bytes) : ReadOnlyStream
    {
        public int Offset { get; set; }

        public override int Read(Span<byte> buffer)
        {
            buffer[0] = bytes.ElementAtOrDefault(Offset++);
            return Offset <= bytes.Length ? 1 : 0;
        }
    }
}
