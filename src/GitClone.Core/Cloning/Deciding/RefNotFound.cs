using GitClone.Core.Cloning.Local;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>The error for a branch or tag that the remote lacks, with what the user may have meant.</summary>
internal static class RefNotFound
{
    private const int MaxSuggestions = 3;
    private const int MaxEdits = 2;
    private const int MaxComparedLength = 100;

    public static CloneException For(string name, Advertisement server)
    {
        List<string> hints = [];
        if (name.Length >= 7 && name.All(char.IsAsciiHexDigit))
        {
            hints.Add("If it is a commit, use -Revision with its full id, or -Ref.");
        }
        else if (name.StartsWith("refs/", StringComparison.Ordinal))
        {
            hints.Add("For a full ref name, use -Revision or -Ref.");
        }

        var near = server.Refs.Select(ShortName).OfType<string>().Where(other => IsNear(name, other))
            .Take(MaxSuggestions).Select(other => $"'{ServerText.Clean(other)}'").ToList();
        if (near.Count > 0)
        {
            hints.Add($"Did you mean {string.Join(" or ", near)}?");
        }

        if (server.Head is { Id.IsZero: false } head && BranchName.Short(head.Target) is { } branch)
        {
            hints.Add($"Its default branch is '{ServerText.Clean(branch)}'.");
        }

        hints.Add("Get-CloneUrlInfo -Probe lists its refs.");
        return new CloneException(
            ErrorId.RefNotFound,
            $"The branch or tag '{ServerText.Clean(name)}' is absent from the remote. {string.Join(' ', hints)}");
    }

    private static string? ShortName(RefEntry entry) => entry.Name.StartsWith(RefName.Tags)
        ? entry.Name.ToText()[RefName.Tags.Length..]
        : BranchName.Short(entry.Name);

    // 'origin/main' is near 'main', and 'login' is near 'feature/login'.
    private static bool IsNear(string name, string other) =>
        name.EndsWith("/" + other, StringComparison.OrdinalIgnoreCase) ||
        other.EndsWith("/" + name, StringComparison.OrdinalIgnoreCase) ||
        (Math.Abs(name.Length - other.Length) <= MaxEdits && name.Length <= MaxComparedLength &&
            EditDistance(name.ToUpperInvariant(), other.ToUpperInvariant()) <= Math.Min(MaxEdits, name.Length / 2));

    private static int EditDistance(string one, string other)
    {
        var row = Enumerable.Range(0, other.Length + 1).ToArray();
        foreach (var symbol in one)
        {
            var diagonal = row[0]++;
            for (var at = 1; at < row.Length; at++)
            {
                var replaced = diagonal + (symbol == other[at - 1] ? 0 : 1);
                diagonal = row[at];
                row[at] = Math.Min(replaced, 1 + Math.Min(row[at], row[at - 1]));
            }
        }

        return row[^1];
    }
}
