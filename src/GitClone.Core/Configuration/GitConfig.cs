namespace GitClone.Core.Configuration;

/// <summary>A key is section.subsection.name. A null value is a key without '=', which means true.</summary>
public readonly record struct ConfigEntry(string Key, string? Value);

/// <summary>
/// Settings in the order that git reads them; the last one wins. Text is that of <see cref="ByteString.ToText"/>.
/// A value of the wrong type is an InvalidArgument that names the key.
/// </summary>
public sealed class GitConfig
{
    public GitConfig(IEnumerable<ConfigEntry> entries) => throw new NotImplementedException();

    public static GitConfig Empty => throw new NotImplementedException();

    /// <summary>With section and name in lower case.</summary>
    public IReadOnlyList<ConfigEntry> Entries => throw new NotImplementedException();

    /// <summary>Reads text in config syntax and follows no include. The origin names it in errors.</summary>
    public static GitConfig Parse(ReadOnlySpan<byte> text, string origin) => throw new NotImplementedException();

    public static bool IsValidKey(string key) => throw new NotImplementedException();

    /// <summary>git's spellings of true and false; null for anything else.</summary>
    public static bool? ParseBool(string? value) => throw new NotImplementedException();

    public string? Get(string key) => throw new NotImplementedException();

    public IReadOnlyList<string> GetAll(string key) => throw new NotImplementedException();

    public bool? GetBool(string key) => throw new NotImplementedException();

    public long? GetInteger(string key) => throw new NotImplementedException();

    /// <summary>With '~' expanded.</summary>
    public string? GetPath(string key, HostEnvironment host) => throw new NotImplementedException();

    /// <summary>In order of first appearance.</summary>
    public IReadOnlyList<string> Subsections(string section) => throw new NotImplementedException();
}
