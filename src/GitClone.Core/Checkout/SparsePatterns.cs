using GitClone.Core.Configuration;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout;

/// <summary>A clone's info/sparse-checkout. Patterns for cone mode are read like any others.</summary>
internal sealed class SparsePatterns(PatternList patterns, bool isCone)
{
    public static string PathIn(string gitDirectory) => Path.Join(gitDirectory, "info", "sparse-checkout");

    /// <summary>Null where the clone is not sparse.</summary>
    public static SparsePatterns? Load(CheckoutOptions options)
    {
        var ignoreCase = options.Config.GetBool("core.ignorecase") ?? false;
        if (options.SparseFolders is { } folders)
        {
            var cone = new SparseCone(folders, ignoreCase: false);
            return new SparsePatterns(PatternList.Parse([.. cone.Format()], ignoreCase), isCone: true);
        }

        if (options.Config.GetBool("core.sparsecheckout") != true ||
            OptionalFile.Read(PathIn(options.GitDirectory)) is not { } file)
        {
            return null;
        }

        return new SparsePatterns(
            PatternList.Parse(file, ignoreCase),
            options.Config.GetBool("core.sparsecheckoutcone") ?? false);
    }

    /// <summary>git matches a submodule as a file in cone mode, and as a folder otherwise.</summary>
    public bool Includes(ByteString path, EntryMode mode) =>
        patterns.Selects(path.Span, isFolder: !isCone && mode == EntryMode.Submodule);
}
