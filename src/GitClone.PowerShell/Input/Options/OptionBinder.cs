using GitClone.Core.Cloning;
using GitClone.PowerShell.Input.Lists;

namespace GitClone.PowerShell.Input.Options;

/// <summary>
/// Collects the options of one clone from the command, and on top of those from the item.
/// </summary>
internal sealed class OptionBinder(PathResolver paths, Action<string> warn)
{
    /// <summary>Each of these says what to check out, so an item's own replaces all three of the command.</summary>
    private static readonly string[] RefOptions =
        [nameof(CloneOptions.Branch), nameof(CloneOptions.Ref), nameof(CloneOptions.Revision)];

    private static readonly string[] FolderOptions =
        [nameof(CloneOptions.Path), nameof(CloneOptions.DestinationRoot), nameof(CloneOptions.Layout)];

    private readonly Dictionary<Option, ScriptBlock> _scripts = [];

    /// <summary>The command line's values. For a piped error, those of the failed command fill the gaps.</summary>
    public Dictionary<Option, object> CommandValues { get; } = [];

    /// <summary>The item's cells, and what script blocks have computed for it.</summary>
    public Dictionary<Option, object> ItemValues { get; } = [];

    public bool ItemNamesRef => ItemValues.Keys.Any(IsRefOption);

    public bool CommandNamesRef => CommandValues.Keys.Any(IsRefOption);

    /// <summary>Whether the folder comes from a -Path that is the same for every item.</summary>
    public bool HasSharedPath => CommandValues.Keys.Any(IsPath) && !ItemValues.Keys.Any(IsPath);

    public void Collect(Dictionary<string, object> commandLine, ListItem item)
    {
        foreach (var (name, value) in commandLine)
        {
            if (value is not null && Option.Named(name) is { } option)
            {
                if (PerItemAttribute.ScriptOf(value) is { } script)
                {
                    _scripts[option] = script;
                }
                else
                {
                    CommandValues[option] = value;
                }
            }
        }

        if (item.EarlierCommand is not null)
        {
            CollectFromError(item, choosesFolder: Array.Exists(FolderOptions, commandLine.ContainsKey));
        }

        if (item.Row is { } row)
        {
            CollectCells(row, ItemValues);
            ColumnHints.WarnOfIgnoredColumns(row, isCovered: _scripts.ContainsKey, warn);
        }

        EvaluateScripts(item);
    }

    public void SetForItem(string name, object value) => ItemValues[Option.Named(name)!] = value;

    public CloneOptions Bind(string url) => Bind(url, ItemValues);

    /// <summary>The options that an item without any of its own would get.</summary>
    public CloneOptions BindCommand(string url) => Bind(url, []);

    private static bool IsRefOption(Option option) => Array.IndexOf(RefOptions, option.Name) >= 0;

    private static bool IsPath(Option option) => option.Name == nameof(CloneOptions.Path);

    private static bool IsReset(Option option, object value) => option.Name == nameof(CloneOptions.IfExists)
        && PSValue.ToText(value).Equals(nameof(IfExists.Reset), StringComparison.OrdinalIgnoreCase);

    private CloneOptions Bind(string url, Dictionary<Option, object> itemValues)
    {
        var options = new CloneOptions { Url = paths.ResolveSource(url) };
        var replacesRef = itemValues.Count > 0 && ItemNamesRef;
        foreach (var (option, value) in CommandValues)
        {
            if (!itemValues.ContainsKey(option) && !(replacesRef && IsRefOption(option)))
            {
                option.Set(options, value, paths);
            }
        }

        foreach (var (option, value) in itemValues)
        {
            option.Set(options, value, paths);
        }

        // These belong to the command's Reset, so they go when a row chooses Update or Skip instead.
        if (options.IfExists != ExistingClone.Reset && CommandValues.Any(entry => IsReset(entry.Key, entry.Value)))
        {
            options = options with { Clean = false, CleanExclude = [], Force = false };
        }

        // -CleanExclude implies -Clean, which a row may have switched off.
        return !options.Clean && itemValues.Keys.Any(option => option.Name == nameof(CloneOptions.Clean))
            ? options with { CleanExclude = [] }
            : options;
    }

    private void CollectFromError(ListItem item, bool choosesFolder)
    {
        var earlier = new Dictionary<Option, object>();
        var replacesRef = CommandNamesRef;
        var row = item.EarlierCommand!;
        var clean = CommandValues.GetValueOrDefault(Option.Named(nameof(CloneOptions.Clean))!);
        if (clean is SwitchParameter { IsPresent: true } && item.EarlierCleanExclude is { } patterns)
        {
            CommandValues.TryAdd(Option.Named(nameof(CloneOptions.CleanExclude))!, patterns);
        }

        foreach (var given in CommandValues.Keys.Concat(_scripts.Keys))
        {
            row.Remove(given.Name);
        }

        CollectCells(row, earlier);
        foreach (var (option, value) in earlier.Where(entry => !(replacesRef && IsRefOption(entry.Key))))
        {
            CommandValues[option] = value;
        }

        if (item.EarlierItem is { } own)
        {
            CollectCells(own, ItemValues);
        }

        // The error's Path is the folder that was chosen last time. A command that says where folders go chooses anew.
        if (choosesFolder)
        {
            item.Row!.Remove(nameof(CloneTarget.Path));
        }
    }

    private void CollectCells(Row row, Dictionary<Option, object> values)
    {
        foreach (var column in row.Columns)
        {
            if (Option.ForColumn(column) is not { } option || row[column] is not { } cell)
            {
                continue;
            }

            if (!MayBeSetByRow(option, cell))
            {
                WarnOfBarred(option, cell);
            }
            else if (Row.KeyOf(column) == Row.KeyOf(option.Name) || row[option.Name] is null)
            {
                // A column that is named by an alias counts only if none has the parameter's own name.
                values[option] = cell;
            }
        }
    }

    /// <summary>A row may switch -Clean off, and may repeat the command's own Reset, but may ask for neither.</summary>
    private bool MayBeSetByRow(Option option, object cell) =>
        option is { IsCommandLineOnly: true, IsSwitch: true } ? !new OptionValue(option.Name, cell).Switch
        : IsReset(option, cell) ? CommandValues.Any(entry => IsReset(entry.Key, entry.Value))
        : !option.IsCommandLineOnly;

    private void WarnOfBarred(Option option, object cell)
    {
        if (!(option.IsSwitch && CommandValues.GetValueOrDefault(option) is SwitchParameter { IsPresent: true }))
        {
            warn(ColumnHints.Barred(IsReset(option, cell) ? $"{option.Name} {IfExists.Reset}" : option.Name));
        }
    }

    /// <summary>A script block wins over a cell, since it may well be computed from that cell.</summary>
    private void EvaluateScripts(ListItem item)
    {
        var computed = new Dictionary<Option, object>();
        foreach (var (option, script) in _scripts)
        {
            if (PerItemAttribute.Evaluate(script, option.Name, item.Source) is { } value)
            {
                computed[option] = value;
            }
            else
            {
                warn($"The script block of -{option.Name} returned nothing for at least one item, which is cloned "
                    + "without it. Check the names of the properties that it reads.");
            }
        }

        if (computed.Count > 0 && computed.Keys.Any(IsRefOption))
        {
            Array.ForEach(RefOptions, name => ItemValues.Remove(Option.Named(name)!));
        }

        foreach (var (option, value) in computed)
        {
            ItemValues[option] = value;
        }
    }
}
