using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Local;

internal static class BranchName
{
    /// <summary>The name without refs/heads/; null for any other ref.</summary>
    public static string? Short(ByteString? name) =>
        name is { } full && full.StartsWith(RefName.Branches) ? full.ToText()[RefName.Branches.Length..] : null;

    public static ByteString Full(string name) => ByteString.FromText("refs/heads/" + name);
}
