namespace GitClone.PowerShell.Input;

/// <summary>Turns what may stand for a clone into its path: a folder, an error, or anything with a Path.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FolderTransformationAttribute : ArgumentTransformationAttribute
{
    public override object Transform(EngineIntrinsics engineIntrinsics, object inputData) =>
        Wrapped.Flatten(inputData).Select(PathOf).ToArray();

    private static string PathOf(object item) => Wrapped.Bare(item) switch
    {
        string text => text,
        FileSystemInfo folder => folder.FullName,
        PathInfo location => location.ProviderPath,
        ValueType number => number.ToString() ?? "",
        _ => PathOf(new Row(item)),
    };

    private static string PathOf(Row row) => row[nameof(ErrorRecord.TargetObject)] is { } target
        ? PathOf(target)
        : row.Text("Path") ?? row.Text("FullName") ?? throw new ArgumentTransformationMetadataException(
            "The item has no Path. Give a folder, or the error of an interrupted clone.");
}
