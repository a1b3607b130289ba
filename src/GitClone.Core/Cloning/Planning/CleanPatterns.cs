namespace GitClone.Core.Cloning.Planning;

/// <summary>
/// Turns the paths that tab completion types for -CleanExclude into gitignore patterns. As they are, './a' and 'a\'
/// would match nothing.
/// </summary>
internal static class CleanPatterns
{
    /// <param name="clone">The clone's folder.</param>
    /// <param name="location">The folder that the user's relative paths start from.</param>
    public static List<string> From(IReadOnlyList<string> given, string clone, string location)
    {
        List<string> patterns = [];
        foreach (var text in given)
        {
            var negation = text.StartsWith('!') ? "!" : "";
            var pattern = WithSlashes(text[negation.Length..]);
            var fromTop = pattern is ['.', '/', _, ..] ? pattern[1..] : pattern;
            patterns.Add(negation + fromTop);

            // Tab completion starts at the user's location, which need not be the top of the clone.
            if (pattern is ['.', '/', ..] or ['.', '.', '/', ..] && Inside(clone, pattern, location) is { } inner &&
                inner != fromTop)
            {
                patterns.Add(negation + inner);
            }
        }

        return patterns;
    }

    /// <summary>A backslash stays an escape only before a character that may need one.</summary>
    private static string WithSlashes(string pattern)
    {
        var isPath = pattern is ['.', '\\', ..] or ['.', '.', '\\', ..] or [.., not '\\', '\\'] ||
            (pattern.Contains('\\') &&
                pattern.Split('\\').Skip(1).All(rest => rest is [var first, ..] && !"*?[]!# -^".Contains(first)));
        return isPath ? pattern.Replace('\\', '/') : pattern;
    }

    private static string? Inside(string clone, string path, string location)
    {
        var relative = Path.GetRelativePath(clone, Path.GetFullPath(path, location))
            .Replace(Path.DirectorySeparatorChar, '/');
        return Path.IsPathRooted(relative) || relative.Split('/')[0] is "." or ".." ? null : "/" + relative;
    }
}
