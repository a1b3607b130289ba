using System.Buffers.Text;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// Remembers which tags, branches and HEAD came from the remote. git records that only for remote-tracking refs, and
/// without it a tag that the remote deleted could not be told from one that the user made. The file has a line with its
/// name and version, perhaps 'depth N' and 'no-lfs DIGEST', lines of 'url URL', and lines of 'id name'. A ref that it
/// does not list counts as the user's, so a lost or damaged file costs nothing but an unneeded ref under refs/kept.
/// </summary>
internal sealed class FetchedRefs(string gitDirectory)
{
    private const string FileName = "fetched-refs";

    private readonly string _path = Path.Join(gitDirectory, FileName);
    private Record? _record;
    private bool _hasUnsavedUrls;

    /// <summary>False for a clone that git made, until its first update.</summary>
    public bool Exists => Current.Exists;

    /// <summary>The -Depth of the last clone or reset; 0 if it had none, and null if that is not known.</summary>
    public int? Depth => Current.Depth;

    /// <summary>The remote's URLs since its submodules last followed it, without user names.</summary>
    public IReadOnlyList<string> Urls => Current.Urls;

    /// <summary>Stands for the history of a mirror in which no LFS was found.</summary>
    public string? HistoryWithoutLfs => Current.HistoryWithoutLfs;

    public IEnumerable<ObjectId> Ids => Current.Refs.Select(entry => entry.Id);

    private static ReadOnlySpan<byte> Header => "gitclone-fetched-refs 1\n"u8;

    private Record Current => _record ??= Parse(PlainFile.Read(_path));

    public static Record Parse(ReadOnlySpan<byte> text)
    {
        var record = new Record(text.StartsWith(Header), null, []);
        text = record.Exists ? text[Header.Length..] : [];
        for (int end; (end = text.IndexOf((byte)'\n')) >= 0; text = text[(end + 1)..])
        {
            var line = text[..end];
            var space = line.IndexOf((byte)' ');
            if (line.StartsWith("depth "u8) && Utf8Parser.TryParse(line[(space + 1)..], out int depth, out _))
            {
                record = record with { Depth = depth };
            }
            else if (line.StartsWith("url "u8))
            {
                record.Urls.Add(Encoding.UTF8.GetString(line[(space + 1)..]));
            }
            else if (line.StartsWith("no-lfs "u8))
            {
                record = record with { HistoryWithoutLfs = Encoding.UTF8.GetString(line[(space + 1)..]) };
            }
            else if (space > 0 && ObjectId.TryParse(line[..space], out var id))
            {
                record.Refs.Add(new RefEntry(ByteString.FromBytes(line[(space + 1)..]), id));
            }
        }

        return record;
    }

    public IEnumerable<ObjectId> IdsOf(ByteString name) =>
        Current.Refs.Where(entry => entry.Name == name).Select(entry => entry.Id);

    public bool Contains(RefEntry entry) => Current.Refs.Contains(new RefEntry(entry.Name, entry.Id));

    /// <summary>
    /// Records refs that are about to be written. Call it first, so that a kill leaves none unrecorded.
    /// </summary>
    /// <param name="currentId">What a ref names now. Entries that are out of date are dropped.</param>
    public void Add(IEnumerable<RefEntry> refs, Func<ByteString, ObjectId?> currentId, int? depth = null)
    {
        var added = refs.Where(entry => !entry.Id.IsZero && !Contains(entry)).ToList();
        if (added.Count > 0 || (depth ?? Depth) != Depth || _hasUnsavedUrls)
        {
            var valid = Current.Refs.Where(entry => currentId(entry.Name) == entry.Id);
            Save(Current with
            {
                Depth = depth ?? Depth,
                Refs = [.. valid, .. added.Select(entry => new RefEntry(entry.Name, entry.Id))],
            });
        }
    }

    /// <summary>The URL is saved with the next change to the file.</summary>
    public void AddUrl(string url)
    {
        if (!Urls.Contains(url) && !url.Contains('\n'))
        {
            Current.Urls.Add(url);
            _hasUnsavedUrls = true;
        }
    }

    public void ForgetUrlsExcept(string url)
    {
        if (Current.Urls.RemoveAll(earlier => earlier != url) > 0)
        {
            Save();
        }
    }

    public void Save() => Save(Current);

    public void SaveHistoryWithoutLfs(string digest) => Save(Current with { HistoryWithoutLfs = digest });

    private void Save(Record record)
    {
        using var text = new MemoryStream();
        text.Write(Header);
        text.Write(record.Depth is { } depth ? Encoding.ASCII.GetBytes($"depth {depth}\n") : []);
        text.Write(record.HistoryWithoutLfs is { } digest ? Encoding.UTF8.GetBytes($"no-lfs {digest}\n") : []);
        record.Urls.ForEach(url => text.Write(Encoding.UTF8.GetBytes($"url {url}\n")));
        foreach (var (name, id, _, _) in record.Refs)
        {
            text.Write(Encoding.ASCII.GetBytes($"{id} "));
            text.Write(name.Span);
            text.WriteByte((byte)'\n');
        }

        AtomicFile.Write(_path, text.GetBuffer().AsSpan(0, (int)text.Length));
        (_record, _hasUnsavedUrls) = (record with { Exists = true }, false);
    }

    internal sealed record Record(bool Exists, int? Depth, HashSet<RefEntry> Refs)
    {
        public List<string> Urls { get; } = [];

        public string? HistoryWithoutLfs { get; init; }
    }
}
