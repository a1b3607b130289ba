using System.Globalization;

namespace GitClone.PowerShell.Input;

/// <summary>A bound parameter or the cell of a row, read as the type that an option needs.</summary>
internal sealed class OptionValue(string name, object value)
{
    private readonly object _value = Wrapped.Bare(value)!;

    public string Text => _value switch
    {
        string text => text,
        Uri uri => uri.OriginalString,
        FileSystemInfo file => file.FullName,
        _ => LanguagePrimitives.ConvertTo<string>(_value),
    };

    public bool Switch => Text.ToLowerInvariant() switch
    {
        "true" or "$true" or "t" or "yes" or "y" or "on" or "1" or "x" => true,
        "false" or "$false" or "f" or "no" or "n" or "off" or "0" => false,
        _ => throw Unreadable("neither true nor false", "true, false, yes, no, 1 or 0"),
    };

    /// <summary>Spreadsheets write 1 as 1.0 or 1.00. Three zeros could be a thousand, and are refused.</summary>
    public int Number
    {
        get
        {
            var digits = Text.Split('.', ',') is [var whole, "0" or "00"] ? whole : Text;
            return int.TryParse(digits, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number)
                ? number
                : throw Unreadable("not a whole number", "digits alone");
        }
    }

    public DateTimeOffset Time => _value switch
    {
        DateTimeOffset time => time,
        DateTime time => time,
        _ when !HasAmbiguousOrder(Text)
            && DateTimeOffset.TryParse(Text, CultureInfo.InvariantCulture, out var time) => time,
        _ => throw Unreadable("not a date that can be read in only one way", "the year first, as in 2024-01-31"),
    };

    /// <summary>The elements of an array, or the parts of a cell between commas or semicolons.</summary>
    public string[] List => _value switch
    {
        string[] texts when Array.IndexOf(texts, null) < 0 => texts,
        string cell => Split(cell),
        _ => [.. Wrapped.Flatten(_value).Select(element => new OptionValue(name, element).Text)],
    };

    public object Raw => _value;

    public T Choice<T>()
        where T : struct, Enum
    {
        var names = Enum.GetNames<T>();
        return Array.Find(names, choice => choice.Equals(Text, StringComparison.OrdinalIgnoreCase)) is { } match
            ? Enum.Parse<T>(match)
            : throw Unreadable("not one of its choices", string.Join(" or ", names));
    }

    /// <summary>01/02/2024 is in January or in February, depending on who wrote it.</summary>
    private static bool HasAmbiguousOrder(string date) =>
        date.Split('/', '.', '-') is [{ Length: <= 2 }, { Length: <= 2 }, ..];

    /// <summary>A comma between brackets belongs to a pathspec such as ':(exclude,glob)docs'.</summary>
    private static string[] Split(string cell)
    {
        var characters = cell.ToCharArray();
        var inBrackets = false;
        foreach (ref var character in characters.AsSpan())
        {
            inBrackets = character == '(' || (inBrackets && character != ')');
            character = !inBrackets && character is ',' or ';' ? '\n' : character;
        }

        return [.. new string(characters).Split('\n').Select(ListText.Unquote).Where(part => part.Length > 0)];
    }

    private CloneException Unreadable(string fault, string remedy) =>
        CloneException.InvalidArgument($"{name} is '{ServerText.Clean(Text)}', which is {fault}. Write {remedy}.");
}
