using GitClone.Core.Cloning;
using SocketFamily = System.Net.Sockets.AddressFamily;

namespace GitClone.PowerShell.Input;

/// <summary>Makes the options of one clone from the command line, with the cells of its row on top.</summary>
internal sealed class OptionBinder(PathResolver paths, Action<string> warn)
{
    private static readonly Dictionary<string, Setter> Setters = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Path"] = (options, value, paths) => options with { Path = paths.Local(value.Text) },
        ["DestinationRoot"] = (options, value, paths) => options with { DestinationRoot = paths.Local(value.Text) },
        ["Layout"] = (options, value, _) => options with { Layout = value.Choice<DestinationLayout>() },
        ["IfExists"] = (options, value, _) => options with { IfExists = value.Choice<ExistingClone>() },
        ["Branch"] = (options, value, _) => options with { Branch = value.Text },
        ["Origin"] = (options, value, _) => options with { Origin = value.Text },
        ["Revision"] = (options, value, _) => options with { Revision = value.Text },
        ["Depth"] = (options, value, _) => options with { Depth = value.Number },
        ["ShallowSince"] = (options, value, _) => options with { ShallowSince = value.Time },
        ["ShallowExclude"] = (options, value, _) => options with { ShallowExclude = value.List },
        ["SingleBranch"] = (options, value, _) => options with { SingleBranch = value.Switch },
        ["NoTags"] = (options, value, _) => options with { NoTags = value.Switch },
        ["RejectShallow"] = (options, value, _) => options with { RejectShallow = value.Switch },
        ["Bare"] = (options, value, _) => options with { Bare = value.Switch },
        ["Mirror"] = (options, value, _) => options with { Mirror = value.Switch },
        ["NoCheckout"] = (options, value, _) => options with { NoCheckout = value.Switch },
        ["Sparse"] = (options, value, _) => options with { Sparse = value.Switch },
        ["SparsePath"] = (options, value, _) => options with { SparsePath = value.List },
        ["Filter"] = (options, value, _) => options with { Filter = value.Text },
        ["AlsoFilterSubmodules"] = (options, value, _) => options with { AlsoFilterSubmodules = value.Switch },
        ["RecurseSubmodules"] = (options, value, _) => options with { RecurseSubmodules = value.Switch },
        ["SubmodulePath"] = (options, value, _) => options with { SubmodulePath = value.List },
        ["ShallowSubmodules"] = (options, value, _) => options with { ShallowSubmodules = value.Switch },
        ["RemoteSubmodules"] = (options, value, _) => options with { RemoteSubmodules = value.Switch },
        ["Jobs"] = (options, value, _) => options with { Jobs = value.Number },
        ["Local"] = (options, value, _) => options with { Local = value.Switch },
        ["NoHardlinks"] = (options, value, _) => options with { NoHardlinks = value.Switch },
        ["Shared"] = (options, value, _) => options with { Shared = value.Switch },
        ["Reference"] = (options, value, paths) => options with { Reference = paths.Sources(value.List) },
        ["ReferenceIfAble"] = (options, value, paths) => options with { ReferenceIfAble = paths.Sources(value.List) },
        ["Dissociate"] = (options, value, _) => options with { Dissociate = value.Switch },
        ["BundleUri"] = (options, value, paths) => options with { BundleUri = paths.Source(value.Text) },
        ["Seed"] = (options, value, paths) => options with { Seed = paths.Sources(value.List) },
        ["Template"] = (options, value, paths) => options with { Template = paths.Local(value.Text) },
        ["SeparateGitDir"] = (options, value, paths) => options with { SeparateGitDir = paths.Local(value.Text) },
        ["Config"] = (options, value, _) => options with { Config = ConfigArgument.Read(value.Raw) },
        ["RefFormat"] = (options, value, _) => options with { RefFormat = value.Choice<Core.Storage.Refs.RefFormat>() },
        ["UploadPack"] = (options, value, _) => options with { UploadPack = value.Text },
        ["ServerOption"] = (options, value, _) => options with { ServerOption = value.List },
        ["AddressFamily"] = (options, value, _) => options with { AddressFamily = FamilyOf(value) },
        ["SkipLfs"] = (options, value, _) => options with { SkipLfs = value.Switch },
    };

    private delegate CloneOptions Setter(CloneOptions options, OptionValue value, PathResolver paths);

    public static bool IsOption(string column) => Setters.ContainsKey(ParameterOf(column)) && !IsBarredFromRows(column);

    public CloneOptions Bind(ListItem item, Dictionary<string, object> commandLine)
    {
        var options = new CloneOptions { Url = paths.Source(item.Url) };
        foreach (var (name, value) in commandLine)
        {
            if (value is not null && Setters.TryGetValue(name, out var set))
            {
                options = set(options, new OptionValue(name, value), paths);
            }
        }

        return item.Row is { } row ? Override(options, row) : options;
    }

    /// <summary>The folder that the options name outright, for an error that comes before there is a plan.</summary>
    public string? NamedDestination(CloneOptions options) => options.Path is { Length: > 0 } path
        ? Path.Combine(paths.Location, options.DestinationRoot ?? "", path)
        : null;

    private static string ParameterOf(string column) => column.ToLowerInvariant() switch
    {
        "destination" or "directory" => "Path",
        "recursive" => "RecurseSubmodules",
        _ => column.Replace(" ", ""),
    };

    /// <summary>Rows are data: they cannot set what runs a program or redirects a secret.</summary>
    private static bool IsBarredFromRows(string column) =>
        column.ToLowerInvariant() is "uploadpack" or "template" or "config" || ConnectionBinder.IsParameter(column);

    private static SocketFamily FamilyOf(OptionValue value) => value.Choice<AddressFamily>() switch
    {
        AddressFamily.IPv4 => SocketFamily.InterNetwork,
        AddressFamily.IPv6 => SocketFamily.InterNetworkV6,
        _ => SocketFamily.Unspecified,
    };

    private CloneOptions Override(CloneOptions options, Row row)
    {
        foreach (var column in row.Columns)
        {
            var parameter = ParameterOf(column);
            var yieldsToParameter = parameter != column && row[parameter] is not null;
            if (IsOption(column) && !yieldsToParameter && row[column] is { } cell)
            {
                options = Setters[parameter](options, new OptionValue(column, cell), paths);
            }
            else if (IsBarredFromRows(column) && row[column] is not null)
            {
                warn($"The column {column} is ignored, because a row may not choose a program or a connection. "
                    + $"Give -{column} on the command line.");
            }
        }

        return options;
    }
}
