using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using GitClone.Core.Cloning;

namespace GitClone.PowerShell.Loading;

/// <summary>Connects the cmdlets to the engine when the module is first imported into a process.</summary>
public sealed class ModuleInitializer : IModuleAssemblyInitializer
{
    private const string EngineName = "GitClone.Core";

    // Assemblies stay for the life of the process, and other runspaces may use them, so removal undoes nothing.
    private static readonly Lazy<EngineLoadContext> Context = new(Connect);

    public void OnImport() => _ = Context.Value;

    /// <summary>For work that only saves time, and so may fail or not start.</summary>
    internal static void TryStartThread(string name, Action work)
    {
        try
        {
            new Thread(Run) { IsBackground = true, Name = name }.Start();
        }
        catch (OutOfMemoryException)
        {
            // This is how .NET reports that the process may start no more threads.
        }

        void Run()
        {
            try
            {
                work();
            }
            catch (Exception)
            {
                // An exception on this thread would end the process. A failure that matters is met by the command too.
            }
        }
    }

    private static EngineLoadContext Connect()
    {
        var folder = Path.GetDirectoryName(typeof(ModuleInitializer).Assembly.Location)!;
        var context = new EngineLoadContext(Path.Combine(folder, "engine"));
        AssemblyLoadContext.Default.Resolving +=
            (_, name) => name.Name == EngineName ? context.LoadShipped(name) : null;
        TryStartThread("GitClone warm-up", WarmUp);
        return context;
    }

    /// <summary>
    /// Loads the engine while PowerShell finishes the import and binds the first command. Compiling this method loads
    /// it, which must happen inside the caller's try block.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void WarmUp() => CloneSession.WarmUp();
}
