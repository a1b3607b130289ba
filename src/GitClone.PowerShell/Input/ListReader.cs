using GitClone.Core.Urls;

namespace GitClone.PowerShell.Input;

/// <summary>Tells what a piped object is, and finds the repositories that it names.</summary>
internal static class ListReader
{
    private const int ColumnsShown = 8;

    /// <summary>The parameter, its aliases, and what 'gh repo list --json' may give in its place.</summary>
    private static readonly string[] UrlColumns = ["Url", "Uri", "Repository", "sshUrl"];

    public static IEnumerable<ListItem> Read(object? input, PathResolver paths) =>
        Wrapped.Flatten(input).SelectMany(item => ReadOne(item, paths)).Select(RefuseMisdecoded);

    private static IEnumerable<ListItem> ReadOne(object item, PathResolver paths) => Wrapped.Bare(item) switch
    {
        string text => text.Split('\n', '\r').Select(line => ListText.ReadLine(line, paths)).OfType<ListItem>(),
        Uri uri => [new ListItem(uri.OriginalString.Trim())],
        FileSystemInfo source => [new ListItem(source.FullName)],
        PathInfo location => [new ListItem(location.ProviderPath)],
        _ => ReadRow(new Row(item), paths),
    };

    /// <summary>A file in a legacy code page, read as UTF-8, has U+FFFD where its accents were.</summary>
    private static ListItem RefuseMisdecoded(ListItem item) =>
        item.Url.Contains('\uFFFD') || (item.Row is { } row && Settings(row).Any(cell => cell.Contains('\uFFFD')))
            ? item with
            {
                Fault = "The item has a character that could not be decoded. Save the list as UTF-8, or name its "
                    + "code page when you read it, as in -Encoding windows-1252.",
            }
            : item;

    private static IEnumerable<ListItem> ReadRow(Row row, PathResolver paths)
    {
        if (HostingApi.CloneUrl(row) is { } cloneUrl)
        {
            return [new ListItem(cloneUrl)];
        }

        if (Array.Find(UrlColumns, row.Has) is { } column)
        {
            return row.Text(column) switch
            {
                ['#', ..] => [],
                { } url => [new ListItem(url, row)],
                null when IsBlankOrComment(row) => [],
                null => [Faulty($"The row with {Settings(row).First()} has an empty {column} cell. Fill it in.")],
            };
        }

        if (row[nameof(ErrorRecord.TargetObject)] is { } failed and not string)
        {
            return ReadRow(new Row(failed), paths);
        }

        if (HostingApi.PageProperty(row) is { } page)
        {
            return Read(row[page], paths);
        }

        return row.Columns.Count > 0 && row.IsEmpty ? [] : [Faulty(WhyNoUrl(row))];
    }

    /// <summary>Unknown columns are ignored, so a row that fills no other is as good as empty.</summary>
    private static bool IsBlankOrComment(Row row) =>
        row[row.Columns.First()] is string and ['#', ..] || !Settings(row).Any();

    /// <summary>The cells that set an option, as they are named in a message.</summary>
    private static IEnumerable<string> Settings(Row row) => row.Columns
        .Where(column => OptionBinder.IsOption(column) && row[column] is not null)
        .Select(column => $"{column} '{Shown(row.Text(column)!)}'");

    private static string WhyNoUrl(Row row)
    {
        if (row.Columns.Count == 0)
        {
            return "The item is neither a URL nor a row. Pipe in strings, or objects with a Url property.";
        }

        var first = row.Columns.First();
        var at = first.AsSpan().IndexOfAny(";,\t|");
        if (at >= 0)
        {
            var delimiter = first[at] == '\t' ? "\"`t\"" : $"'{first[at]}'";
            return $"The row has no Url column, but one named '{Shown(first)}'. "
                + $"Read the file with Import-Csv -Delimiter {delimiter}.";
        }

        var columns = string.Join(", ", row.Columns.Take(ColumnsShown).Select(Shown));
        return $"The row has no Url column, only: {columns}. Name the column of addresses Url in the file's first "
            + "line, or read a plain list with Get-Content.";
    }

    private static string Shown(string text) => ServerText.Clean(GitUrl.HidePassword(text));

    private static ListItem Faulty(string fault) => new("") { Fault = fault };
}
