using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Frees the place of a submodule's git directory where a former submodule's lies inside it or around it, as those of
/// 'lib/x' and 'lib' do. The former one is renamed, and gets its name back if its submodule returns.
/// </summary>
internal sealed class NestedNames(Repository superproject, ICloneObserver observer)
{
    private readonly string _modules = Path.GetFullPath(Path.Join(superproject.GitDirectory, "modules"));

    /// <summary>Each step is one rename, so it can run again after a kill.</summary>
    public void MakeRoomFor(Module module)
    {
        var place = Path.TrimEndingDirectorySeparator(module.GitDirectoryIn(superproject));
        if (ModuleDirectories.IsOne(place))
        {
            return;
        }

        var around = FoldersAbove(place).LastOrDefault(ModuleDirectories.IsOne);
        foreach (var former in around is null ? ModuleDirectories.Below(place) : [around])
        {
            MoveAside(former);
        }

        DeleteEmptyFolders(place);
        if (ModuleDirectories.IsOne(AsideOf(place)) && !Path.Exists(place))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(place)!);
            NativeFiles.Move(AsideOf(place), place);
        }
    }

    private static void DeleteEmptyFolders(string folder)
    {
        if (new DirectoryInfo(folder) is { Exists: true, LinkTarget: null } && StateFolder.Find(folder) is null)
        {
            Array.ForEach(Directory.GetDirectories(folder), DeleteEmptyFolders);
            NativeFiles.TryDeleteEmptyFolder(folder);
        }
    }

    private static string? WorkTreeOf(string gitDirectory) =>
        PopulatedSubmodules.OpenDirectory(gitDirectory)?.WorkTree is { } folder &&
        GitFile.Read(Path.Join(folder, ".git")) is { } linked && RepositoryLayout.IsSameFolder(linked, gitDirectory)
            ? folder
            : null;

    private IEnumerable<string> FoldersAbove(string place)
    {
        for (var folder = Path.GetDirectoryName(place)!; folder.Length > _modules.Length;)
        {
            yield return folder;
            folder = Path.GetDirectoryName(folder)!;
        }
    }

    private string AsideOf(string gitDirectory)
    {
        var parts = Path.GetRelativePath(_modules, gitDirectory).Replace("%", "%25").Split(Path.DirectorySeparatorChar);
        return Path.Join(_modules, string.Join("%2F", parts) + "%former");
    }

    private void MoveAside(string former)
    {
        if (WorkTreeOf(former) is { } folder)
        {
            throw new CloneException(
                ErrorId.CheckoutFailed,
                $"Its repository needs the place of '{former}', which the former submodule in '{folder}' still " +
                "uses. Save the work in that folder, and delete the folder.");
        }

        var aside = AsideOf(former);
        for (var number = 2; Path.Exists(aside); number++)
        {
            aside = $"{AsideOf(former)}-{number}";
        }

        NativeFiles.Move(former, aside);
        observer.Warning(
            $"A new submodule needs the place of '{former}'. That repository is now '{aside}', with all that was " +
            "committed or saved in it.");
    }
}
