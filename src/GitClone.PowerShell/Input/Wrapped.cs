namespace GitClone.PowerShell.Input;

/// <summary>PowerShell hands over any value bare or in a PSObject, alone or in arrays.</summary>
internal static class Wrapped
{
    /// <summary>The value inside. A custom object stays as it is, since its wrapper holds the properties.</summary>
    public static object? Bare(object? value) =>
        value is PSObject { BaseObject: not PSCustomObject and var inner } ? inner : value;

    /// <summary>The value itself or, at any depth, its elements, without nulls.</summary>
    public static IEnumerable<object> Flatten(object? value)
    {
        if (value is not null && LanguagePrimitives.GetEnumerable(value) is { } elements)
        {
            return elements.Cast<object?>().SelectMany(Flatten);
        }

        return value is null ? [] : [value];
    }
}
