namespace GitClone.Core.Transports.Credentials;

/// <summary>Reads the files of git-credential-store(1), one URL a line, on a machine that has no git.</summary>
internal static class CredentialStoreFile
{
    public static Dictionary<string, string> Find(
        string[] options, Dictionary<string, string> question, HostEnvironment host)
    {
        var lines = Paths(options, host)
            .SelectMany(path => OptionalFile.Read(path, host)?.Split('\n', StringSplitOptions.TrimEntries) ?? []);
        foreach (var line in lines)
        {
            if (line.Split("://", 2) is [var protocol, var rest] &&
                rest.Split('/', 2) is [var authority, .. var path] &&
                authority.Split('@', 2) is [var login, var server] && login.Split(':', 2) is [var user, var password] &&
                Fits("protocol", protocol) && Fits("host", server) && Fits("username", user) &&
                Fits("path", string.Concat(path).Trim('/')))
            {
                return new()
                {
                    ["username"] = Uri.UnescapeDataString(user),
                    ["password"] = Uri.UnescapeDataString(password),
                };
            }
        }

        return [];

        bool Fits(string name, string stored) =>
            !question.TryGetValue(name, out var wanted) || wanted == Uri.UnescapeDataString(stored);
    }

    private static string[] Paths(string[] options, HostEnvironment host)
    {
        var given = options switch
        {
            ["--file", var file] => file,
            [var option] when option.StartsWith("--file=", StringComparison.Ordinal) => option["--file=".Length..],
            _ => null,
        };
        if (given is not null)
        {
            return [given.StartsWith("~/", StringComparison.Ordinal) ? host.Home + given[1..] : given];
        }

        return host.Home is { } home
            ? [$"{home}/.git-credentials", $"{host.NonEmpty("XDG_CONFIG_HOME") ?? home + "/.config"}/git/credentials"]
            : [];
    }
}
