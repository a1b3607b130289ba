namespace GitClone;

/// <summary>What Test-GitClone found in a clone and its submodules, as plain data.</summary>
public sealed class TestResult
{
    public required string Path { get; init; }

    public bool IsSound => Problems.Length == 0;

    /// <summary>The distinct objects that passed.</summary>
    public required long ObjectCount { get; init; }

    /// <summary>The LFS files that were hashed.</summary>
    public required long LfsObjectCount { get; init; }

    public required TimeSpan Duration { get; init; }

    public required ProblemInfo[] Problems { get; init; }

    public override string ToString() => Path;
}
