using System.IO.Compression;

namespace GitClone.Core.Tests.Packs.Compression;

/// <summary>Content of many textures, and the platform's zlib as the oracle.</summary>
internal static class ZlibSamples
{
    /// <summary>Bytes of a skewed alphabet, which gives long codes, between repeats at all distances.</summary>
    public static byte[] Content(Random random, int size)
    {
        var content = new byte[size];
        var skew = 1 + random.Next(12);
        var repeats = random.Next(4) * 0.1;
        for (var at = 0; at < size;)
        {
            var isRepeat = at > 0 && random.NextDouble() < repeats;
            var distance = isRepeat ? 1 + random.Next(Math.Min(at, 1 << random.Next(17))) : 0;
            for (var end = Math.Min(size, at + (isRepeat ? random.Next(1 << random.Next(10)) : 1)); at < end; at++)
            {
                content[at] = isRepeat ? content[at - distance] : (byte)(256 * Math.Pow(random.NextDouble(), skew));
            }
        }

        return content;
    }

    public static byte[] Deflate(Random random, byte[] content)
    {
        var options = new ZLibCompressionOptions
        {
            CompressionLevel = random.Next(10),
            CompressionStrategy = (ZLibCompressionStrategy)Math.Max(0, random.Next(-4, 5)),
        };
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, options))
        {
            var cut = random.Next(3) == 0 ? random.Next(content.Length) : 0;
            zlib.Write(content.AsSpan(0, cut));
            zlib.Flush();
            zlib.Write(content.AsSpan(cut));
        }

        return content.Length == 0 ? [0x78, 0x9C, 3, 0, 0, 0, 0, 1] : packed.ToArray();
    }
}
