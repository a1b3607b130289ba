using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Checks;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// A commit's .gitmodules. Its author is not trusted, so it is checked before anything is done.
/// </summary>
internal sealed class ModuleList
{
    private const string FileName = ".gitmodules";
    private const int MaxFileSize = 64 << 20;

    public List<Module> Modules { get; } = [];

    /// <summary>Set where the file is not valid config.</summary>
    public string? Fault { get; private set; }

    public static ModuleList Read(TreePath tree, ObjectId commit)
    {
        var list = new ModuleList();
        Dictionary<string, Module> byPath = [];
        if (tree.ReadFile(commit, FileName, MaxFileSize) is { } text)
        {
            var settings = list.Parse(text);
            foreach (var name in settings.Subsections("submodule"))
            {
                var path = settings.Get($"submodule.{name}.path")?.TrimEnd('/') ?? "";
                var module = new Module(name, path, default, settings);
                Check(module);
                if (path.Length > 0 && path == Tidy(path) &&
                    tree.Find(commit, path) is (var pinned, EntryMode.Submodule))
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

    private static void Check(Module module)
    {
        var fault = Tidy(module.Name.Replace('\\', '/')).Length == 0 || !IsSafePath(module.Name)
            ? "its name could lead out of the git directory"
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

    public static bool IsSafePath(string path) => !path.Any(char.IsControl) && !System.IO.Path.IsPathRooted(path) &&
        path.Split('/', '\\').All(name => name is "" or "." || IsSafeName(ByteString.FromText(name).Span));

    // Names and paths such as './lib' are harmless. git accepts such a name, and such a path matches no submodule.
    private static string Tidy(string path) =>
        string.Join('/', path.Split('/').Where(name => name is not ("" or ".")));

    private static bool IsSafeName(ReadOnlySpan<byte> name) =>
        !name.TrimEnd(". "u8).IsEmpty && !GitAlias.IsDotGit(name);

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

    // A submodule's git directory inside another's could overwrite the other's hooks.
    private void CheckNesting()
    {
        static string Folded(string name) =>
            string.Join(
                '/', Tidy(name.Normalize().Replace('\\', '/')).Split('/').Select(part => part.TrimEnd('.', ' ')));

        if (Modules.GroupBy(module => Tidy(module.Name.Replace('\\', '/'))).FirstOrDefault(same => same.Count() > 1)
            is { } shared)
        {
            throw Unsafe(shared.Key, "it would share its git directory with another");
        }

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
