using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Finds the submodules that have a work tree. It changes nothing and needs no connection.</summary>
internal static class PopulatedSubmodules
{
    /// <summary>The setting that names the folder of a former submodule whose repository is inside it.</summary>
    public const string PathSetting = "path";

    public static Repository? Open(string folder) => OpenDirectory(Path.Join(folder, ".git"));

    /// <summary>Null also where its config can't be read. The submodule's own run mends that.</summary>
    public static Repository? OpenDirectory(string gitDirectory)
    {
        try
        {
            return Repository.TryOpen(gitDirectory);
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidArgument)
        {
            return null;
        }
    }

    /// <summary>
    /// Those of the commit, and those that earlier commits had. git pull leaves the folder of a submodule that has
    /// gone, and so does an update if it holds local work.
    /// </summary>
    public static List<Module> WithFormer(Repository superproject, string folder, List<Module> ofCommit)
    {
        var named = superproject.Config.Subsections("submodule").Select(name => new Module(
            name, superproject.Config.Get($"submodule.{name}.{PathSetting}") ?? name, default, GitConfig.Empty));
        var embedded = named.Where(module => Directory.Exists(Path.Join(folder, module.Path, ".git")));
        var former = Linked(Path.Join(superproject.GitDirectory, "modules"), "", folder).Concat(embedded)
            .Where(module => ModuleList.IsSafePath(module.Path) && module.Path is not ("" or "."));
        return [.. ofCommit.Concat(former).Where(module => module.IsPopulatedIn(folder)).DistinctBy(each => each.Path)];
    }

    // The repositories below .git/modules that a folder of the work tree still points to.
    private static IEnumerable<Module> Linked(string directory, string name, string superproject)
    {
        if (name.Length > 0 && OpenDirectory(directory) is { } repository)
        {
            if (repository.WorkTree is not { } folder || GitFile.Read(Path.Join(folder, ".git")) is not { } linked ||
                !RepositoryLayout.IsSameFolder(linked, directory))
            {
                return [];
            }

            var path = Path.GetRelativePath(superproject, folder).Replace(Path.DirectorySeparatorChar, '/');
            return [new Module(name.TrimStart('/'), path, default, GitConfig.Empty)];
        }

        return new DirectoryInfo(directory) is { Exists: true, LinkTarget: null } parent
            ? parent.GetDirectories().SelectMany(inner => Linked(inner.FullName, $"{name}/{inner.Name}", superproject))
            : [];
    }
}
