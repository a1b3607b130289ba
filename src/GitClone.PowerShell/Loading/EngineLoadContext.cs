using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace GitClone.PowerShell.Loading;

/// <summary>
/// Loads the engine and its dependencies apart from PowerShell's own assemblies, so that they cannot clash with
/// another module's copy of the same library. Each is loaded when it is first used.
/// </summary>
internal sealed class EngineLoadContext(string folder) : AssemblyLoadContext("GitClone")
{
    /// <summary>Precompiled code is tied to the major version of the runtime that it was compiled for.</summary>
    private const int PrecompiledRuntimeVersion = 10;

    private readonly string _platformFolder = Path.Combine(folder, "runtimes", PortableRuntimeId());

    /// <summary>Null for an assembly that the module does not ship, which then comes from the session.</summary>
    public Assembly? LoadShipped(AssemblyName assemblyName)
    {
        var portable = Path.Combine(folder, assemblyName.Name + ".dll");
        if (!File.Exists(portable))
        {
            return null;
        }

        var precompiled = Path.Combine(_platformFolder, "lib", assemblyName.Name + ".dll");
        var fits = Environment.Version.Major == PrecompiledRuntimeVersion && File.Exists(precompiled);
        return LoadFromAssemblyPath(fits ? precompiled : portable);
    }

    protected override Assembly? Load(AssemblyName assemblyName) => LoadShipped(assemblyName);

    protected override nint LoadUnmanagedDll(string unmanagedDllName)
    {
        var fileName = OperatingSystem.IsWindows()
            ? $"{unmanagedDllName}.dll"
            : $"lib{unmanagedDllName}.{(OperatingSystem.IsMacOS() ? "dylib" : "so")}";
        var path = Path.Combine(_platformFolder, "native", fileName);
        return File.Exists(path) ? LoadUnmanagedDllFromPath(path) : 0;
    }

    /// <summary>The runtime's own id may name a distribution, for which no package has a folder.</summary>
    private static string PortableRuntimeId()
    {
        var reported = RuntimeInformation.RuntimeIdentifier;
        var isMusl = reported.Contains("musl") || reported.StartsWith("alpine", StringComparison.Ordinal);
        var system = OperatingSystem.IsWindows() ? "win"
            : OperatingSystem.IsMacOS() ? "osx"
            : isMusl ? "linux-musl"
            : OperatingSystem.IsLinux() ? "linux"
            : "unknown";
        return system + "-" + RuntimeInformation.ProcessArchitecture.ToString().ToLowerInvariant();
    }
}
