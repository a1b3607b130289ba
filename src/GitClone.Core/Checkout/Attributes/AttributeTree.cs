using GitClone.Core.Checkout.Trees;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Attributes;

/// <summary>The attribute files that bear on a commit's paths. Once they are loaded, any thread may ask.</summary>
internal sealed class AttributeTree
{
    private readonly TreeListing _listing;
    private readonly bool _ignoreCase;
    private readonly List<AttributeLine> _userLines;
    private readonly List<AttributeLine> _infoLines;
    private readonly Level?[] _nearest;
    private readonly Dictionary<ObjectId, Source> _sources = [];
    private readonly List<Source> _required = [];
    private TopLevel? _top;

    public AttributeTree(TreeListing listing, CheckoutOptions options, HostEnvironment host)
    {
        _listing = listing;
        _ignoreCase = options.Config.GetBool("core.ignorecase") ?? false;
        _userLines = AttributeFile.Read(SystemFile(host), _ignoreCase);
        _userLines.AddRange(AttributeFile.Read(UserFile(options, host), _ignoreCase));
        _infoLines = AttributeFile.Read(Path.Join(options.SharedDirectory, "info", "attributes"), _ignoreCase);
        _nearest = new Level?[listing.Folders.Count];
        foreach (var folder in listing.Folders)
        {
            var above = folder.Parent is null ? null : _nearest[folder.Parent.Number];
            var found = folder.Tree.Find(FileName, isFolder: false);
            _nearest[folder.Number] = above;
            if (found >= 0 && folder.Tree.Items[found].Mode is EntryMode.File or EntryMode.Executable)
            {
                var blob = folder.Tree.IdOf(folder.Tree.Items[found]);
                var source = _sources.TryGetValue(blob, out var known) ? known : _sources[blob] = new Source(blob);
                _nearest[folder.Number] = new Level(source, folder.PathLength, above);
            }
        }
    }

    private static ReadOnlySpan<byte> FileName => ".gitattributes"u8;

    /// <summary>Marks the files above an entry for <see cref="Load"/>.</summary>
    public void Require(int entry)
    {
        for (var level = _nearest[_listing.ParentOf(entry).Number]; level is { IsRequired: false }; level = level.Above)
        {
            level.IsRequired = true;
            _required.Add(level.Source);
        }
    }

    public IEnumerable<ObjectId> RequiredBlobs() => _required.Select(source => source.Blob);

    public void Load(IObjectReader reader, CancellationToken cancellation)
    {
        foreach (var source in _required)
        {
            cancellation.ThrowIfCancellationRequested();
            if (source.Lines is null)
            {
                var isHuge = reader.TryReadHeader(source.Blob, out _, out var size) && size >= AttributeFile.TooLarge;
                var content = isHuge ? [] : reader.Read(source.Blob, ObjectKind.Blob);
                source.Lines = AttributeFile.Parse(content, _ignoreCase);
            }
        }

        _top = CompileTop(_nearest[0]?.Source.Lines ?? []);
    }

    public void Resolve(int entry, ReadOnlySpan<byte> path, AttributeValues values)
    {
        var top = _top!;
        var folder = _listing.ParentOf(entry);
        var name = path[folder.PathLength..];
        values.Clear();
        values.Apply(top.Info, top.Table, path, name);
        for (var level = _nearest[folder.Number]; level is not null; level = level.Above)
        {
            var rules = level.Source.Rules ??= top.Table.Compile(level.Source.Lines!);
            values.Apply(rules, top.Table, path[level.PathLength..], name);
        }

        values.Apply(top.User, top.Table, path, name);
    }

    private static string? SystemFile(HostEnvironment host) => GitConfig.ParseBool(host["GIT_ATTR_NOSYSTEM"]) == true
        ? null
        : ConfigLocations.SystemFile("gitattributes", host);

    private static string? UserFile(CheckoutOptions options, HostEnvironment host) =>
        options.Config.GetPath("core.attributesfile", host) is { } named
            ? Path.Combine(options.WorkTree, named)
            : ConfigLocations.UserFile("attributes", host);

    private TopLevel CompileTop(List<AttributeLine> rootLines)
    {
        var table = new AttributeTable([.. _userLines, .. rootLines, .. _infoLines]);
        return new TopLevel(table, table.Compile(_userLines), table.Compile(_infoLines));
    }

    private sealed record TopLevel(AttributeTable Table, AttributeRule[] User, AttributeRule[] Info);

    /// <summary>A folder with an attribute file.</summary>
    private sealed record Level(Source Source, int PathLength, Level? Above)
    {
        public bool IsRequired { get; set; }
    }

    /// <summary>One distinct file, however many folders show it.</summary>
    private sealed record Source(ObjectId Blob)
    {
        public List<AttributeLine>? Lines { get; set; }

        public AttributeRule[]? Rules { get; set; }
    }
}
