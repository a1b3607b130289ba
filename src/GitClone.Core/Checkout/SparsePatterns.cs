using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout;

/// <summary>A clone's info/sparse-checkout. A cone's patterns mean the same when read as ordinary ones.</summary>
internal sealed class SparsePatterns(PatternList patterns, bool isCone)
{
    /// <summary>Null where the clone is not sparse.</summary>
    public static SparsePatterns? Load(CheckoutOptions options)
    {
        var path = Path.Join(options.GitDirectory, "info", "sparse-checkout");
        if (options.Config.GetBool("core.sparsecheckout") != true || !File.Exists(path))
        {
            return null;
        }

        var lines = new ByteString(File.ReadAllBytes(path)).ToText().TrimStart('\uFEFF').Split('\n')
            .Select(line => WithoutTrailingSpaces(line.TrimEnd('\r')))
            .Where(line => line is not ("" or ['#', ..]));
        return new SparsePatterns(
            new PatternList(lines, options.Config.GetBool("core.ignorecase") ?? false),
            options.Config.GetBool("core.sparsecheckoutcone") ?? false);
    }

    /// <summary>A submodule counts as a file in a cone, and as a folder otherwise.</summary>
    public bool Includes(ByteString path, EntryMode mode) =>
        patterns.Selects(path.Span, isFolder: !isCone && mode == EntryMode.Submodule);

    private static string WithoutTrailingSpaces(string line) =>
        line.TrimEnd(' ') is var trimmed && trimmed.EndsWith('\\') && trimmed.Length < line.Length
            ? trimmed + ' '
            : trimmed;
}
