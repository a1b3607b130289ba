namespace GitClone.Core.Transports.Http;

/// <summary>Request headers by name, whatever its case.</summary>
internal sealed class HeaderList : List<KeyValuePair<string, string>>
{
    private static readonly string[] SensitiveWords = ["auth", "cookie", "token", "key", "secret", "pass"];

    public static bool IsAuthorization(string name) => name.Equals("Authorization", StringComparison.OrdinalIgnoreCase);

    public static bool IsSensitive(string name) =>
        SensitiveWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    public static bool IsValid(string name, string value) =>
        name.Length > 0 &&
        name.All(letter => char.IsAsciiLetterOrDigit(letter) || "!#$%&'*+-.^_`|~".Contains(letter)) &&
        value.AsSpan().IndexOfAny('\r', '\n', '\0') < 0;

    public void Add(string name, string value) => Add(new(name, value));

    public void Set(string name, string value)
    {
        Take(name);
        Add(name, value);
    }

    /// <summary>Removes a header, and returns its last value.</summary>
    public string? Take(string name)
    {
        string? value = null;
        for (var at = Count - 1; at >= 0; at--)
        {
            if (this[at].Key.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                value ??= this[at].Value;
                RemoveAt(at);
            }
        }

        return value;
    }
}
