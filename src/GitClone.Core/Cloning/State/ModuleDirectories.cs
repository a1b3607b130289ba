namespace GitClone.Core.Cloning.State;

/// <summary>Finds the git directories of submodules, whose names may have several parts. It follows no link.</summary>
internal static class ModuleDirectories
{
    /// <summary>A clone that has hardly begun has only its state folder.</summary>
    public static bool IsOne(string folder) =>
        (File.Exists(Path.Join(folder, "HEAD")) && Directory.Exists(Path.Join(folder, "objects"))) ||
        StateFolder.HasOptionsIn(folder);

    /// <summary>The highest ones inside a folder.</summary>
    public static List<string> Below(string folder) =>
        new DirectoryInfo(folder) is { Exists: true, LinkTarget: null } parent
            ? [.. parent.GetDirectories().Where(inner => inner.LinkTarget is null)
                .SelectMany(inner => IsOne(inner.FullName) ? [inner.FullName] : Below(inner.FullName))]
            : [];

    /// <summary>Those of a repository's submodules, and of theirs.</summary>
    public static IEnumerable<string> AtAnyLevel(string gitDirectory) =>
        Below(Path.Join(gitDirectory, "modules")).SelectMany(module => AtAnyLevel(module).Prepend(module));
}
