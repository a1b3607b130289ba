using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout.Attributes;

/// <summary>'name', '-name', '!name' or 'name=value'.</summary>
internal sealed record Assignment(string Name, string Value)
{
    // No value in a file holds white space, so these cannot be mistaken for one.
    public const string Set = " set";
    public const string Unset = " unset";
    public const string Unspecified = " unspecified";
}

/// <summary>Either a pattern or the name of the macro that the line defines.</summary>
internal sealed record AttributeLine(PathPattern? Pattern, string? Macro, List<Assignment> Assignments);

/// <summary>Reads the syntax of gitattributes(5). As in git, a line that is faulty or too long is left out.</summary>
internal static class AttributeFile
{
    /// <summary>git ignores a file of this size.</summary>
    public const int TooLarge = 100 << 20;

    private const int TooLongLine = 2048;

    public static ReadOnlySpan<byte> Name => ".gitattributes"u8;

    private static ReadOnlySpan<byte> Blanks => " \t\r\n"u8;

    /// <summary>The text of a tracked attribute file, valid until the next call on the reader.</summary>
    public static ReadOnlySpan<byte> ReadBlob(IObjectReader reader, ObjectId id) =>
        reader.TryReadHeader(id, out _, out var size) && size >= TooLarge ? [] : reader.Read(id, ObjectKind.Blob);

    /// <summary>A file of the user's. One that is missing or unreadable has no lines.</summary>
    public static List<AttributeLine> Read(string? path, bool ignoreCase)
    {
        try
        {
            ReadOnlySpan<byte> text = File.Exists(path) ? File.ReadAllBytes(path) : [];
            return Parse(text.StartsWith("\uFEFF"u8) ? text[3..] : text, ignoreCase);
        }
        catch (UnauthorizedAccessException)
        {
            return [];
        }
    }

    public static List<AttributeLine> Parse(ReadOnlySpan<byte> text, bool ignoreCase)
    {
        var lines = new List<AttributeLine>();
        text = text.Length < TooLarge ? text : [];
        text = text.IndexOf((byte)0) is >= 0 and var end ? text[..end] : text;
        while (!text.IsEmpty)
        {
            var line = Take(ref text, "\n"u8);
            if (line.Length < TooLongLine && ParseLine(line.TrimStart(Blanks), ignoreCase) is { } parsed)
            {
                lines.Add(parsed);
            }
        }

        return lines;
    }

    private static AttributeLine? ParseLine(ReadOnlySpan<byte> line, bool ignoreCase)
    {
        if (line is [] or [(byte)'#', ..])
        {
            return null;
        }

        var quoted = QuotedText.TryRead(line, out var used);
        line = quoted is null ? line : line[used..];
        var subject = quoted ?? Take(ref line, Blanks);
        var assignments = new List<Assignment>();
        while (!(line = line.TrimStart(Blanks)).IsEmpty)
        {
            if (ParseAssignment(Take(ref line, Blanks)) is not { } assignment)
            {
                return null;
            }

            assignments.Add(assignment);
        }

        if (subject.Length > "[attr]".Length && subject.StartsWith("[attr]"u8))
        {
            return NameFrom(subject["[attr]".Length..]) is { } macro
                ? new AttributeLine(null, macro, assignments)
                : null;
        }

        return subject.StartsWith("!"u8) ? null : new(new PathPattern(subject, ignoreCase), null, assignments);
    }

    private static Assignment? ParseAssignment(ReadOnlySpan<byte> word)
    {
        var equals = word.IndexOf((byte)'=');
        var name = equals < 0 ? word : word[..equals];
        var hasSign = word[0] is (byte)'-' or (byte)'!';
        var value = word[0] switch
        {
            (byte)'-' => Assignment.Unset,
            (byte)'!' => Assignment.Unspecified,
            _ => equals < 0 ? Assignment.Set : ((ByteString)word[(equals + 1)..]).ToText(),
        };
        return NameFrom(hasSign ? name[1..] : name) is { } valid ? new Assignment(valid, value) : null;
    }

    private static string? NameFrom(ReadOnlySpan<byte> name)
    {
        foreach (var symbol in name)
        {
            if (!char.IsAsciiLetterOrDigit((char)symbol) && !"-._"u8.Contains(symbol))
            {
                return null;
            }
        }

        // git reserves the prefix builtin_ for attributes that it computes itself.
        var isValid = name is not ([] or [(byte)'-', ..]) && !name.StartsWith("builtin_"u8);
        return isValid ? System.Text.Encoding.ASCII.GetString(name) : null;
    }

    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> text, ReadOnlySpan<byte> separators)
    {
        var length = text.IndexOfAny(separators) is >= 0 and var end ? end : text.Length;
        var taken = text[..length];
        text = text[Math.Min(length + 1, text.Length)..];
        return taken;
    }
}
