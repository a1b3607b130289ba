namespace GitClone.PowerShell.Input;

/// <summary>One repository that the input asks for.</summary>
/// <param name="Url">As written, so it may hold a password.</param>
/// <param name="Row">What overrides the command line for it.</param>
internal sealed record ListItem(string Url, Row? Row = null)
{
    /// <summary>Why the item cannot be read, with the remedy.</summary>
    public string? Fault { get; init; }
}
