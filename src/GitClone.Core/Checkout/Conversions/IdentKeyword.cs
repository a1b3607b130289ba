using System.Buffers;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>
/// Expands '$Id$', and renews '$Id: … $' unless it looks like another system's. git does this in two ways that
/// disagree in corner cases, depending on whether it can stream the file; both are followed.
/// </summary>
internal static class IdentKeyword
{
    public static Blob Expand(Blob blob, bool asStream)
    {
        var id = blob.Id;
        return blob.Stream is { } stream
            ? RepeatableContent.Measure(sink => ExpandPieces(stream, id, asStream, sink)).AsBlob(id)
            : new Blob(id, Expand(blob.Whole, id, asStream));
    }

    public static ReadOnlySpan<byte> Expand(ReadOnlySpan<byte> content, ObjectId id, bool asStream)
    {
        if (content.IndexOf("$Id"u8) < 0)
        {
            return content;
        }

        var expansion = ByteString.FromText($"$Id: {id} $").Span;
        var result = new ArrayBufferWriter<byte>(content.Length + expansion.Length);
        for (int start; (start = content.IndexOf((byte)'$')) >= 0;)
        {
            result.Write(content[..start]);
            content = content[start..];
            var length = Measure(content, asStream, out var isKeyword);
            result.Write(isKeyword ? expansion : content[..length]);
            content = content[length..];
        }

        result.Write(content);
        return result.WrittenSpan;
    }

    /// <summary>Turns each '$Id: … $' back into '$Id$', as 'git add' does.</summary>
    public static byte[] Collapse(ReadOnlySpan<byte> content)
    {
        var result = new ArrayBufferWriter<byte>();
        for (int start; (start = content.IndexOf("$Id:"u8)) >= 0;)
        {
            result.Write(content[..(start + 3)]);
            content = content[(start + 3)..];
            if (content.IndexOfAny((byte)'$', (byte)'\n') is >= 0 and var end && content[end] == '$')
            {
                result.Write("$"u8);
                content = content[(end + 1)..];
            }
        }

        result.Write(content);
        return result.WrittenSpan.ToArray();
    }

    // No keyword spans a line feed, so only the rest of a line from its first dollar sign waits for the next piece.
    private static void ExpandPieces(Action<ContentSink> stream, ObjectId id, bool asStream, ContentSink sink)
    {
        var waiting = new ArrayBufferWriter<byte>();
        stream(piece =>
        {
            var lastLine = piece.LastIndexOf((byte)'\n') + 1;
            if (lastLine > 0 || waiting.WrittenCount == 0)
            {
                var settled = piece[lastLine..].IndexOf((byte)'$') is >= 0 and var at ? lastLine + at : piece.Length;
                waiting.Write(piece[..settled]);
                sink(Expand(waiting.WrittenSpan, id, asStream));
                waiting.ResetWrittenCount();
                piece = piece[settled..];
            }

            waiting.Write(piece);
        });
        sink(Expand(waiting.WrittenSpan, id, asStream));
    }

    /// <summary>
    /// How many bytes to consume at a dollar sign. When git streams, it does not go back after a partial match.
    /// </summary>
    private static int Measure(ReadOnlySpan<byte> text, bool asStream, out bool isKeyword)
    {
        isKeyword = text.StartsWith("$Id$"u8);
        var matched = text.CommonPrefixLength("$Id:"u8);
        if (matched < 4)
        {
            return isKeyword || asStream ? Math.Min(matched + 1, text.Length) : 1;
        }

        var end = text[4..].IndexOfAny((byte)'$', (byte)'\n');
        isKeyword = end >= 0 && text[4 + end] == '$' && !IsForeign(text.Slice(4, end), asStream);
        return end >= 0 && (isKeyword || asStream) ? 4 + end + 1 : 1;
    }

    private static bool IsForeign(ReadOnlySpan<byte> value, bool asStream)
    {
        var inner = value.Length > 2 ? value[1..^1] : [];
        if (!asStream)
        {
            return inner.Contains((byte)' ');
        }

        var blank = inner.IndexOfAny(" \t\r\0"u8);
        return blank >= 0 && inner[blank] != 0 && value[0] == ' ';
    }
}
