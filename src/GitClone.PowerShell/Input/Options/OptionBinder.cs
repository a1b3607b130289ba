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
    private readonly Dictionary<Option, object?> _computed = [];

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

    /// <summary>Only the named options, for an item whose other cells and script blocks may be at fault.</summary>
    public CloneOptions BindOnly(Dictionary<string, object> commandLine, ListItem item, params string[] names)
    {
        var options = new CloneOptions { Url = "" };
        foreach (var option in names.Select(name => Option.Named(name)!))
        {
            var given = commandLine.GetValueOrDefault(option.Name);
            var script = PerItemAttribute.ScriptOf(given);
            var own = (script is null || item.Source is null ? null : Evaluate(option, script, item))
                ?? CellOf(item.Row, option) ?? CellOf(item.EarlierItem, option);
            if ((own ?? (script is null ? given : null) ?? CellOf(item.EarlierCommand, option)) is { } value)
            {
                option.Set(options, value, paths);
            }
        }

        return options;
    }

    private static object? CellOf(Row? row, Option option) => row?[option.Name]
        ?? row?.FilledColumns.Where(column => Option.ForColumn(column) == option).Select(column => row[column])
            .LastOrDefault();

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
        var exclude = Option.Named(nameof(CloneOptions.CleanExclude))!;
        var clean = CommandValues.GetValueOrDefault(Option.Named(nameof(CloneOptions.Clean))!);
        if (clean is SwitchParameter { IsPresent: true } && item.EarlierCleanExclude is { } patterns)
        {
            CommandValues.TryAdd(exclude, patterns);
        }

        // What a script block computed is among the item's own options, where it would count as a barred cell.
        if (CommandValues.ContainsKey(exclude) || _scripts.ContainsKey(exclude))
        {
            item.EarlierItem?.Remove(exclude.Name);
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

    /// <summary>A script block may have side effects, so it runs once for an item.</summary>
    private object? Evaluate(Option option, ScriptBlock script, ListItem item)
    {
        if (!_computed.TryGetValue(option, out var value))
        {
            value = PerItemAttribute.Evaluate(script, option.Name, item.Source);
            _computed[option] = value;
        }

        return value;
    }

    /// <summary>A script block wins over a cell, since it may well be computed from that cell.</summary>
    private void EvaluateScripts(ListItem item)
    {
        var computed = new Dictionary<Option, object>();
        foreach (var (option, script) in _scripts)
        {
            if (Evaluate(option, script, item) is { } value)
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
