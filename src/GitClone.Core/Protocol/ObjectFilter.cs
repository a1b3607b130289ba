namespace GitClone.Core.Protocol;

/// <summary>A filter of git-rev-list(1): which objects a partial clone leaves on the server.</summary>
public sealed record ObjectFilter
{
    public static ObjectFilter NoBlobs => throw new NotImplementedException();

    public static ObjectFilter NoTrees => throw new NotImplementedException();

    /// <summary>As git sends it and writes it to config, with sizes expanded.</summary>
    public required string Spec { get; init; }

    /// <summary>Throws InvalidArgument.</summary>
    public static ObjectFilter Parse(string spec) => throw new NotImplementedException();

    /// <summary>
    /// Whether an object may be missing under this filter, as far as that can be told without having it.
    /// The depth of a commit's own tree is 0, that of its entries 1.
    /// </summary>
    public bool MayOmit(Objects.ObjectKind kind, int depth) => throw new NotImplementedException();
}
