using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Tests;

/// <summary>Reads the compiled engine, so that no way of naming a type gets past the rules.</summary>
public sealed class LayerTests
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly
        | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly string[] Layers =
    [
        "Foundation", "Platform", "Objects", "Configuration", "Urls", "Packs", "Storage", "History", "Transports",
        "Protocol", "Fetching", "Checkout", "Cloning", "Inspecting",
    ];

    private static readonly Dictionary<string, string[]> Subfolders = new()
    {
        ["Fetching"] = ["Receiving", "Negotiating", "Resuming", "Seeding"],
        ["Cloning"] =
        [
            "Local", "Planning", "State", "Deciding", "Reporting", "Submodules", "Preparing", "Healing", "Writing",
            "Expiring", "Bulk",
        ],
    };

    // The files at the top of a layer are its plain data, which subfolders may use, and these, which use subfolders.
    private static readonly string[] EntryPoints =
    [
        "Fetcher", "HistoryFetch", "RevisionFetch", "ShallowFetch",
        "CloneSession", "CloneServices", "CloneRun", "FirstClone", "Refresh", "CloneSteps",
    ];

    private static readonly string[] Changes =
        ["Write", "Append", "Create", "Delete", "Move", "Copy", "Set", "Make", "HardLink", "Commit", "Expire"];

    private static readonly Assembly Engine = typeof(CloneException).Assembly;

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value, code => code.OperandType);

    private static IEnumerable<Type> EngineTypes => Engine.GetTypes().Where(IsEngine);

    [Fact]
    public void Every_type_is_in_a_layer() => Assert.DoesNotContain(EngineTypes, type => LayerOf(type) < 0);

    [Fact]
    public void A_layer_uses_only_those_before_it()
    {
        var upward =
            from type in EngineTypes
            from used in UsedBy(type).Distinct()
            where IsEngine(used) && LayerOf(used) > LayerOf(type)
            select $"{type} uses {used}";

        Assert.Equal("", string.Join('\n', upward));
    }

    [Theory]
    [InlineData("Fetching")]
    [InlineData("Cloning")]
    public void A_subfolder_uses_only_those_before_it(string layer)
    {
        var inLayer = EngineTypes.Where(type => Layers[LayerOf(type)] == layer).ToHashSet();
        int Rank(Type type) => type.Namespace!.Split('.') is [_, _, _, var folder]
            ? Array.IndexOf(Subfolders[layer], folder)
            : int.MaxValue;

        var upward =
            from type in inLayer
            from used in UsedBy(type).Distinct().Where(inLayer.Contains)
            where Rank(used) > Rank(type)
            where Rank(used) < int.MaxValue || EntryPoints.Contains(used.Name)
            select $"{type} uses {used}";

        Assert.DoesNotContain(inLayer, type => Rank(type) < 0);
        Assert.Equal("", string.Join('\n', upward));
    }

    [Fact]
    public void Only_Fetching_changes_the_quarantine_and_the_shallow_file()
    {
        var outside =
            from type in EngineTypes
            where Layers[LayerOf(type)] is "Checkout" or "Cloning"
            from member in type.GetMembers(Declared).OfType<MethodBase>().SelectMany(NamedInBody)
            where member.DeclaringType?.Name is "Quarantine" or "ShallowBoundary" ||
                member is { DeclaringType.Name: "ShallowFile", Name: "Write" }
            select $"{type} uses {member}";

        Assert.Equal("", string.Join('\n', outside));
    }

    [Fact]
    public void Deciding_code_reaches_no_file_no_network_and_no_program() =>
        Assert.Equal("", string.Join('\n', SystemCallsFrom(InFolder("Cloning.Deciding"))));

    [Fact]
    public void The_search_for_system_calls_finds_those_of_the_writer() =>
        Assert.Contains(SystemCallsFrom(InFolder("Cloning.Writing")), call => call.Contains("WriteMove", default));

    [Fact]
    public void Only_OpenRepository_needs_libgit2() => Assert.Equal(
        ["LibGit2Repository"],
        EngineTypes.Where(type => UsedBy(type).Any(used => used.Namespace == "LibGit2Sharp"))
            .Select(type => type.Name));

    [Fact]
    public void Inspecting_reaches_no_transport_and_no_writer()
    {
        // A spill file lies in the system's temporary folder. The indexer writes only what it receives from a source.
        var calls = SystemCallsFrom(InFolder("Inspecting"), IsTransportOrWriter).Where(call =>
            !call.Contains("SpillFile.", default) && !call.Contains("PackInput.Receive", default));

        Assert.True(!calls.Any(), string.Join('\n', calls));
    }

    [Fact]
    public void The_search_for_transports_and_writers_finds_those_of_a_clone()
    {
        var calls = SystemCallsFrom(InFolder("Cloning"), IsTransportOrWriter);

        Assert.Contains(calls, call => call.Contains("TransportSession.", default));
        Assert.Contains(calls, call => call.EndsWith("LockFile.Acquire", default));
    }

    [Fact]
    public void The_engine_offers_scripts_no_type() => Assert.Empty(Engine.GetExportedTypes());

    [Fact]
    public void A_use_is_seen_inside_a_method() => Assert.Contains(typeof(OpCodes), UsedBy(typeof(LayerTests)));

    [Fact]
    public void The_engine_knows_nothing_of_PowerShell() => Assert.DoesNotContain(
        Engine.GetReferencedAssemblies(),
        assembly => assembly.Name == "System.Management.Automation"
            || assembly.Name!.Contains("PowerShell", StringComparison.Ordinal));

    private static IEnumerable<MethodBase> InFolder(string folder) => EngineTypes
        .Where(type => type.Namespace == $"GitClone.Core.{folder}")
        .SelectMany(type => type.GetMembers(Declared).OfType<MethodBase>());

    /// <summary>
    /// Follows calls through the engine. Objects and the remote's commits are read through interfaces.
    /// </summary>
    private static List<string> SystemCallsFrom(IEnumerable<MethodBase> roots, Predicate<MethodBase>? isSought = null)
    {
        var paths = roots.ToDictionary(method => method, method => $"{method.DeclaringType!.Name}.{method.Name}");
        List<string> found = [];
        for (var waiting = new Queue<MethodBase>(paths.Keys); waiting.TryDequeue(out var caller);)
        {
            foreach (var called in NamedInBody(caller).OfType<MethodBase>().Concat(IteratorOf(caller)))
            {
                var path = $"{paths[caller]} > {called.DeclaringType!.Name}.{called.Name}";
                if ((isSought ?? IsSystemCall)(called))
                {
                    found.Add(path);
                }
                else if (IsEngine(called.DeclaringType) && paths.TryAdd(called, path))
                {
                    waiting.Enqueue(called);
                }
            }
        }

        return found;

        static IEnumerable<MethodBase> IteratorOf(MethodBase method) =>
            method.GetCustomAttribute<IteratorStateMachineAttribute>()?.StateMachineType.GetMethods(Declared) ?? [];
    }

    private static bool IsSystemCall(MethodBase method) => method.DeclaringType! switch
    {
        { Name: "File" or "Directory" or "FileInfo" or "DirectoryInfo" or "FileStream" or "RandomAccess" } => true,
        { Name: "Process" or "Socket" or "HttpMessageInvoker" or "IRemote" or "ICloneObserver" } => true,
        { Name: "NativeFiles" or "Folder" or "IRefStore" } => true,
        _ => false,
    };

    private static bool IsTransportOrWriter(MethodBase method) => method.DeclaringType! switch
    {
        { Name: "Socket" or "HttpMessageInvoker" or "IRemote" or "LockFile" or "AtomicFile" or "FileWriter" } => true,
        { Name: "File" or "Directory" or "RandomAccess" or "NativeFiles" or "Folder" or "IRefStore" } =>
            !method.Name.StartsWith("Get", StringComparison.Ordinal) &&
            Changes.Any(verb => method.Name.Contains(verb, StringComparison.Ordinal)),
        var type => IsEngine(type) && Layers[LayerOf(type)] is "Transports" or "Fetching",
    };

    private static bool IsEngine(Type type) =>
        type.Assembly == Engine && type.Namespace?.StartsWith("GitClone", StringComparison.Ordinal) == true;

    private static int LayerOf(Type type) =>
        type.Namespace!.Split('.') is ["GitClone", "Core", var layer, ..] ? Array.IndexOf(Layers, layer) : -1;

    private static IEnumerable<Type> UsedBy(Type type)
    {
        var members = type.GetMembers(Declared);
        var inBodies = members.OfType<MethodBase>().SelectMany(NamedInBody);
        return members.Concat(inBodies).SelectMany(TypesOf).Concat(type.GetInterfaces()).Append(type.BaseType)
            .SelectMany(Parts);
    }

    private static IEnumerable<Type?> TypesOf(MemberInfo member) => member switch
    {
        Type type => [type],
        FieldInfo field => [field.DeclaringType, field.FieldType],
        MethodBase method =>
        [
            method.DeclaringType,
            (method as MethodInfo)?.ReturnType,
            .. method.GetParameters().Select(parameter => parameter.ParameterType),
            .. method.IsGenericMethod ? method.GetGenericArguments() : [],
        ],
        _ => [],
    };

    private static IEnumerable<Type> Parts(Type? type) => type switch
    {
        null => [],
        { HasElementType: true } => Parts(type.GetElementType()),
        _ => [type, .. type.GenericTypeArguments.SelectMany(Parts)],
    };

    internal static IEnumerable<MemberInfo> NamedInBody(MethodBase method)
    {
        var code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (var at = 0; at < code.Length;)
        {
            var operand = Operands[code[at] == 0xFE ? (short)(code[at++] << 8 | code[at++]) : code[at++]];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType
                or OperandType.InlineTok)
            {
                yield return method.Module.ResolveMember(
                    BitConverter.ToInt32(code, at),
                    method.DeclaringType!.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null)!;
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }
    }
}
