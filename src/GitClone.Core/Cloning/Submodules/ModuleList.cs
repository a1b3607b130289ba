using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Urls;
using Fetch = System.Action<System.Collections.Generic.IReadOnlyList<GitClone.Core.Objects.ObjectId>>;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>A submodule as .gitmodules describes it, with the commit that the tree records at its path.</summary>
internal sealed record Module(string Name, string Path, ObjectId Commit, GitConfig Settings)
{
    public string? Get(string setting) => Settings.Get($"submodule.{Name}.{setting}");
}

/// <summary>
/// A commit's .gitmodules. Its author is not trusted, so all in it is checked before anything is done.
/// </summary>
internal sealed class ModuleList
{
    private const string FileName = ".gitmodules";
    private const int LongestFile = 64 << 20;

    public List<Module> Modules { get; } = [];

    /// <summary>Set where the file is not valid config.</summary>
    public string? Fault { get; private set; }

    public static ModuleList Read(CloneSite site, ObjectId commit)
    {
        var list = new ModuleList();
        Dictionary<string, Module> byPath = [];
        using var reader = site.Objects.OpenReader();
        var fetch = site.CheckoutOf(commit).FetchMissing;
        var root = new CommitHeader(reader.Read(commit, ObjectKind.Commit), commit.Format).Tree;
        if (Find(fetch, reader, root, FileName) is (var blob, EntryMode.File or EntryMode.Executable))
        {
            var settings = list.Parse(ReadFetched(fetch, reader, blob, ObjectKind.Blob));
            foreach (var name in settings.Subsections("submodule"))
            {
                var path = settings.Get($"submodule.{name}.path")?.TrimEnd('/') ?? "";
                var module = new Module(name, path, default, settings);
                Check(module);
                if (path.Length > 0 && Find(fetch, reader, root, path) is (var pinned, EntryMode.Submodule))
                {
                    // As in git, the last section that names a path has it.
                    byPath[path] = module with { Commit = pinned };
                }
            }
        }

        list.Modules.AddRange(byPath.Values.OrderBy(module => module.Path, StringComparer.Ordinal));
        list.CheckNesting();
        return list;
    }

    private static ReadOnlySpan<byte> ReadFetched(Fetch? fetch, IObjectReader reader, ObjectId id, ObjectKind kind)
    {
        if (fetch is not null && !reader.TryReadHeader(id, out _, out _))
        {
            fetch([id]);
        }

        return reader.TryReadHeader(id, out _, out var size) && size > LongestFile && kind == ObjectKind.Blob
            ? throw Limits.Exceeded("The size in bytes of .gitmodules", LongestFile)
            : reader.Read(id, kind);
    }

    private static (ObjectId Id, EntryMode Mode)? Find(Fetch? fetch, IObjectReader reader, ObjectId root, string path)
    {
        (ObjectId Id, EntryMode Mode)? found = (root, EntryMode.Tree);
        foreach (var name in path.Split('/').Select(ByteString.FromText))
        {
            if (found is not (var tree, EntryMode.Tree))
            {
                return null;
            }

            found = null;
            var content = ReadFetched(fetch, reader, tree, ObjectKind.Tree);
            for (var entries = new TreeReader(content, root.Format); entries.MoveNext();)
            {
                found = entries.Name.SequenceEqual(name.Span) ? (entries.Id, entries.Mode) : found;
            }
        }

        return found;
    }

    private static void Check(Module module)
    {
        var fault = !IsSafePath(module.Name) ? "its name could lead out of the git directory"
            : module.Path.Length > 0 && (!IsSafePath(module.Path) || module.Path[0] == '-')
                ? "its path could lead out of the work tree"
            : module.Get("url") is ['-', ..] ? "its URL could be taken for an option"
            : module.Get("update") is ['!', ..] ? "it names a command to run"
            : null;
        if (fault is not null)
        {
            throw Unsafe(module.Name, fault);
        }
    }

    private static bool IsSafePath(string path) => !path.Any(char.IsControl) && !System.IO.Path.IsPathRooted(path) &&
        path.Split('/', '\\').All(name => IsSafeName(ByteString.FromText(name).Span));

    private static bool IsSafeName(ReadOnlySpan<byte> name) =>
        !name.TrimEnd(". "u8).IsEmpty && !GitAlias.IsDotGit(name) &&
        !(OperatingSystem.IsWindows() && WindowsNames.IsMisleading(name));

    private static CloneException Unsafe(string name, string fault) => new(
        ErrorId.UnsafeContent,
        $"The submodule '{ServerText.Clean(name)}' is refused: {fault}. " +
        "Clone without -RecurseSubmodules, and tell the repository's owner.");

    private GitConfig Parse(ReadOnlySpan<byte> text)
    {
        try
        {
            return GitConfig.Parse(text, FileName);
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidArgument)
        {
            Fault = error.Message;
            return GitConfig.Empty;
        }
    }

    // A git directory inside another could supply that one's hooks.
    private void CheckNesting()
    {
        static string Folded(string name) =>
            string.Join('/', name.Normalize().Split('/', '\\').Select(part => part.TrimEnd('.', ' ')));

        var names = Modules.Select(module => Folded(ByteString.FromText(module.Name).ToString())).ToList();
        var all = names.ToHashSet(StringComparer.OrdinalIgnoreCase);
        foreach (var name in names)
        {
            for (var end = name.IndexOf('/'); end > 0; end = name.IndexOf('/', end + 1))
            {
                if (all.Contains(name[..end]))
                {
                    throw Unsafe(name, "its git directory would lie inside that of another");
                }
            }
        }
    }
}
