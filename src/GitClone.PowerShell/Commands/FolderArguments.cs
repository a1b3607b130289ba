using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>The -Path or -LiteralPath of a cmdlet that is given folders.</summary>
internal sealed record FolderArguments(string[] Path, string[] LiteralPath, bool IsPiped)
{
    public bool IsList => IsPiped || Path.Length + LiteralPath.Length > 1
        || Array.Exists(Path, WildcardPattern.ContainsWildcardCharacters);

    /// <summary>Each folder, with the argument that named it or whose wildcards matched it.</summary>
    /// <param name="noClone">Makes the error for a pattern that matches nothing.</param>
    public IEnumerable<(string Folder, string Argument, bool IsMatch)> Expand(
        CommandRun run, Func<string, CloneException> noClone)
    {
        foreach (var path in Path.Length > 0 ? Path : LiteralPath)
        {
            // Blank lines of a list are skipped, as Invoke-GitClone skips them.
            if (IsList && string.IsNullOrWhiteSpace(path))
            {
                continue;
            }

            (List<string> Folders, bool IsMatch) found = ([], false);
            run.Attempt(null, target => found = Expand(run, path, target, noClone));
            foreach (var folder in found.Folders)
            {
                yield return (folder, path, found.IsMatch);
            }
        }
    }

    /// <summary>A path that exists is taken literally, even if it holds brackets.</summary>
    private (List<string> Folders, bool IsMatch) Expand(
        CommandRun run, string path, CloneTarget target, Func<string, CloneException> noClone)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw CloneException.InvalidArgument("-Path is empty. Name the folder of a clone.");
        }

        target.Path = path;
        var literal = run.Paths.FullPath(path);
        if (Path.Length == 0 || System.IO.Path.Exists(literal))
        {
            return ([literal], false);
        }

        if (!WildcardPattern.ContainsWildcardCharacters(path))
        {
            return ([run.Paths.FullPath(WildcardPattern.Unescape(path))], false);
        }

        return run.Paths.MatchFolders(path) is [_, ..] folders
            ? (folders, true)
            : throw noClone("No folder matches this path. Check it, and the current location.");
    }
}
