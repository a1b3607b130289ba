using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

/// <summary>
/// The packed-refs file: a header, then lines of 'id name', each followed by '^id' where it names a tag.
/// </summary>
/// <param name="Refs">Sorted.</param>
/// <param name="IsFullyPeeled">A ref without a peeled id is known not to name a tag.</param>
internal sealed record PackedRefs(IReadOnlyList<RefEntry> Refs, bool IsFullyPeeled)
{
    private const int MaxLineLength = 1 << 20;

    public static PackedRefs Read(string path, ObjectFormat format, bool skipsMalformed = false)
    {
        var refs = new RefBuffer();
        var isFullyPeeled = false;
        var digits = 2 * format.IdLength();
        var number = 0;
        foreach (var text in ReadLines(path))
        {
            var line = text.Span;
            if (++number == 1 && line.StartsWith("# pack-refs with:"u8))
            {
                isFullyPeeled = line.IndexOf(" fully-peeled"u8) >= 0;
            }
            else if (line.Length == digits + 1 && line[0] == '^' && refs.Count > 0 &&
                ObjectId.TryParse(line[1..], out var peeled))
            {
                refs.PeelLast(peeled);
            }
            else if (line.Length > digits + 1 && line[digits] == ' ' && ObjectId.TryParse(line[..digits], out var id))
            {
                refs.Add(new RefEntry(line[(digits + 1)..], id));
            }
            else if (skipsMalformed)
            {
                // The line may have held the peeled id of the ref before it.
                isFullyPeeled = false;
            }
            else
            {
                throw CloneException.Corrupt($"Line {number} of '{path}' is malformed.");
            }
        }

        return new PackedRefs(SortedRefs.From(refs), isFullyPeeled || refs.Count == 0);
    }

    public void Write(Stream file)
    {
        var output = new BufferedStream(file, 1 << 16);
        output.Write(
            IsFullyPeeled ? "# pack-refs with: peeled fully-peeled sorted \n"u8 : "# pack-refs with: sorted \n"u8);
        foreach (var entry in Refs)
        {
            WriteId(output, entry.Id, (byte)' ');
            output.Write(entry.Name.Span);
            output.WriteByte((byte)'\n');
            if (entry.Peeled is { } peeled && peeled != entry.Id)
            {
                output.WriteByte((byte)'^');
                WriteId(output, peeled, (byte)'\n');
            }
        }

        output.Flush();
    }

    /// <summary>Each is valid until the next. A line that is too long or has no end is given as an empty one.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> ReadLines(string path)
    {
        var length = PlainFile.LengthOf(path);
        if (length == 0)
        {
            yield break;
        }

        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, PackFile.Sharing, bufferSize: 0);
        var buffer = new byte[Math.Clamp(length, 4096, MaxLineLength)];
        var rest = Memory<byte>.Empty;
        while (file.Read(buffer.AsSpan(rest.Length)) is > 0 and var count)
        {
            rest = buffer.AsMemory(0, rest.Length + count);
            for (int end; (end = rest.Span.IndexOf((byte)'\n')) >= 0; rest = rest[(end + 1)..])
            {
                yield return rest[..end];
            }

            rest.CopyTo(buffer);
        }

        if (!rest.IsEmpty)
        {
            yield return default;
        }
    }

    private static void WriteId(BufferedStream output, ObjectId id, byte terminator)
    {
        Span<byte> text = stackalloc byte[65];
        var length = 0;
        foreach (var value in id.Bytes)
        {
            text[length++] = "0123456789abcdef"u8[value >> 4];
            text[length++] = "0123456789abcdef"u8[value & 15];
        }

        text[length++] = terminator;
        output.Write(text[..length]);
    }
}
