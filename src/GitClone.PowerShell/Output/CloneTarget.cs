namespace GitClone;

/// <summary>The TargetObject of an error. It pipes into Resume-GitClone and Invoke-GitClone.</summary>
public sealed class CloneTarget
{
    /// <summary>Without password. Null when the input named no repository.</summary>
    public string? Url { get; internal set; }

    /// <summary>Null when the failure came before a folder was chosen.</summary>
    public string? Path { get; internal set; }

    public override string ToString() => Url ?? Path ?? "";
}
