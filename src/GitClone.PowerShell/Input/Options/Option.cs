using System.Reflection;
using GitClone.Core.Cloning;
using GitClone.Core.Configuration;
using GitClone.Core.Urls;
using GitClone.PowerShell.Commands;
using GitClone.PowerShell.Input.Lists;

namespace GitClone.PowerShell.Input.Options;

/// <summary>
/// A parameter of Invoke-GitClone together with the <see cref="CloneOptions"/> property of the same name. That name
/// is all that connects them; the property's type decides how a value is read.
/// </summary>
internal sealed record Option(PropertyInfo Parameter, PropertyInfo Property)
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly;

    public string Name => Parameter.Name;

    public bool IsSwitch => Parameter.PropertyType == typeof(SwitchParameter);

    public bool IsList => Parameter.PropertyType.IsArray;

    public bool IsCommandLineOnly => Parameter.IsDefined(typeof(CommandLineOnlyAttribute), false);

    /// <summary>Every option by the key of its name and of each alias. A single clone never needs this table.</summary>
    public static Dictionary<string, Option> ByKey => field ??= BuildTable();

    /// <summary>Null for a parameter that does not describe a clone, such as -ThrottleLimit.</summary>
    public static Option? Named(string name) =>
        typeof(InvokeGitCloneCommand).GetProperty(name, Declared) is { } parameter
        && typeof(CloneOptions).GetProperty(name, Declared) is { } property
            ? new Option(parameter, property)
            : null;

    public static Option? ForColumn(string column) => ByKey.GetValueOrDefault(Row.KeyOf(column));

    /// <summary>Whether the column is named for a parameter that only the command line may set.</summary>
    public static bool IsBarredFromRows(string column) =>
        ForColumn(column)?.IsCommandLineOnly ?? ConnectionBinder.ParameterFor(column) is not null;

    /// <summary>Sets the property of options that are still being built.</summary>
    public void Set(CloneOptions options, object value, PathResolver paths) =>
        Property.SetValue(options, Convert(new OptionValue(Name, value), paths));

    /// <summary>The value as texts that read back as the same value, less anything that may be a secret.</summary>
    public string[] ToStorableText(object value) =>
        IsCommandLineOnly && !IsSwitch && Name != nameof(CloneOptions.CleanExclude)
        ? ["(not kept)"]
        : [.. PSValue.Flatten(value).Select(element => PSValue.Unwrap(element) switch
        {
            DateTime time => new DateTimeOffset(time).ToString("o"),
            DateTimeOffset time => time.ToString("o"),
            _ => WithoutSecret(PSValue.ToText(element)),
        })];

    /// <summary>The query of a download's URL may be a signature.</summary>
    private static string WithoutSecret(string text) =>
        text.Contains("://", StringComparison.Ordinal) ? GitUrl.HidePassword(text).Split('?')[0] : text;

    private static Dictionary<string, Option> BuildTable()
    {
        var table = new Dictionary<string, Option>();
        foreach (var parameter in typeof(InvokeGitCloneCommand).GetProperties(Declared))
        {
            if (Named(parameter.Name) is { } option)
            {
                table[Row.KeyOf(option.Name)] = option;
                foreach (var alias in parameter.GetCustomAttribute<AliasAttribute>()?.AliasNames ?? [])
                {
                    table[Row.KeyOf(alias)] = option;
                }
            }
        }

        return table;
    }

    private object Convert(OptionValue value, PathResolver paths)
    {
        var type = Nullable.GetUnderlyingType(Property.PropertyType) ?? Property.PropertyType;
        return type == typeof(string) ? ResolvePath(value.Text, paths)
            : type == typeof(bool) ? value.Switch
            : type == typeof(int) ? value.Number
            : type == typeof(DateTimeOffset) ? value.Time
            : type == typeof(IReadOnlyList<string>) ? Array.ConvertAll(value.List, text => ResolvePath(text, paths))
            : type == typeof(IReadOnlyList<ConfigEntry>) ? ConfigArgument.Read(value.Raw)
            : type == typeof(System.Net.Sockets.AddressFamily) ? value.SocketFamily
            : type.IsEnum ? value.Choice(type)
            : throw new NotSupportedException($"No value can be read as {type}, the type of the option {Name}.");
    }

    private string ResolvePath(string text, PathResolver paths) =>
        Parameter.GetCustomAttribute<PathValueAttribute>() switch
        {
            null => text,
            { OrUrl: true } => paths.ResolveSource(text),
            _ => paths.ResolvePath(text),
        };
}
