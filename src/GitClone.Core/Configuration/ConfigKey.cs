namespace GitClone.Core.Configuration;

/// <summary>
/// Keys are section.name or section.subsection.name. Only the subsection has case, and may hold dots.
/// </summary>
internal static class ConfigKey
{
    public static bool IsNameCharacter(char symbol) => char.IsAsciiLetterOrDigit(symbol) || symbol == '-';

    public static bool IsValid(string key)
    {
        var first = key.IndexOf('.');
        var name = key.AsSpan(key.LastIndexOf('.') + 1);
        return first > 0 && !name.IsEmpty && char.IsAsciiLetter(name[0]) && IsName(name) &&
            IsName(key.AsSpan(0, first)) && key.AsSpan().IndexOfAny('\n', '\0') < 0;
    }

    public static string Normalize(string key)
    {
        var first = Math.Max(0, key.IndexOf('.'));
        var last = Math.Max(0, key.LastIndexOf('.'));
        return key[..first].ToLowerInvariant() + key[first..last] + key[last..].ToLowerInvariant();
    }

    public static string Name(string key) => key[(key.LastIndexOf('.') + 1)..];

    public static string? Subsection(string key)
    {
        var first = key.IndexOf('.');
        var last = key.LastIndexOf('.');
        return first < last ? key[(first + 1)..last] : null;
    }

    public static bool IsInSection(string key, string section) =>
        key.Length > section.Length && key[section.Length] == '.' &&
        key.StartsWith(section, StringComparison.OrdinalIgnoreCase);

    /// <summary>For messages: a subsection can be a URL with a password.</summary>
    public static string Display(string key) =>
        ServerText.Clean(Subsection(key) is { } subsection && subsection.Contains('@')
            ? key.Replace(subsection, "<url>", StringComparison.Ordinal)
            : key);

    private static bool IsName(ReadOnlySpan<char> text)
    {
        foreach (var symbol in text)
        {
            if (!IsNameCharacter(symbol))
            {
                return false;
            }
        }

        return true;
    }
}
