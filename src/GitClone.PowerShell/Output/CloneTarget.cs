namespace GitClone;

/// <summary>The TargetObject of an error. It pipes into Resume-GitClone and Invoke-GitClone.</summary>
public sealed class CloneTarget
{
    /// <summary>Without password. Null when the input named no repository.</summary>
    public string? Url { get; internal set; }

    /// <summary>Null when the failure came before a folder was chosen.</summary>
    public string? Path { get; internal set; }

    /// <summary>The options that the item itself had, as JSON. Invoke-GitClone reads them to try it again.</summary>
    public string? ItemOptions { get; internal set; }

    /// <summary>The clone options that were on the command line, as JSON.</summary>
    public string? CommandOptions { get; internal set; }

    /// <summary>Gives the two texts above. It is called only if the item fails, to keep a success cheap.</summary>
    internal Func<(string Item, string Command)>? DescribeOptions { get; set; }

    /// <summary>The folder that an item names although it failed before <see cref="Path"/> was chosen.</summary>
    internal string? NamedFolder { get; set; }

    public override string ToString() => Url ?? Path ?? "";
}
