using System.Buffers.Text;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Local;

/// <summary>
/// Remembers which tags, branches and HEAD came from the remote. git records that only for remote-tracking refs, and
/// without it a tag that the remote deleted could not be told from one that the user made. The file has a line with its
/// name and version, perhaps 'depth N' and 'no-lfs DIGEST', lines of 'url URL', and lines of 'id name'. A ref that it
/// does not list counts as the user's, so a lost or damaged file costs nothing but an unneeded ref under refs/kept.
/// </summary>
internal sealed record FetchedRefs(IReadOnlySet<RefEntry> Refs)
{
    private const string FileName = "fetched-refs";

    public static FetchedRefs None { get; } = new(new HashSet<RefEntry>()) { Exists = false };

    /// <summary>False for a clone that git made, until its first update.</summary>
    public bool Exists { get; init; } = true;

    /// <summary>The -Depth of the last clone or reset; 0 if it had none, and null if that is not known.</summary>
    public int? Depth { get; init; }

    /// <summary>The remote's URLs since its submodules last followed it, without user names.</summary>
    public IReadOnlyList<string> Urls { get; init; } = [];

    /// <summary>A hash of the tips that were last searched and had no LFS files.</summary>
    public string? HistoryWithoutLfs { get; init; }

    private static ReadOnlySpan<byte> Header => "gitclone-fetched-refs 1\n"u8;

    public static FetchedRefs Read(string gitDirectory) => Parse(PlainFile.Read(Path.Join(gitDirectory, FileName)));

    public static FetchedRefs Parse(ReadOnlySpan<byte> text)
    {
        if (!text.StartsWith(Header))
        {
            return None;
        }

        HashSet<RefEntry> refs = [];
        List<string> urls = [];
        var record = new FetchedRefs(refs) { Urls = urls };
        text = text[Header.Length..];
        for (int end; (end = text.IndexOf((byte)'\n')) >= 0; text = text[(end + 1)..])
        {
            var line = text[..end];
            var space = line.IndexOf((byte)' ');
            var value = line[(space + 1)..];
            if (line.StartsWith("depth "u8) && Utf8Parser.TryParse(value, out int depth, out _))
            {
                record = record with { Depth = depth };
            }
            else if (line.StartsWith("url "u8))
            {
                urls.Add(Encoding.UTF8.GetString(value));
            }
            else if (line.StartsWith("no-lfs "u8))
            {
                record = record with { HistoryWithoutLfs = Encoding.UTF8.GetString(value) };
            }
            else if (space > 0 && ObjectId.TryParse(line[..space], out var id))
            {
                refs.Add(new RefEntry(ByteString.FromBytes(value), id));
            }
        }

        return record;
    }

    public bool Contains(RefEntry entry) => Refs.Contains(new RefEntry(entry.Name, entry.Id));

    public void Write(string gitDirectory)
    {
        using var text = new MemoryStream();
        text.Write(Header);
        if (Depth is { } depth)
        {
            text.Write(Encoding.ASCII.GetBytes($"depth {depth}\n"));
        }

        if (HistoryWithoutLfs is { } digest)
        {
            text.Write(Encoding.UTF8.GetBytes($"no-lfs {digest}\n"));
        }

        foreach (var url in Urls.Where(url => !url.Contains('\n')))
        {
            text.Write(Encoding.UTF8.GetBytes($"url {url}\n"));
        }

        foreach (var (name, id, _, _) in Refs)
        {
            text.Write(Encoding.ASCII.GetBytes($"{id} "));
            text.Write(name.Span);
            text.WriteByte((byte)'\n');
        }

        AtomicFile.Write(Path.Join(gitDirectory, FileName), text.GetBuffer().AsSpan(0, (int)text.Length));
    }
}
