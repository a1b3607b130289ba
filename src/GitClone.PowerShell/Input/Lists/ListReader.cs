using System.Collections;
using GitClone.PowerShell.Input.Options;

namespace GitClone.PowerShell.Input.Lists;

/// <summary>
/// Tells what each piped object is, and finds the repositories that it names. Whatever has content becomes an item,
/// if need be one with a fault. A fault of a whole file becomes one item.
/// </summary>
/// <param name="hasUrlScript">A script block computes each URL, so the objects need not hold one.</param>
internal sealed class ListReader(PathResolver paths, Action<string> warn, bool hasUrlScript)
{
    private readonly LineReader _lines = new(paths);
    private readonly ApiPages _pages = new(warn);

    /// <summary>The columns of each table that has been reported as having no URL column.</summary>
    private readonly HashSet<string> _reportedTables = [];
    private bool _hasReadRow;
    private int _emptyRowsInSequence;

    public IEnumerable<ListItem> Read(object? input)
    {
        if (PSValue.Unwrap(input) is IList array)
        {
            _pages.NoteArray(array);
        }

        return ReadAll(input).Select(RefuseDamagedText);
    }

    /// <summary>Called when the input has ended.</summary>
    public void Finish() => _pages.Finish();

    private static ListItem RefuseDamagedText(ListItem item)
    {
        if (item.Fault is not null)
        {
            return item;
        }

        var cells = item.Row?.Columns.Where(column => Option.ForColumn(column) is not null)
            .Select(column => (Column: column, Text: item.Row[column] as string ?? "")).ToList() ?? [];

        // A file in a legacy code page, read as UTF-8, has U+FFFD where its accented letters were.
        if (item.Url.Contains('\uFFFD') || cells.Exists(cell => cell.Text.Contains('\uFFFD')))
        {
            return item with
            {
                Fault = "The item has a character that could not be decoded. Save the list as UTF-8, or name its "
                    + "code page when you read it, as in -Encoding windows-1252.",
            };
        }

        return cells.Find(cell => SpreadsheetError.IsOne(cell.Text)) is ({ } column, var text)
            ? item with { Fault = SpreadsheetError.Explain($"The {column} cell", text) }
            : item;
    }

    private static bool IsComment(object? cell) =>
        cell is string and ['#', ..] text && !SpreadsheetError.MayBeOne(text);

    /// <summary>Names a row for a message, by the first cell that is safe to show and not the given one.</summary>
    private static string Describe(Row row, string urlColumn) =>
        row.FilledColumns.FirstOrDefault(column => column != urlColumn && !Option.IsBarredFromRows(column)
            && !ColumnHints.MayHoldSecret(column)) is { } shown
            ? $"the row with {shown} {ListItem.Quote(row.Text(shown)!)}"
            : "a row";

    private static ListItem? ReadUrlCell(Row row, string column)
    {
        var url = row.Text(column);
        if (url is null)
        {
            return IsComment(row[row.Columns.First()])
                ? null
                : ListItem.Unreadable(
                    $"In {Describe(row, column)} there is an empty {column} cell. Fill it in, or remove the row.");
        }

        if (url[0] == '#')
        {
            return IsComment(url)
                ? null
                : ListItem.Unreadable(SpreadsheetError.Explain($"The {column} cell of {Describe(row, column)}", url));
        }

        // Where files were joined, the header comes again as a row.
        return url == column ? null : GitCommandLine.ReadPasted(url, row) ?? FailedItem.Restore(url, row);
    }

    private IEnumerable<ListItem> ReadAll(object? input) => PSValue.Flatten(input).SelectMany(ReadOne);

    private IEnumerable<ListItem> ReadOne(object source) => PSValue.Unwrap(source) switch
    {
        string text => text.Split('\n', '\r').Select(ReadLine).OfType<ListItem>(),
        Uri or FileSystemInfo => [new ListItem(PSValue.ToText(source).Trim()) { Source = source }],
        PathInfo location => [new ListItem(location.ProviderPath) { Source = source }],
        _ => ReadRow(source),
    };

    private ListItem? ReadLine(string line) => !hasUrlScript ? _lines.Read(line)
        : ListText.Trim(line) is [not '#', ..] text ? new ListItem("") { Source = text }
        : null;

    private IEnumerable<ListItem> ReadRow(object source)
    {
        var row = new Row(source);
        var cloneUrl = HostingApi.TakeCloneUrl(row, warn);
        var column = UrlColumn.Find(row);
        if (cloneUrl is null && column is null)
        {
            if (row.Has(nameof(ErrorRecord.TargetObject)))
            {
                return ReadError(row);
            }

            if (_pages.Open(row) is { } repositories)
            {
                return ReadAll(repositories);
            }
        }

        if (row.Has(FailedItem.CommandColumn) && row[nameof(CloneTarget.Url)] is null)
        {
            return [ListItem.Unreadable(FailedItem.CannotBeRetried) with { Row = row }];
        }

        if (row.Columns.Any() && !row.FilledColumns.Any())
        {
            _emptyRowsInSequence++;
            return [];
        }

        var item = hasUrlScript || cloneUrl is not null ? new ListItem(cloneUrl ?? "", row)
            : column is not null ? ReadUrlCell(row, column)
            : ReportMissingColumn(row);
        _emptyRowsInSequence = 0;
        _hasReadRow |= item is { Fault: null };

        // A row that can't be used still names a folder, which -Clean must spare.
        return item is null ? [] : [item with { Source = source, Row = item.Row ?? row }];
    }

    private IEnumerable<ListItem> ReadError(Row error) =>
        error[nameof(ErrorRecord.TargetObject)] is { } target && new Row(target).Has(nameof(CloneTarget.Url))
            ? ReadRow(target)
            : [ListItem.Unreadable("The piped error is not one of GitClone's. Collect those with -ErrorVariable.")];

    private ListItem? ReportMissingColumn(Row row)
    {
        if (!row.Columns.Any())
        {
            return ListItem.Unreadable(
                "The item is neither a URL nor a row. Pipe in strings, or objects with a Url property.");
        }

        var table = string.Join('\n', row.Columns);
        if (_reportedTables.Contains(table))
        {
            return null;
        }

        // Among rows that can be read, one that merely lacks its URL is a fault of that row alone.
        var advice = TableAdvice.ForTable(row, _emptyRowsInSequence);
        if (advice is not null || !_hasReadRow)
        {
            _reportedTables.Add(table);
        }

        return ListItem.Unreadable(advice ?? TableAdvice.ForRow(row));
    }
}
