namespace GitClone.Core.Objects;

/// <summary>A line of a commit or tag that is a label, a hex id and a line feed.</summary>
internal static class HeaderLine
{
    public static int Length(ReadOnlySpan<byte> label, ObjectFormat format) =>
        label.Length + (2 * format.IdLength()) + 1;

    public static ObjectId ReadId(ReadOnlySpan<byte> text, ReadOnlySpan<byte> label, ObjectFormat format)
    {
        var end = Length(label, format) - 1;
        return text.Length > end && text.StartsWith(label) && text[end] == '\n' &&
            ObjectId.TryParse(text[label.Length..end], out var id)
            ? id
            : throw CloneException.Corrupt($"A commit or tag has no valid '{ServerText.Clean(label)}' line.");
    }
}
