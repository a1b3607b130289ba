using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;

namespace GitClone.Core.Storage.Checking;

/// <summary>
/// Reads the refs and reflogs of all work trees. Unlike a ref store, it passes over nothing that is broken, and goes on
/// after a file that it can't read.
/// </summary>
internal sealed class RefCheck
{
    private static readonly string[] RootRefs =
        ["ORIG_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "REBASE_HEAD", "BISECT_HEAD", "AUTO_MERGE"];

    private readonly string _common;
    private readonly ObjectFormat _format;
    private readonly bool _isReftable;
    private IReadOnlyList<RefEntry> _shared = [];

    public RefCheck(string commonDirectory, RepositoryFormat format)
    {
        (_common, _format, _isReftable) = (commonDirectory, format.Objects, format.Refs == RefFormat.Reftable);
        foreach (var gitDirectory in GitDirectories(commonDirectory))
        {
            var prefix = gitDirectory == _common ? "" : $"worktrees/{Path.GetFileName(gitDirectory)}/";
            var own = _isReftable ? ReadTables(gitDirectory, prefix) : ReadFiles(gitDirectory, prefix);
            _shared = gitDirectory == _common ? own : _shared;
            CheckValues(own, gitDirectory, prefix);
        }
    }

    public List<Problem> Problems { get; } = [];

    /// <summary>The refs that hold an id. Those of a linked work tree begin with 'worktrees/name/'.</summary>
    public List<IReadOnlyList<RefEntry>> Refs { get; } = [];

    /// <summary>Each id in a reflog, with the name of one reflog that has it.</summary>
    public Dictionary<ObjectId, string> Logged { get; } = [];

    /// <summary>The main git directory, and then those of the linked work trees.</summary>
    public static List<string> GitDirectories(string commonDirectory)
    {
        var folder = Path.Join(commonDirectory, "worktrees");
        var linked = Directory.Exists(folder) ? Directory.GetDirectories(folder) : [];
        return [commonDirectory, .. linked.Where(each => File.Exists(Path.Join(each, "gitdir"))).Order()];
    }

    /// <summary>The files of ORIG_HEAD and the like. They keep no object alive, so only their form counts.</summary>
    public static List<string> DamagedRootRefs(string gitDirectory, ObjectFormat format) =>
    [
        .. RootRefs.Select(name => Path.Join(gitDirectory, name)).Where(path =>
            LooseRef.Read(path, default) is { Target: null, Id: var id } && (id.IsZero || id.Format != format)),
    ];

    private IReadOnlyList<RefEntry> ReadFiles(string gitDirectory, string prefix)
    {
        var folder = new RefFolder(gitDirectory, gitDirectory, "");
        var refs = new LooseRefListing(folder).Read();
        if (gitDirectory == _common)
        {
            refs = SortedRefs.Merge(ReadPacked(), refs);
        }

        Problems.AddRange(DamagedRootRefs(gitDirectory, _format)
            .Select(path => Problem.InFile(ProblemKind.Ref, path, "holds no valid object id")));
        var head = LooseRef.Read(folder.PathOf(RefName.Head), RefName.Head) ?? new RefEntry(RefName.Head, default);
        refs = SortedRefs.Merge([head], refs);
        var logs = new ReflogFiles(new RefFolder(gitDirectory, gitDirectory, "logs"), _format);
        NoteLogs(logs.List().SelectMany(log => logs.Read(log.Name)), refs, prefix);
        return refs;
    }

    private IReadOnlyList<RefEntry> ReadPacked()
    {
        var path = Path.Join(_common, "packed-refs");
        try
        {
            return PackedRefs.Read(path, _format).Refs;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            Problems.Add(Problem.InFile(ProblemKind.Ref, path, "is damaged"));
            return [];
        }
    }

    private IReadOnlyList<RefEntry> ReadTables(string gitDirectory, string prefix)
    {
        var stack = new ReftableStack(Path.Join(gitDirectory, "reftable"), _format);
        var list = Path.Join(gitDirectory, "reftable", ReftableStack.ListName);
        try
        {
            var refs = stack.Refs();
            NoteLogs(stack.Logs().Select(log => log.ToMove(_format)), refs, prefix);
            if (PlainFile.Read(list) is not [.., (byte)'\n'] || SortedRefs.Find(refs, RefName.Head) is null)
            {
                Problems.Add(Problem.InFile(ProblemKind.Ref, list, "is missing, or lists no table that has HEAD"));
            }

            return refs;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            var tables = stack.DamagedTables();
            var files = tables.Count > 0 && tables.TrueForAll(table => table.EndsWith(".ref", StringComparison.Ordinal))
                ? tables
                : [list];
            Problems.AddRange(files.Select(file => Problem.InFile(ProblemKind.Ref, file, "is damaged or missing")));
            return [];
        }
    }

    private void NoteLogs(IEnumerable<RefMove> moves, IReadOnlyList<RefEntry> refs, string prefix)
    {
        // git deletes a reflog with its ref, so a branch that is unborn and has a reflog was lost.
        var branch = SortedRefs.Find(refs, RefName.Head)?.Target;
        var hasBranchLog = false;
        foreach (var move in moves)
        {
            var name = prefix + ServerText.Clean(move.Name.Span);
            hasBranchLog |= move.Name == branch && !move.To.IsZero;
            Logged.TryAdd(move.From, name);
            Logged.TryAdd(move.To, name);
        }

        Logged.Remove(ObjectId.Zero(_format));
        if (hasBranchLog && !SortedRefs.Contains(refs, branch!.Value))
        {
            var name = ServerText.Clean(branch.Value.Span);
            Problems.Add(new Problem(ProblemKind.Ref, name, $"The current branch '{name}' is missing."));
        }
    }

    private void CheckValues(IReadOnlyList<RefEntry> refs, string gitDirectory, string prefix)
    {
        foreach (var entry in refs)
        {
            if (FaultOf(entry, refs) is { } fault)
            {
                var name = prefix + ServerText.Clean(entry.Name.Span);
                var file = Path.Join(gitDirectory, ServerText.Clean(entry.Name.Span));
                var kind = entry.Name == RefName.Head ? ProblemKind.Head : ProblemKind.Ref;
                var isLoose = !_isReftable && (kind == ProblemKind.Head || RefName.IsValid(entry.Name.Span));
                Problems.Add(new Problem(kind, name, $"The ref '{name}' {fault}.") { File = isLoose ? file : null });
            }
        }

        var start = ByteString.FromText(prefix);
        Refs.Add(SortedRefs.Rewrite(refs, entry => entry.Id.IsZero || entry.Id.Format != _format ? null
            : prefix.Length == 0 ? entry
            : entry with { Name = start + entry.Name }));
    }

    private string? FaultOf(RefEntry entry, IReadOnlyList<RefEntry> own)
    {
        // A reftable also holds refs such as ORIG_HEAD, which have one level.
        if (!RefName.IsWellFormed(entry.Name.Span))
        {
            return "has a name that git does not allow";
        }

        if (entry.Target is not { } target)
        {
            return entry.Id.IsZero || entry.Id.Format != _format ? "holds no valid object id" : null;
        }

        if (entry.Name == RefName.Head)
        {
            return target.StartsWith(RefName.Branches) && RefName.IsValid(target.Span) ? null : "names no valid branch";
        }

        var resolved = SymbolicRefs.Resolve(
            entry, name => SortedRefs.Find(own, name) ?? SortedRefs.Find(_shared, name), _format);
        return resolved.Id.IsZero ? $"names '{ServerText.Clean(target.Span)}', which is missing" : null;
    }
}
