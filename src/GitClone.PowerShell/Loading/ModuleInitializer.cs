using System.Runtime.Loader;

namespace GitClone.PowerShell.Loading;

/// <summary>Connects the cmdlets to the engine when the module is first imported into a process.</summary>
public sealed class ModuleInitializer : IModuleAssemblyInitializer
{
    private const string EngineName = "GitClone.Core";

    // Assemblies stay for the life of the process, and other runspaces may use them, so removal undoes nothing.
    private static readonly Lazy<EngineLoadContext> Context = new(Connect);

    public void OnImport() => _ = Context.Value;

    private static EngineLoadContext Connect()
    {
        var folder = Path.GetDirectoryName(typeof(ModuleInitializer).Assembly.Location)!;
        var context = new EngineLoadContext(Path.Combine(folder, "engine"));
        AssemblyLoadContext.Default.Resolving +=
            (_, name) => name.Name == EngineName ? context.LoadShipped(name) : null;
        return context;
    }
}
