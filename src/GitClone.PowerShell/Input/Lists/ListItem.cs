using GitClone.Core.Urls;
using GitClone.PowerShell.Input.Options;

namespace GitClone.PowerShell.Input.Lists;

/// <summary>One repository that the input asks for.</summary>
/// <param name="Url">As written, so it may hold a password. Empty if the item has none.</param>
/// <param name="Row">The cells that override the command line for this item.</param>
internal sealed record ListItem(string Url, Row? Row = null)
{
    /// <summary>The object or line that the item was read from. Script blocks get it as $_.</summary>
    public object? Source { get; init; }

    /// <summary>For an error that is piped back in: the options that its item had.</summary>
    public Row? EarlierItem { get; init; }

    /// <summary>For an error that is piped back in: the options on the command line that failed.</summary>
    public Row? EarlierCommand { get; init; }

    /// <summary>For an error that is piped back in: what its -Clean spared, which a retry's must spare too.</summary>
    public string[]? EarlierCleanExclude =>
        (EarlierItem?["CleanExclude"] ?? EarlierCommand?["CleanExclude"]) is { } patterns
            ? new OptionValue("CleanExclude", patterns).List
            : null;

    /// <summary>For an error that is piped back in: the folders inside its own that its list named.</summary>
    public string[] EarlierSpared => EarlierCommand?[FailedItem.SparedKey] is { } folders
        ? [.. PSValue.Flatten(folders).Select(PSValue.ToText)]
        : [];

    /// <summary>For an error that is piped back in: whether its command was to leave HEAD and the files.</summary>
    public bool WasFetchOnly => EarlierCommand?[FailedItem.FetchOnlyKey] is { } value
        && new OptionValue(FailedItem.FetchOnlyKey, value).Switch;

    /// <summary>Why the item cannot be read, with the remedy.</summary>
    public string? Fault { get; init; }

    /// <summary>The text of one of the item's own options, or null if it has none of that name.</summary>
    public string? Cell(string column) => Row?.Text(column) ?? EarlierItem?.Text(column);

    public static ListItem Unreadable(string fault) => new("") { Fault = fault };

    /// <summary>Text from a list as a message may quote it: without a password or control characters.</summary>
    public static string Quote(string text) => $"'{ServerText.Clean(GitUrl.HidePassword(text))}'";
}
