using System.Text;

namespace GitClone.Core.Foundation;

/// <summary>Makes text from a server or a repository safe to show in a terminal.</summary>
internal static class ServerText
{
    private const int MaxQuotedLength = 1000;
    private const int MaxListed = 10;

    /// <summary>The first few names, and how many others there are.</summary>
    public static string List(IReadOnlyList<ByteString> names) =>
        string.Join(", ", names.Take(MaxListed).Select(name => Clean(name.Span))) +
        (names.Count > MaxListed ? $" and {names.Count - MaxListed} more" : "");

    public static string Clean(ReadOnlySpan<byte> text) => Clean(Encoding.UTF8.GetString(text));

    /// <summary>One line without terminal escape sequences or control characters.</summary>
    public static string Clean(string text)
    {
        var clean = new StringBuilder();
        for (var at = 0; at < text.Length && clean.Length < MaxQuotedLength; at++)
        {
            if (text[at] == '\e')
            {
                at = EndOfEscape(text, at + 1);
            }
            else if (text[at] is '\n' or '\r' or '\t')
            {
                clean.Append(' ');
            }
            else if (!char.IsControl(text[at]))
            {
                clean.Append(text[at]);
            }
        }

        return clean.ToString().Trim();
    }

    private static int EndOfEscape(string text, int at)
    {
        var rest = text.AsSpan(Math.Min(at + 1, text.Length));
        var length = text.AsSpan(at) switch
        {
            ['[', ..] => rest.IndexOfAnyInRange('@', '~'),
            [']', ..] => rest.IndexOfAny('\a', '\\'),
            _ => -1,
        };
        return at + 1 + length;
    }
}
