using GitClone.Core.Checkout.Trees;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Attributes;

/// <summary>
/// The attribute files that bear on a commit's paths. Those of the commit may arrive in any order and on any thread;
/// a path can be answered once all above it have.
/// </summary>
internal sealed class AttributeTree
{
    private readonly TreeListing _listing;
    private readonly bool _ignoreCase;
    private readonly List<AttributeLine> _userLines;
    private readonly List<AttributeLine> _infoLines;
    private readonly Level?[] _nearest;
    private readonly List<Level> _levels = [];
    private volatile TopLevel? _top;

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
                _levels.Add(new Level(folder.Tree.IdOf(folder.Tree.Items[found]), folder.PathLength, above));
                _nearest[folder.Number] = _levels[^1];
            }
        }

        if (_nearest[0] is null)
        {
            _top = CompileTop([]);
        }
    }

    private static ReadOnlySpan<byte> FileName => ".gitattributes"u8;

    /// <summary>Takes an entry's content, if it is an attribute file.</summary>
    public void Notice(int entry, ReadOnlySpan<byte> content)
    {
        if (_listing.NameOf(entry).SequenceEqual(FileName) && _listing.ModeOf(entry) != EntryMode.Link)
        {
            Supply(_nearest[_listing.ParentOf(entry).Number]!, AttributeFile.Parse(content, _ignoreCase));
        }
    }

    /// <summary>Marks the files above an entry for <see cref="Load"/>.</summary>
    public void Require(int entry)
    {
        for (var level = _nearest[_listing.ParentOf(entry).Number]; level is { IsRequired: false }; level = level.Above)
        {
            level.IsRequired = true;
        }
    }

    public IEnumerable<ObjectId> RequiredBlobs() => _levels.Where(level => level.IsRequired).Select(level => level.Blob);

    public void Load(IObjectReader reader, CancellationToken cancellation)
    {
        // Many folders may show one file.
        Dictionary<string, Level> loaded = [];
        foreach (var level in _levels.FindAll(level => level is { IsRequired: true, Lines: null }))
        {
            cancellation.ThrowIfCancellationRequested();
            if (loaded.TryGetValue(level.Blob.ToString(), out var twin))
            {
                (level.Lines, level.Rules) = (twin.Lines, twin.Rules);
                continue;
            }

            var isHuge = reader.TryReadHeader(level.Blob, out _, out var size) && size >= AttributeFile.TooLarge;
            Supply(level, isHuge ? [] : AttributeFile.Parse(reader.Read(level.Blob, ObjectKind.Blob), _ignoreCase));
            level.Rules = _top!.Table.Compile(level.Lines!);
            loaded[level.Blob.ToString()] = level;
        }
    }

    /// <summary>False while an attribute file above the entry has not arrived.</summary>
    public bool TryResolve(int entry, ReadOnlySpan<byte> path, AttributeValues values)
    {
        if (_top is not { } top)
        {
            return false;
        }

        var folder = _listing.ParentOf(entry);
        var name = path[folder.PathLength..];
        values.Clear();
        values.Apply(top.Info, top.Table, path, name);
        for (var level = _nearest[folder.Number]; level is not null; level = level.Above)
        {
            if (level.Lines is not { } lines)
            {
                return false;
            }

            values.Apply(level.Rules ??= top.Table.Compile(lines), top.Table, path[level.PathLength..], name);
        }

        values.Apply(top.User, top.Table, path, name);
        return true;
    }

    private static string? SystemFile(HostEnvironment host)
    {
        if (host.NonEmpty("GIT_ATTR_NOSYSTEM") is { } off && GitConfig.ParseBool(off) == true)
        {
            return null;
        }

        if (OperatingSystem.IsWindows())
        {
            return host.NonEmpty("ProgramFiles") is { } root ? Path.Join(root, "Git", "etc", "gitattributes") : null;
        }

        return "/etc/gitattributes";
    }

    private static string? UserFile(CheckoutOptions options, HostEnvironment host)
    {
        if (options.Config.GetPath("core.attributesfile", host) is { } named)
        {
            return Path.Combine(options.WorkTree, named);
        }

        var settings = host.NonEmpty("XDG_CONFIG_HOME") ?? (host.Home is { } home ? Path.Join(home, ".config") : null);
        return settings is null ? null : Path.Join(settings, "git", "attributes");
    }

    private void Supply(Level level, List<AttributeLine> lines)
    {
        level.Lines = lines;
        if (level.PathLength == 0)
        {
            _top = CompileTop(lines);
        }
    }

    private TopLevel CompileTop(List<AttributeLine> rootLines)
    {
        var table = new AttributeTable([.. _userLines, .. rootLines, .. _infoLines]);
        return new TopLevel(table, table.Compile(_userLines), table.Compile(_infoLines));
    }

    private sealed record TopLevel(AttributeTable Table, AttributeRule[] User, AttributeRule[] Info);

    private sealed class Level(ObjectId blob, int pathLength, Level? above)
    {
        public ObjectId Blob { get; } = blob;

        public int PathLength { get; } = pathLength;

        public Level? Above { get; } = above;

        public bool IsRequired { get; set; }

        public List<AttributeLine>? Lines { get; set; }

        public AttributeRule[]? Rules { get; set; }
    }
}
