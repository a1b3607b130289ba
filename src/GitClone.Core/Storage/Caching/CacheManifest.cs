using System.Security.Cryptography;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Caching;

/// <summary>Packs that hold exactly what these tips reach beyond the increments before them.</summary>
/// <param name="Packs">Their checksums.</param>
internal sealed record CacheIncrement(List<ObjectId> Packs, List<ObjectId> Tips);

/// <summary>What is known about a cached repository's packs. Without it they are still of use, after a walk.</summary>
/// <param name="Increments">
/// A whole history, oldest first. A clone that wants an increment's tips can link its packs.
/// </param>
/// <param name="OtherTips">Tips of other fetches, newest first. Their history may be incomplete.</param>
internal sealed record CacheManifest(List<CacheIncrement> Increments, List<ObjectId> OtherTips)
{
    private const int SumLineLength = 4 + 64 + 1;

    public static CacheManifest Empty => new([], []);

    public static string PathIn(string folder) => Path.Join(folder, "manifest");

    /// <summary>Null where the file is damaged.</summary>
    public static CacheManifest? Read(string folder, ObjectFormat format) =>
        File.Exists(PathIn(folder)) ? Parse(PlainFile.Read(PathIn(folder), Array.MaxLength), format) : Empty;

    /// <summary>Each line is a word and an id, but for the last, which is the SHA-256 of all before it.</summary>
    public static CacheManifest? Parse(ReadOnlySpan<byte> content, ObjectFormat format)
    {
        var lines = content[..Math.Max(0, content.Length - SumLineLength)];
        var manifest = content[lines.Length..].SequenceEqual(SumLine(lines)) ? Empty : null;
        while (manifest is not null && !lines.IsEmpty)
        {
            var (space, end) = (lines.IndexOf((byte)' '), lines.IndexOf((byte)'\n'));
            if (space < 0 || end < space || !ObjectId.TryParse(lines[(space + 1)..end], out var id) ||
                id.Format != format || manifest.ListFor(lines[..space]) is not { } list)
            {
                return null;
            }

            list.Add(id);
            lines = lines[(end + 1)..];
        }

        return manifest;
    }

    public void Write(string folder)
    {
        using var content = new MemoryStream();
        foreach (var increment in Increments)
        {
            Append("layer", increment.Packs.Take(1));
            Append("pack", increment.Packs.Skip(1));
            Append("tip", increment.Tips);
        }

        Append("other", OtherTips);
        content.Write(SumLine(content.GetBuffer().AsSpan(0, (int)content.Length)));
        AtomicFile.Write(PathIn(folder), content.GetBuffer().AsSpan(0, (int)content.Length));

        void Append(string word, IEnumerable<ObjectId> ids)
        {
            foreach (var id in ids)
            {
                content.Write(Encoding.ASCII.GetBytes($"{word} {id}\n"));
            }
        }
    }

    private static byte[] SumLine(ReadOnlySpan<byte> lines) =>
        Encoding.ASCII.GetBytes($"sum {new ObjectId(SHA256.HashData(lines))}\n");

    private List<ObjectId>? ListFor(ReadOnlySpan<byte> word)
    {
        if (word.SequenceEqual("layer"u8))
        {
            Increments.Add(new CacheIncrement([], []));
            return Increments[^1].Packs;
        }

        return word.SequenceEqual("tip"u8) ? Increments.LastOrDefault()?.Tips
            : word.SequenceEqual("pack"u8) ? Increments.LastOrDefault()?.Packs
            : word.SequenceEqual("other"u8) ? OtherTips
            : null;
    }
}
