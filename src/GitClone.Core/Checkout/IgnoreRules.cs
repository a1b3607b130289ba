using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout;

/// <summary>
/// The gitignore patterns that apply in one folder: its own, and those that it inherits. The nearest file that has a
/// matching pattern decides. It never changes, so the rules of a folder can be shared by its subfolders.
/// </summary>
internal sealed class IgnoreRules
{
    /// <summary>git does not read a longer file of patterns.</summary>
    public const int MaxFileLength = 100 << 20;

    private readonly PatternList _patterns;
    private readonly int _folderLength;
    private readonly IgnoreRules? _inherited;
    private readonly bool _ignoresCase;

    private IgnoreRules(byte[] file, int folderLength, IgnoreRules? inherited, bool ignoresCase) =>
        (_patterns, _folderLength, _inherited, _ignoresCase) =
        (PatternList.Parse(file, ignoresCase), folderLength, inherited, ignoresCase);

    public static ReadOnlySpan<byte> FileName => ".gitignore"u8;

    /// <summary>The patterns from outside the work tree: info/exclude, over those of core.excludesFile.</summary>
    public static IgnoreRules Load(CheckoutOptions options, HostEnvironment host)
    {
        var userFile = options.Config.GetPath("core.excludesfile", host) is { } named
            ? Path.Combine(options.WorkTree, named)
            : ConfigLocations.UserFile("ignore", host);
        var user = new IgnoreRules(Read(userFile), 0, null, options.Config.GetBool("core.ignorecase") ?? false);
        return user.With(default, Read(Path.Join(options.SharedDirectory, "info", "exclude")));
    }

    /// <param name="folder">The one that holds the file, with its closing slash; empty at the top.</param>
    public IgnoreRules With(ByteString folder, byte[] file) =>
        file.Length == 0 ? this : new IgnoreRules(file, folder.Length, this, _ignoresCase);

    /// <summary>Looks only at the path itself. The caller must not enter a folder that is ignored.</summary>
    public bool Ignores(ReadOnlySpan<byte> path, bool isFolder)
    {
        for (var rules = this; rules is not null; rules = rules._inherited)
        {
            if (rules._patterns.Decide(path[rules._folderLength..], isFolder) is { } isIgnored)
            {
                return isIgnored;
            }
        }

        return false;
    }

    private static byte[] Read(string? path) => path is null ? [] : PlainFile.Read(path, MaxFileLength);
}
