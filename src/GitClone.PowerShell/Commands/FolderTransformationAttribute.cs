using System.Runtime.CompilerServices;
using GitClone.PowerShell.Input;
using GitClone.PowerShell.Input.Lists;

namespace GitClone.PowerShell.Commands;

/// <summary>
/// Turns whatever stands for a clone into its path: a folder, an error, or any object with a Path. Only text can hold
/// wildcards, so those characters are escaped in the path of an object.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FolderTransformationAttribute : ArgumentTransformationAttribute
{
    /// <summary>The parameter holds only text, so an error's options are found again by that very string.</summary>
    private static readonly ConditionalWeakTable<string, Row> ErrorTargets = [];

    /// <summary>For a parameter without wildcards, which needs no escaping.</summary>
    public bool IsLiteral { get; init; }

    /// <summary>The target of the error that a path was taken from, or null if it came from anything else.</summary>
    public static Row? ErrorTargetOf(string path) => ErrorTargets.TryGetValue(path, out var target) ? target : null;

    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        PSValue.Flatten(inputData).Select(ToArgument).ToArray();

    private string ToArgument(object item) => PSValue.Unwrap(item) switch
    {
        string text => text,
        FileSystemInfo folder => Escape(folder.FullName),
        PathInfo location => Escape(location.ProviderPath),
        ValueType number => number.ToString() ?? "",
        _ => ToArgument(new Row(item)),
    };

    private string ToArgument(Row row)
    {
        if (row[nameof(ErrorRecord.TargetObject)] is { } target)
        {
            return PSValue.Unwrap(target) is string text ? Escape(text) : ToArgument(target);
        }

        var path = row.Text("Path") ?? row.Text("FullName") ?? throw new ArgumentTransformationMetadataException(
            "The item has no Path. Give a folder, a result, or an error that names a folder.");
        var argument = new string(Escape(path));
        if (row.Has(FailedItem.CommandColumn))
        {
            ErrorTargets.AddOrUpdate(argument, row);
        }

        return argument;
    }

    private string Escape(string path) => IsLiteral ? path : PathResolver.EscapeWildcards(path);
}
