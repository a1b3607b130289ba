using System.Globalization;

namespace GitClone.Core.Transports.Credentials;

/// <summary>The variables that tell git, its helpers and Git Credential Manager to ask nobody.</summary>
internal static class Unattended
{
    public static Dictionary<string, string?> Variables(HostEnvironment host)
    {
        _ = int.TryParse(host["GIT_CONFIG_COUNT"], CultureInfo.InvariantCulture, out var count);
        return new()
        {
            ["GIT_TERMINAL_PROMPT"] = "0",
            ["GCM_INTERACTIVE"] = "never",
            ["GIT_CONFIG_COUNT"] = (count + 1).ToString(CultureInfo.InvariantCulture),
            [$"GIT_CONFIG_KEY_{count}"] = "credential.interactive",
            [$"GIT_CONFIG_VALUE_{count}"] = "false",
        };
    }
}
