using System.Diagnostics;
using System.Text;

namespace GitClone.TestKit;

/// <summary>Runs the real git, cut off from the user's configuration. GITCLONE_TEST_GIT names another one.</summary>
public static class Git
{
    public static string Program { get; } = Environment.GetEnvironmentVariable("GITCLONE_TEST_GIT") ?? "git";

    public static IReadOnlyDictionary<string, string> Isolation { get; } = new Dictionary<string, string>
    {
        ["GIT_CONFIG_NOSYSTEM"] = "1",
        ["GIT_CONFIG_GLOBAL"] = OperatingSystem.IsWindows() ? "NUL" : "/dev/null",
        ["GIT_TERMINAL_PROMPT"] = "0",
    };

    /// <summary>The trimmed output of a command that must succeed.</summary>
    public static string Run(string folder, params string[] arguments) =>
        Execute(folder, arguments).EnsureSuccess().Text;

    public static GitReply Execute(
        string folder, string[] arguments, byte[]? input = null, IReadOnlyDictionary<string, string>? variables = null)
    {
        var start = new ProcessStartInfo(Program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Isolation.Concat(variables ?? new Dictionary<string, string>()))
        {
            start.Environment[name] = value;
        }

        using var process = Process.Start(start)!;
        using var output = new MemoryStream();
        var copying = process.StandardOutput.BaseStream.CopyToAsync(output);
        var errors = process.StandardError.ReadToEndAsync();
        try
        {
            process.StandardInput.BaseStream.Write(input);
            process.StandardInput.Close();
        }
        catch (IOException)
        {
            // git may stop reading early; its exit code says why.
        }

        Task.WaitAll(copying, errors);
        process.WaitForExit();
        return new GitReply(string.Join(' ', arguments), process.ExitCode, output.ToArray(), errors.Result);
    }
}

public sealed record GitReply(string Command, int ExitCode, byte[] Output, string Errors)
{
    public string Text => Encoding.UTF8.GetString(Output).Trim();

    public GitReply EnsureSuccess() =>
        ExitCode == 0 ? this : throw new InvalidOperationException($"git {Command}: {Errors}");
}
