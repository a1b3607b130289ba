using System.Buffers.Text;
using System.Globalization;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

/// <summary>The files under logs/. Each line is: old id, new id, who, when, and after a tab, why.</summary>
internal sealed class ReflogFiles(RefFolder logs, ObjectFormat format)
{
    /// <summary>How much of a reflog is read to find its last line.</summary>
    private const int TailLength = 1 << 16;

    /// <summary>An entry without a value for each name that has a reflog, sorted.</summary>
    public IReadOnlyList<RefEntry> List()
    {
        List<RefEntry> refs = File.Exists(logs.PathOf(RefName.Head)) ? [new(RefName.Head, default)] : [];
        logs.Walk((_, name, _) => refs.Add(new RefEntry(name, default)));
        return SortedRefs.From(refs);
    }

    /// <summary>Oldest first. Like git, this passes over a line that is malformed or incomplete.</summary>
    public IEnumerable<RefMove> Read(ByteString name) =>
        Lines(name).Select(line => Parse(name, line.Span)).OfType<RefMove>();

    /// <inheritdoc cref="Read"/>
    public IEnumerable<ReflogEntry> ReadEntries(ByteString name) =>
        Lines(name).Select(line => ParseEntry(name, line.Span)).OfType<ReflogEntry>();

    /// <summary>Does nothing where the reflog of another ref takes the path.</summary>
    public void Append(RefMove move, ReflogStamp stamp)
    {
        if (logs.HasFileAbove(move.Name) || !logs.TryClearPlace(move.Name))
        {
            return;
        }

        var path = logs.PathOf(move.Name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var log = BusyFiles.Retry(
            () => new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite, 0));

        // The entry is written before the ref moves, so an interrupted transaction may have written it already.
        if (SeekToEnd(log, move.Name) is { } last && last == move && move.From != move.To)
        {
            return;
        }

        var when = string.Create(CultureInfo.InvariantCulture, $"{stamp.Time} {stamp.Zone:+0000;-0000}");
        var line = $"{move.From.ToString()} {move.To.ToString()} {stamp.Name} <{stamp.Email}> {when}\t{stamp.Message}";
        var length = log.Position;
        try
        {
            log.Write(ByteString.FromText(line.TrimEnd('\t') + "\n").Span);
        }
        catch (IOException)
        {
            // git would append its next entry to a partial line, and then read neither.
            log.SetLength(length);
            throw;
        }
    }

    public void Delete(ByteString name)
    {
        if (Directory.Exists(logs.RootOf(name)))
        {
            logs.DeleteFile(name);
            logs.DeleteEmptyParents(name);
        }
    }

    /// <summary>The caller holds the lock on the ref, which keeps git from appending meanwhile.</summary>
    public void Expire(ByteString name, Predicate<ReflogEntry> isExpired)
    {
        using var file = logs.Lock(name);
        var kept = new MemoryStream();
        foreach (var line in Lines(name))
        {
            if (ParseEntry(name, line.Span) is not { } entry || !isExpired(entry))
            {
                kept.Write(line.Span);
            }
        }

        file.Commit(kept.ToArray(), flushToDisk: kept.Length > 0);
    }

    /// <summary>The complete lines, each with its line feed.</summary>
    private List<ReadOnlyMemory<byte>> Lines(ByteString name)
    {
        var lines = new List<ReadOnlyMemory<byte>>();
        using var root = Directory.Exists(logs.RootOf(name)) ? Folder.Open(logs.RootOf(name)) : null;
        if (root?.Status(name.Span).Kind != FileKind.File)
        {
            return lines;
        }

        var content = new MemoryStream();
        using (var file = root.OpenRead(name.Span))
        {
            file.CopyTo(content);
        }

        var rest = content.GetBuffer().AsMemory(0, (int)content.Length);
        while (rest.Span.IndexOf((byte)'\n') + 1 is > 0 and var length)
        {
            lines.Add(rest[..length]);
            rest = rest[length..];
        }

        return lines;
    }

    /// <summary>Cuts off a partial line that a crash left, and returns the last entry.</summary>
    private RefMove? SeekToEnd(FileStream log, ByteString name)
    {
        var tail = new byte[Math.Min(log.Length, TailLength)];
        var start = log.Position = log.Length - tail.Length;
        log.ReadExactly(tail);
        var lines = tail.AsSpan(0, tail.AsSpan().LastIndexOf((byte)'\n') + 1);
        if (lines.Length < tail.Length)
        {
            log.SetLength(start + lines.Length);
            log.Position = log.Length;
        }

        return lines.IsEmpty ? null : Parse(name, lines[(lines[..^1].LastIndexOf((byte)'\n') + 1)..]);
    }

    private ReflogEntry? ParseEntry(ByteString name, ReadOnlySpan<byte> line)
    {
        if (Parse(name, line) is not { } move)
        {
            return null;
        }

        var afterEmail = line[(line.IndexOf((byte)'>') + 1)..].TrimStart((byte)' ');
        var time = Utf8Parser.TryParse(afterEmail, out long seconds, out _) ? seconds : long.MaxValue;
        var tab = afterEmail.IndexOf((byte)'\t');
        return new ReflogEntry(move, time, tab < 0 ? "" : Encoding.UTF8.GetString(afterEmail[(tab + 1)..^1]));
    }

    private RefMove? Parse(ByteString name, ReadOnlySpan<byte> line)
    {
        var digits = 2 * format.IdLength();
        return line.Length > (2 * digits) + 1 && line[digits] == ' ' && line[(2 * digits) + 1] == ' ' &&
            ObjectId.TryParse(line[..digits], out var from) &&
            ObjectId.TryParse(line.Slice(digits + 1, digits), out var to)
            ? new RefMove(name, from, to)
            : null;
    }
}
