using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

/// <summary>Settings as 'git config --list -z' prints them.</summary>
internal static class ConfigOracle
{
    public static string List(GitConfig config) =>
        string.Concat(
            config.Entries.Select(entry => entry.Value is null ? $"{entry.Key}\0" : $"{entry.Key}\n{entry.Value}\0"));

    /// <summary>Null when git refuses the file.</summary>
    public static string? AskGit(string file) =>
        Git.Execute(Path.GetDirectoryName(file)!, ["config", "--file", file, "--list", "-z"]) is { ExitCode: 0 } reply
            ? new ByteString(reply.Output).ToText()
            : null;
}
