using System.Collections;

namespace GitClone.PowerShell.Input;

/// <summary>The properties of an object or the entries of a dictionary, whatever their case and padding.</summary>
internal sealed class Row
{
    private readonly Dictionary<string, object?> _cells = new(StringComparer.OrdinalIgnoreCase);

    public Row(object source)
    {
        if (Wrapped.Bare(source) is IDictionary dictionary)
        {
            foreach (DictionaryEntry entry in dictionary)
            {
                Add(entry.Key.ToString() ?? "", entry.Value);
            }
        }
        else
        {
            foreach (var property in PSObject.AsPSObject(source).Properties)
            {
                Add(property.Name, property);
            }
        }
    }

    public IReadOnlyCollection<string> Columns => _cells.Keys;

    public bool IsEmpty => Columns.All(column => this[column] is null);

    /// <summary>Null for a cell that is absent or empty. Text comes without padding and quotes.</summary>
    public object? this[string column] => Clean(_cells.GetValueOrDefault(column));

    public bool Has(string column) => _cells.ContainsKey(column);

    public string? Text(string column) => this[column] is { } value ? new OptionValue(column, value).Text : null;

    private static object? Clean(object? cell) => Wrapped.Bare(cell) switch
    {
        PSPropertyInfo property => Clean(Read(property)),
        string text => ListText.Unquote(text) is { Length: > 0 } filled ? filled : null,
        DBNull or ICollection { Count: 0 } => null,
        var value => value,
    };

    /// <summary>A property may compute its value, so only those that are asked for are read.</summary>
    private static object? Read(PSPropertyInfo property)
    {
        try
        {
            return property.Value;
        }
        catch (GetValueException)
        {
            return null;
        }
    }

    private void Add(string name, object? value)
    {
        var column = ListText.Unquote(name);
        if (this[column] is null)
        {
            _cells[column] = value;
        }
    }
}
