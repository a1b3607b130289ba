using System.Buffers.Binary;
using System.IO.Compression;
using System.Security.Cryptography;

namespace GitClone.Core.Tests.Objects.Checks;

/// <summary>Writes packs that git would refuse to write.</summary>
internal static class PackBytes
{
    /// <param name="link">What stands between a delta's header and its data: the distance or id of its base.</param>
    public static byte[] Entry(int type, byte[] content, byte[]? link = null, long? claimedSize = null)
    {
        var size = claimedSize ?? content.Length;
        using var entry = new MemoryStream();
        var next = (type << 4) | (int)(size & 15);
        for (size >>>= 4; size != 0; size >>>= 7)
        {
            entry.WriteByte((byte)(next | 0x80));
            next = (int)(size & 0x7F);
        }

        entry.Write([(byte)next, .. link ?? [], .. Deflate(content)]);
        return entry.ToArray();
    }

    public static byte[] Pack(IReadOnlyCollection<byte[]> entries)
    {
        byte[] pack = [.. "PACK\0\0\0\x02\0\0\0\0"u8, .. entries.SelectMany(entry => entry)];
        BinaryPrimitives.WriteInt32BigEndian(pack.AsSpan(8), entries.Count);
        return Seal(pack);
    }

    public static byte[] Seal(byte[] body) => [.. body, .. SHA1.HashData(body)];

    public static byte[] Deflate(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            zlib.Write(content);
        }

        return content.Length == 0 ? [0x78, 0x9C, 3, 0, 0, 0, 0, 1] : packed.ToArray();
    }
}
