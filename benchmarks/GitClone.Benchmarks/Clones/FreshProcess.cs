using System.Diagnostics;
using System.Globalization;

namespace GitClone.Benchmarks.Clones;

/// <summary>
/// Runs a client that measures itself, so that the start of its runtime is left out and its JIT is not.
/// </summary>
internal static class FreshProcess
{
    /// <summary>The client's last line is its seconds and the bytes that its peak memory grew by.</summary>
    public static Measurement Measure(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Settings.Root,
            RedirectStandardOutput = true,
        };
        start.Environment["POWERSHELL_TELEMETRY_OPTOUT"] = "1";
        start.Environment["POWERSHELL_UPDATECHECK"] = "Off";
        start.Environment["no_proxy"] = "127.0.0.1";
        foreach (var (name, value) in Git.Isolation)
        {
            start.Environment[name] = value;
        }

        using var process = Process.Start(start)!;
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 && output.Trim().Split('\n')[^1].Split(' ') is [var seconds, var bytes]
            ? new Measurement(
                double.Parse(seconds, CultureInfo.InvariantCulture),
                long.Parse(bytes, CultureInfo.InvariantCulture) / 1e6)
            : throw new InvalidOperationException($"{program} ended with exit code {process.ExitCode}. {output}");
    }
}
