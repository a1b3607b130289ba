namespace GitClone;

/// <summary>One piece of damage in a clone.</summary>
public sealed class ProblemInfo
{
    public required string Kind { get; init; }

    /// <summary>The full path of the file, or else the name of the ref or the id of the object.</summary>
    public required string Name { get; init; }

    public required string Message { get; init; }

    public override string ToString() => Message;
}
