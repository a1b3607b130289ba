using System.Buffers.Text;

namespace GitClone.Core.Objects.Checks;

/// <summary>An author, committer or tagger: <c>Name &lt;address&gt; seconds +hhmm</c>.</summary>
internal static class IdentityCheck
{
    /// <summary>The first fault of the line, which comes without its label and line feed.</summary>
    public static Fault? Find(ReadOnlySpan<byte> line)
    {
        var open = line.IndexOfAny("<>"u8);
        var rest = line[(open + 1)..];
        var close = rest.IndexOfAny("<>"u8);
        return open switch
        {
            < 0 => Fault.MissingEmail,
            _ when line[open] == '>' => Fault.BadName,
            0 => Fault.MissingNameBeforeEmail,
            _ when line[open - 1] != ' ' => Fault.MissingSpaceBeforeEmail,
            _ when close < 0 || rest[close] != '>' => Fault.BadEmail,
            _ when !rest[close..].StartsWith("> "u8) => Fault.MissingSpaceBeforeDate,
            _ => FindInDate(rest[(close + 2)..].TrimStart(" \t"u8)),
        };
    }

    private static Fault? FindInDate(ReadOnlySpan<byte> date)
    {
        var zone = date.TrimStart("0123456789"u8);
        return date switch
        {
            _ when zone.Length == date.Length => Fault.BadDate,
            [(byte)'0'] or [(byte)'0', not (byte)' ', ..] => Fault.ZeroPaddedDate,
            _ when !Utf8Parser.TryParse(date, out long _, out _) => Fault.BadDateOverflow,
            _ when zone is not [(byte)' ', ..] => Fault.BadDate,
            _ when zone is not [_, (byte)'+' or (byte)'-', _, _, _, _] => Fault.BadTimezone,
            _ => zone[2..].ContainsAnyExceptInRange((byte)'0', (byte)'9') ? Fault.BadTimezone : null,
        };
    }
}
