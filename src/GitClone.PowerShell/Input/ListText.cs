namespace GitClone.PowerShell.Input;

/// <summary>Reads the lines of a list as people type and save them.</summary>
internal static class ListText
{
    /// <summary>Null for a blank line or a comment.</summary>
    public static ListItem? ReadLine(string line, PathResolver paths)
    {
        var text = Trim(line);
        if (text.Length == 0 || text[0] == '#')
        {
            return null;
        }

        var words = Words(text);
        if (words.Count > 1 || words[0] != text)
        {
            words = paths.Exists(text) ? [text] : words;
        }

        return words switch
        {
            [""] => null,
            [var first, ..] when IsCsvHeader(first) => new ListItem(text)
            {
                Fault = "This is the header of a table. Read the file with Import-Csv, not with Get-Content.",
            },
            [var url] => new ListItem(url),
            [var url, var branch] => new ListItem(url, new Row(new Dictionary<string, string> { ["Branch"] = branch })),
            _ => new ListItem(words[0])
            {
                Fault = $"The line has {words.Count} words, but only a URL and a branch are expected. "
                    + "Write a space in a URL as %20, or put the URL in quotes.",
            },
        };
    }

    /// <summary>The text without padding, and without the quotes that enclose all of it.</summary>
    public static string Unquote(string text)
    {
        var trimmed = Trim(text);
        return trimmed.Length > 1 && EndOfQuote(trimmed) == trimmed.Length - 1 ? Trim(trimmed[1..^1]) : trimmed;
    }

    private static string Trim(string text)
    {
        var rest = text.AsSpan();
        while (rest is [var first, ..] && IsPadding(first))
        {
            rest = rest[1..];
        }

        while (rest is [.., var last] && IsPadding(last))
        {
            rest = rest[..^1];
        }

        return rest.ToString();
    }

    /// <summary>Joined files keep their byte-order marks, web pages add zero-width spaces, DOS ends in ^Z.</summary>
    private static bool IsPadding(char character) =>
        char.IsWhiteSpace(character) || character is '\uFEFF' or '\u200B' or '\u001A';

    /// <summary>The words up to a comment. Quotes keep a word's spaces.</summary>
    private static List<string> Words(string text)
    {
        var words = new List<string>();
        for (var rest = text; rest.Length > 0 && rest[0] != '#';)
        {
            var end = Math.Max(EndOfQuote(rest), 0);
            while (end < rest.Length && !char.IsWhiteSpace(rest[end]))
            {
                end++;
            }

            words.Add(Unquote(rest[..end]));
            rest = Trim(rest[end..]);
        }

        return words;
    }

    /// <summary>Where the quote that opens the text closes at the end of a word; otherwise -1.</summary>
    private static int EndOfQuote(string text)
    {
        var closing = text[0] switch
        {
            '"' or '\'' => text[0],
            '“' => '”',
            '‘' => '’',
            _ => (char?)null,
        };
        for (var at = 1; closing is not null && at < text.Length; at++)
        {
            if (text[at] == closing && (at + 1 == text.Length || char.IsWhiteSpace(text[at + 1])))
            {
                return at;
            }
        }

        return -1;
    }

    private static bool IsCsvHeader(string word) => word.Split(',', ';') is { Length: > 1 } cells
        && Array.Exists(cells, cell => cell.Trim('"').Equals("Url", StringComparison.OrdinalIgnoreCase));
}
