using System.Globalization;

namespace GitClone.Core.Configuration;

/// <summary>A key is section.subsection.name. A null value is a key without '=', which means true.</summary>
internal sealed record ConfigEntry(string Key, string? Value);

/// <summary>
/// Settings in the order that git reads them; the last one wins. Text is that of <see cref="ByteString.ToText"/>.
/// A value of the wrong type is an InvalidArgument that names the key.
/// </summary>
internal sealed class GitConfig
{
    private readonly ConfigEntry[] _entries;

    public GitConfig(IEnumerable<ConfigEntry> entries)
    {
        _entries = [.. entries];
        foreach (ref var entry in _entries.AsSpan())
        {
            entry = entry with { Key = ConfigKey.Normalize(entry.Key) };
        }
    }

    private GitConfig(List<ConfigPiece> settings)
    {
        _entries = new ConfigEntry[settings.Count];
        for (var at = 0; at < _entries.Length; at++)
        {
            _entries[at] = new ConfigEntry(settings[at].Key!, settings[at].Value);
        }
    }

    public static GitConfig Empty { get; } = From([]);

    /// <summary>With section and name in lower case.</summary>
    public IReadOnlyList<ConfigEntry> Entries => _entries;

    /// <summary>Reads text in config syntax and follows no include. The origin names it in errors.</summary>
    public static GitConfig Parse(ReadOnlySpan<byte> text, string origin) => From(ConfigParser.Parse(text, origin));

    public static bool IsValidKey(string key) => ConfigKey.IsValid(key);

    /// <summary>git's spellings of true and false; null for anything else, and for null (an unset variable).</summary>
    public static bool? ParseBool(string? value) => value?.ToLowerInvariant() switch
    {
        null => null,
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" or "" => false,
        _ => ParseInteger(value) is { } number ? number != 0 : null,
    };

    /// <summary>
    /// Decimal, 0x hexadecimal or 0 octal, with k, m or g for a power of 1024; null for anything else.
    /// </summary>
    public static long? ParseInteger(string value)
    {
        var digits = value.AsSpan().TrimStart();
        var sign = digits is ['-', ..] ? -1 : 1;
        digits = digits is ['-' or '+', ..] ? digits[1..] : digits;
        var unit = digits.IsEmpty ? 0 : "kmg".IndexOf(char.ToLowerInvariant(digits[^1])) + 1;
        digits = unit > 0 ? digits[..^1] : digits;
        var radix = digits switch
        {
            ['0', 'x' or 'X', ..] => 16,
            ['0', ..] => 8,
            _ => 10,
        };
        digits = radix == 16 ? digits[2..] : digits;
        var number = 0L;
        foreach (var symbol in digits)
        {
            var digit = "0123456789abcdef".IndexOf(char.ToLower(symbol, CultureInfo.InvariantCulture));
            if (digit < 0 || digit >= radix || number > ((long.MaxValue >> (10 * unit)) - digit) / radix)
            {
                return null;
            }

            number = (number * radix) + digit;
        }

        return digits.IsEmpty ? null : sign * (number << (10 * unit));
    }

    /// <summary>Expands '~', '~user' and '%(prefix)' at the start of a path, as git does in its settings.</summary>
    public static string ExpandPath(string path, HostEnvironment host) =>
        ConfigLocations.Expand(path, host) ?? throw CloneException.InvalidArgument(
            $"The path '{ServerText.Clean(path)}' in the git configuration names a home folder that is not known. " +
            "Set HOME, or write the path in full.");

    /// <summary>A key without '=' reads as "true".</summary>
    public string? Get(string key)
    {
        key = ConfigKey.Normalize(key);
        for (var at = _entries.Length - 1; at >= 0; at--)
        {
            if (_entries[at].Key == key)
            {
                return _entries[at].Value ?? "true";
            }
        }

        return null;
    }

    public IReadOnlyList<string> GetAll(string key)
    {
        key = ConfigKey.Normalize(key);
        var values = new List<string>();
        foreach (var entry in _entries)
        {
            if (entry.Key == key)
            {
                values.Add(entry.Value ?? "true");
            }
        }

        return values;
    }

    public bool? GetBool(string key) =>
        Get(key) is { } value ? ParseBool(value) ?? throw WrongType(key, "true or false") : null;

    public long? GetInteger(string key) =>
        Get(key) is { } value ? ParseInteger(value) ?? throw WrongType(key, "a whole number") : null;

    /// <summary>
    /// With '~' expanded. A value that begins ':(optional)' counts as unset when its file is missing.
    /// </summary>
    public string? GetPath(string key, HostEnvironment host)
    {
        const string Optional = ":(optional)";
        var values = GetAll(key);
        for (var at = values.Count - 1; at >= 0; at--)
        {
            var isOptional = values[at].StartsWith(Optional, StringComparison.Ordinal);
            var path = ExpandPath(values[at][(isOptional ? Optional.Length : 0)..], host);
            if (!isOptional || Path.Exists(host.FullPath(path)))
            {
                return path;
            }
        }

        return null;
    }

    /// <summary>In order of first appearance.</summary>
    public IReadOnlyList<string> Subsections(string section)
    {
        var names = new List<string>();
        var seen = new HashSet<string>();
        foreach (var entry in _entries)
        {
            if (ConfigKey.IsInSection(entry.Key, section) && ConfigKey.Subsection(entry.Key) is { } name &&
                seen.Add(name))
            {
                names.Add(name);
            }
        }

        return names;
    }

    internal static GitConfig From(List<ConfigPiece> pieces) => new(pieces.FindAll(piece => piece.Key is not null));

    private static CloneException WrongType(string key, string expected) => CloneException.InvalidArgument(
        $"The git setting {ConfigKey.Display(key)} must be {expected}. Correct it in the git configuration.");
}
