using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Configuration;

namespace GitClone.Core.Checkout.Status;

/// <summary>Looks names from the disk up in the index, under core.ignoreCase and core.precomposeUnicode.</summary>
internal sealed class TrackedPaths
{
    private readonly HashSet<ByteString> _entries;
    private readonly HashSet<ByteString> _submodules = [];
    private readonly HashSet<ByteString> _folders = [];
    private readonly PathRules _rules;
    private HashSet<string>? _foldedEntries;
    private HashSet<string>? _foldedSubmodules;
    private HashSet<string>? _foldedFolders;

    public TrackedPaths(List<IndexEntry> entries, GitConfig config)
    {
        _rules = PathRules.Linux with
        {
            IgnoresCase = config.GetBool("core.ignorecase") ?? false,
            IgnoresNormalization = OperatingSystem.IsMacOS() && config.GetBool("core.precomposeunicode") == true,
        };
        _entries = new HashSet<ByteString>(entries.Count);
        ReadOnlySpan<byte> previous = [];
        foreach (var entry in entries)
        {
            _entries.Add(entry.Path);
            if (entry.IsSubmodule)
            {
                _submodules.Add(entry.Path);
            }

            var folder = FolderOf(entry.Path.Span);
            var above = folder.SequenceEqual(previous) ? [] : folder;
            while (!above.IsEmpty && _folders.Add(above))
            {
                above = FolderOf(above);
            }

            previous = folder;
        }
    }

    private bool Folds => _rules.IgnoresCase || _rules.IgnoresNormalization;

    /// <summary>Whether the index has an entry of exactly this name.</summary>
    public bool HasEntry(ByteString path) => _entries.Contains(path);

    public bool HasFile(ByteString path) => Has(_entries, ref _foldedEntries, path);

    public bool HasSubmodule(ByteString path) => Has(_submodules, ref _foldedSubmodules, path);

    public bool HasFolder(ByteString path) => Has(_folders, ref _foldedFolders, path);

    public bool IsDotGit(ReadOnlySpan<byte> name) =>
        _rules.IgnoresCase ? System.Text.Ascii.EqualsIgnoreCase(name, ".git"u8) : name.SequenceEqual(".git"u8);

    private static ReadOnlySpan<byte> FolderOf(ReadOnlySpan<byte> path) =>
        path[..Math.Max(0, path.LastIndexOf((byte)'/'))];

    private bool Has(HashSet<ByteString> paths, ref HashSet<string>? folded, ByteString path) =>
        paths.Contains(path) ||
        (Folds && (folded ??= [.. paths.Select(each => _rules.Fold(each.Span))]).Contains(_rules.Fold(path.Span)));
}
