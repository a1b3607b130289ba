namespace GitClone.Benchmarks;

internal enum Suite
{
    Clones,
    Kernels,
    Resume,
    Scaling,
}

/// <summary>The command line.</summary>
internal sealed record Settings
{
    public const string Usage =
        "Arguments: [clones|kernels|resume|scaling] [--quick] [--rounds COUNT] [--only NAME] [--repository PATH]";

    /// <summary>The checkout that holds the built module.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string Artifacts => Path.Combine(Root, "artifacts", "benchmarks");

    public Suite Suite { get; private init; }

    /// <summary>A twentieth of the size, to see that everything runs.</summary>
    public bool IsQuick { get; private init; }

    public int Rounds { get; private init; } = 3;

    /// <summary>Part of the name of the rows to measure.</summary>
    public string Only { get; private init; } = "";

    /// <summary>A repository to use in place of the generated ones.</summary>
    public string? Repository { get; private init; }

    /// <summary>Null for arguments that make no sense.</summary>
    public static Settings? Parse(ReadOnlySpan<string> arguments) => arguments switch
    {
        [] => new Settings(),
        ["--quick", .. var rest] when Parse(rest) is { } others => others with { IsQuick = true },
        ["--only", var name, .. var rest] when Parse(rest) is { } others => others with { Only = name },
        ["--rounds", var count, .. var rest] when int.TryParse(count, out var rounds) && rounds > 0 &&
            Parse(rest) is { } others => others with { Rounds = rounds },
        ["--repository", var path, .. var rest] when Directory.Exists(path) &&
            Parse(rest) is { Suite: Suite.Clones or Suite.Resume } others =>
            others with { Repository = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)) },
        [[>= 'A', ..] name, .. var rest] when Enum.TryParse<Suite>(name, true, out var suite) &&
            Parse(rest) is { } others && (others.Repository is null || suite is Suite.Clones or Suite.Resume) =>
            others with { Suite = suite },
        _ => null,
    };

    public int Scale(int size) => IsQuick ? Math.Max(1, size / 20) : size;

    public bool Wants(string name) => name.Contains(Only, StringComparison.OrdinalIgnoreCase);

    private static string FindRoot(string folder) => File.Exists(Path.Combine(folder, "GitClone.psd1"))
        ? folder
        : FindRoot(Path.GetDirectoryName(folder) ?? throw new InvalidOperationException("Run this inside a checkout."));
}
