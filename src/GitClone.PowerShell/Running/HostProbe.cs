using System.Collections;
using System.Management.Automation.Host;

namespace GitClone.PowerShell.Running;

/// <summary>Tells the engine where a command runs.</summary>
internal static class HostProbe
{
    public static HostEnvironment Capture(PSHost host, string location)
    {
        var variables = new Dictionary<string, string>();
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables[(string)variable.Key] = (string?)variable.Value ?? "";
        }

        return new HostEnvironment(variables, location) { IsInteractive = IsAtConsole(host) };
    }

    /// <summary>Jobs, parallel runspaces, remote sessions and runbooks all have a host of another name.</summary>
    private static bool IsAtConsole(PSHost host) => host.Name == "ConsoleHost"
        && !Array.Exists(Environment.GetCommandLineArgs(), IsNonInteractiveSwitch)
        && Environment.UserInteractive
        && !Console.IsInputRedirected;

    /// <summary>pwsh takes any abbreviation from -noni on.</summary>
    private static bool IsNonInteractiveSwitch(string argument) => argument is ['-' or '/', ..]
        && argument.TrimStart('-', '/') is { Length: >= 4 } name
        && "noninteractive".StartsWith(name, StringComparison.OrdinalIgnoreCase);
}
