using System.Text.Json;
using System.Text.Json.Nodes;
using GitClone.PowerShell.Input.Options;

namespace GitClone.PowerShell.Input.Lists;

/// <summary>
/// Writes an item's options into the TargetObject of its error, and reads them when the error is piped back in. They
/// travel as JSON text, which survives jobs, CLIXML and CSV. They come back as data, under the rules for rows.
/// </summary>
internal static class FailedItem
{
    public const string ItemColumn = nameof(CloneTarget.ItemOptions);
    public const string CommandColumn = nameof(CloneTarget.CommandOptions);

    public const string CannotBeRetried =
        "The piped error names no repository, so there is nothing to try again. Correct the list or the command, and "
        + "run the list again.";

    /// <summary>Update-GitClone's own switch. It is no option of a clone, but a retry must keep it.</summary>
    public const string FetchOnlyKey = "FetchOnly";

    /// <summary>The folders inside the item's own that other items of the list named.</summary>
    public const string SparedKey = "Spared";

    /// <summary>Marks an item that could not be read. Its URL alone is not what the list asked for.</summary>
    private const string FaultKey = "Fault";

    public static string Write(IReadOnlyDictionary<Option, object> values) => ToJson(values).ToJsonString();

    /// <summary>The command's text, with what an earlier error had beside the options of a clone.</summary>
    public static string WriteCommand(IReadOnlyDictionary<Option, object> values, ListItem item) =>
        CommandToJson(values, item).ToJsonString();

    /// <summary>The two texts for an item whose options were not bound, as by Get-CloneUrlInfo.</summary>
    /// <param name="branch">The branch after the '#' of the item's URL.</param>
    public static (string Item, string Command) Write(ListItem item, string? branch)
    {
        var fromUrl = new Row(new Dictionary<string, string?> { ["Branch"] = branch });
        var own = ValuesOf(fromUrl, item.EarlierItem, item.Row);
        return (Write(own), WriteCommand(ValuesOf(item.EarlierCommand), item));
    }

    /// <summary>The two texts for a folder: those of an earlier error, under the command's own parameters.</summary>
    public static (string Item, string Command) Write(ListItem item, Dictionary<string, object> parameters)
    {
        var own = ValuesOf(item.EarlierItem).Where(value => !parameters.ContainsKey(value.Key.Name)).ToDictionary();
        var given = new Row(parameters);
        var command = CommandToJson(ValuesOf(item.EarlierCommand, given), item);
        if (given.Text(FetchOnlyKey) is { } fetchOnly)
        {
            command[FetchOnlyKey] = fetchOnly;
        }

        return (Write(own), command.ToJsonString());
    }

    public static string WithSpared(string command, string[] folders)
    {
        try
        {
            var json = JsonNode.Parse(command)!;
            json[SparedKey] = ToJson(folders);
            return json.ToJsonString();
        }
        catch (JsonException)
        {
            // Masking a secret has broken the text, so a retry refuses it anyway.
            return command;
        }
    }

    public static string WriteFault(string fault) => new JsonObject { [FaultKey] = fault }.ToJsonString();

    /// <summary>The item of any row with a URL. If the row is an error's target, it gets its options back.</summary>
    public static ListItem Restore(string url, Row row)
    {
        try
        {
            var own = Read(row, ItemColumn);
            return new ListItem(url, row)
            {
                EarlierItem = own,
                EarlierCommand = Read(row, CommandColumn),
                Fault = own?.Text(FaultKey) is { } fault ? ServerText.Clean(fault) : null,
            };
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or ArgumentException)
        {
            return new ListItem(url)
            {
                Fault = $"{ItemColumn} or {CommandColumn} is not the text that an error had. Remove these columns.",
            };
        }
    }

    private static JsonObject CommandToJson(IReadOnlyDictionary<Option, object> values, ListItem item)
    {
        var json = ToJson(values);
        if (item.EarlierCommand?.Text(FetchOnlyKey) is { } fetchOnly)
        {
            json[FetchOnlyKey] = fetchOnly;
        }

        if (item.EarlierSpared is [_, ..] folders)
        {
            json[SparedKey] = ToJson(folders);
        }

        return json;
    }

    private static JsonArray ToJson(string[] texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static JsonObject ToJson(IReadOnlyDictionary<Option, object> values)
    {
        var json = new JsonObject();
        foreach (var (option, value) in values)
        {
            var texts = option.ToStorableText(value);
            json[option.Name] = texts is [var only] && (!option.IsList || value is string) ? only : ToJson(texts);
        }

        return json;
    }

    private static Dictionary<Option, object> ValuesOf(params Row?[] rows)
    {
        var values = new Dictionary<Option, object>();
        foreach (var row in rows.OfType<Row>())
        {
            foreach (var column in row.Columns)
            {
                if (Option.ForColumn(column) is { } option && row[column] is { } cell)
                {
                    values[option] = cell;
                }
            }
        }

        return values;
    }

    private static Row? Read(Row row, string column) => row.Text(column) is { } json
        ? new Row((JsonNode.Parse(json) ?? new JsonObject()).AsObject().ToDictionary(
            entry => entry.Key,
            entry => entry.Value is JsonArray array
                ? array.Select(element => element?.ToString() ?? "").ToArray()
                : (object?)entry.Value?.ToString()))
        : null;
}
