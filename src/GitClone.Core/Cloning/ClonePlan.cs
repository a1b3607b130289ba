namespace GitClone.Core.Cloning;

/// <summary>A clone with every choice made that needs no server.</summary>
public sealed record ClonePlan
{
    /// <summary>Without password.</summary>
    public required string Url { get; init; }

    /// <summary>The work tree, or the git directory of a bare clone.</summary>
    public required string Path { get; init; }
}
