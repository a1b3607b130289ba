using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Checking;

namespace GitClone.Core.Inspecting;

/// <summary>Checks a clone and its submodules, whether they are checked out or only stored.</summary>
internal sealed class CloneCheck(ConfigLoader configs, Operation operation)
{
    private readonly HashSet<string> _checked = [];

    public List<Problem> Problems { get; } = [];

    public long ObjectCount { get; private set; }

    public long LfsObjectCount { get; private set; }

    /// <summary>Throws UnsafeContent for a repository of another user that safe.directory does not list.</summary>
    public CloneCheck Run(string folder, string gitDirectory)
    {
        Check(folder, gitDirectory, submodule: "");
        return this;
    }

    private void Check(string folder, string gitDirectory, string submodule)
    {
        if (!Directory.Exists(gitDirectory))
        {
            var gitFile = Path.Join(folder, ".git");
            Add([Problem.InFile(ProblemKind.Layout, gitFile, "does not name a git directory that exists")], submodule);
            return;
        }

        if (!_checked.Add(NativeFiles.RealPath(gitDirectory)))
        {
            return;
        }

        EnsureTrusted(folder, gitDirectory);
        var check = RepositoryCheck.Run(gitDirectory, configs, operation);
        Add(check.Problems, submodule);
        ObjectCount += check.ObjectCount;
        LfsObjectCount += check.LfsObjectCount;
        if (check.Problems.Count == 0 && !CanOpen(folder))
        {
            var message = $"'{gitDirectory}' lacks a part that a repository must have, or its settings are invalid.";
            Add([new Problem(ProblemKind.Layout, gitDirectory, message)], submodule);
        }

        var prefix = submodule.Length == 0 ? "" : submodule + "/";
        foreach (var path in check.Submodules.Select(path => path.ToText()).Where(ModuleList.IsSafePath))
        {
            var module = new Module(path, path, default, GitConfig.Empty);
            if (module.IsPopulatedIn(folder) && CloneFolders.GitDirectoryOf(module.FolderIn(folder)) is { } inner)
            {
                Check(module.FolderIn(folder), inner, prefix + path);
            }
        }

        CheckStored(Path.Join(gitDirectory, "modules"), prefix);
    }

    // A submodule's name may have slashes, so its git directory can lie at any depth.
    private void CheckStored(string parent, string prefix)
    {
        if (new DirectoryInfo(parent) is not { Exists: true, LinkTarget: null } modules)
        {
            return;
        }

        foreach (var inner in modules.GetDirectories().OrderBy(inner => inner.Name, StringComparer.Ordinal))
        {
            if (CloneFolders.IsGitDirectory(inner.FullName))
            {
                Check(inner.FullName, inner.FullName, prefix + inner.Name);
            }
            else
            {
                CheckStored(inner.FullName, $"{prefix}{inner.Name}/");
            }
        }
    }

    private void EnsureTrusted(string folder, string gitDirectory)
    {
        var gitFile = Path.Join(folder, ".git");
        var common = GitFile.ReadPath(Path.Join(gitDirectory, "commondir"));
        SafeDirectory.Ensure(
            gitDirectory,
            Directory.Exists(common) ? common : gitDirectory,
            File.Exists(gitFile) ? gitFile : null,
            configs.Load(),
            operation.Host);
    }

    private static bool CanOpen(string folder)
    {
        try
        {
            return Repository.TryOpen(folder) is not null;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return false;
        }
    }

    private void Add(List<Problem> problems, string submodule) => Problems.AddRange(submodule.Length == 0
        ? problems
        : problems.Select(problem =>
            problem with { Message = $"In the submodule '{ServerText.Clean(submodule)}': {problem.Message}" }));
}
