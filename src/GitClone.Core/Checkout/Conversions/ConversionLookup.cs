using GitClone.Core.Checkout.Attributes;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>
/// Finds the conversion of any path, tracked or not, and reads each attribute file when it is first needed.
/// For one thread.
/// </summary>
/// <param name="readFile">Gives the content of a .gitattributes by its path, or null where there is none.</param>
internal sealed class ConversionLookup(
    CheckoutOptions options, HostEnvironment host, Func<ByteString, byte[]?> readFile)
{
    private readonly AttributeRules _rules = new(options, host);
    private readonly ConversionPolicy _policy = new(options.Config);
    private readonly AttributeValues _values = new();
    private readonly Dictionary<ByteString, FolderRules> _folders = [];
    private FolderRules? _last;

    public Conversion Of(ByteString path)
    {
        _rules.Resolve(RulesAbove(path.Span).Nearest, path.Span, _values);
        return _policy.Decide(_values);
    }

    /// <summary>False where no file in the folder of this path can be an LFS file.</summary>
    public bool MentionsLfs(ByteString path) => RulesAbove(path.Span).MentionsLfs;

    public bool IsLfs(ByteString path) => MentionsLfs(path) && Of(path).IsLfs;

    private FolderRules RulesAbove(ReadOnlySpan<byte> path)
    {
        var folder = path[..(path.LastIndexOf((byte)'/') + 1)];
        return _last = _last is not null && folder.SequenceEqual(_last.Path.Span) ? _last : RulesOf(folder);
    }

    private FolderRules RulesOf(ByteString folder)
    {
        if (_folders.TryGetValue(folder, out var known))
        {
            return known;
        }

        var above = folder.Length == 0 ? null : RulesAbove(folder.Span[..^1]);
        var file = readFile(folder + AttributeFile.Name);
        if (above is null)
        {
            _rules.DefineMacros(file);
        }
        else if (file is null)
        {
            return _folders[folder] = above with { Path = folder };
        }

        var level = new AttributeLevel(folder.Length, above?.Nearest) { Rules = _rules.Compile(file) };
        return _folders[folder] = new FolderRules(folder, level, _rules.MentionsLfs(level));
    }

    /// <param name="Path">With its closing slash; empty at the top.</param>
    private sealed record FolderRules(ByteString Path, AttributeLevel Nearest, bool MentionsLfs);
}
