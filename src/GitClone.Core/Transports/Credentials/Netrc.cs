using System.Text;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports.Credentials;

/// <summary>The .netrc file: entries of 'machine HOST' or 'default', each with a login and a password.</summary>
internal static class Netrc
{
    public static UserCredential? Find(GitUrl url, bool allowDefault, HostEnvironment host)
    {
        string?[] paths = [host.NonEmpty("NETRC"), InHome(".netrc"), InHome("_netrc")];
        var text = paths.Select(path => OptionalFile.Read(path, host)).FirstOrDefault(content => content is not null);
        return text is null ? null : Find(text, url.HostName!, url.UserName, allowDefault);

        string? InHome(string name) => host.Home is { } home ? Path.Combine(home, name) : null;
    }

    internal static UserCredential? Find(string text, string hostName, string? userName, bool allowDefault)
    {
        var words = new Queue<string>(Words(text));
        var applies = false;
        string? login = null;
        string? password = null;
        while (words.TryDequeue(out var word))
        {
            if (word is "machine" or "default")
            {
                if (Match() is { } found)
                {
                    return found;
                }

                applies =
                    word == "default" ? allowDefault : hostName.Equals(Next(), StringComparison.OrdinalIgnoreCase);
                (login, password) = (null, null);
            }
            else if (word is "login" or "password" or "account")
            {
                var value = Next();
                login = word == "login" ? value : login;
                password = word == "password" ? value : password;
            }
        }

        return Match();

        string? Next() => words.TryDequeue(out var value) ? value : null;

        UserCredential? Match() =>
            applies && password is not null && (userName is null || (login ?? userName) == userName)
            ? new UserCredential(login ?? userName ?? "", new Secret(password))
            : null;
    }

    private static IEnumerable<string> Words(string text)
    {
        var inMacro = false;
        foreach (var line in text.Split('\n', StringSplitOptions.TrimEntries))
        {
            // A macro's body runs to the next empty line.
            inMacro = line.StartsWith("macdef ", StringComparison.Ordinal) || (inMacro && line.Length > 0);
            for (var at = 0; !inMacro && !line.StartsWith('#') && at < line.Length; at++)
            {
                if (!char.IsWhiteSpace(line[at]))
                {
                    yield return ReadWord(line, ref at);
                }
            }
        }
    }

    private static string ReadWord(string line, ref int at)
    {
        var word = new StringBuilder();
        var quoted = line[at] == '"';
        for (at += quoted ? 1 : 0; at < line.Length && (quoted ? line[at] != '"' : !char.IsWhiteSpace(line[at])); at++)
        {
            word.Append(quoted && line[at] == '\\' && at + 1 < line.Length ? Unescape(line[++at]) : line[at]);
        }

        return word.ToString();
    }

    private static char Unescape(char letter) => letter switch { 'n' => '\n', 'r' => '\r', 't' => '\t', _ => letter };
}
