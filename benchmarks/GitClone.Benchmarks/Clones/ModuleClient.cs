namespace GitClone.Benchmarks.Clones;

/// <summary>The built module in a new PowerShell. Its time includes Import-Module.</summary>
internal static class ModuleClient
{
    public static Measurement Clone(CloneJob job, string folder)
    {
        var depth = job.Depth > 0 ? $" -Depth {job.Depth}" : "";
        return Run(
            job.Urls is [var url]
                ? $"Invoke-GitClone {Quote(url)}{depth}"
                : $"{string.Join(',', job.Urls.Select(Quote))} | Invoke-GitClone -ThrottleLimit {CloneJob.AtOnce}{depth}",
            folder);
    }

    public static Measurement Run(string command, string folder) => FreshProcess.Measure(
        "dotnet",
        [
            "pwsh", "-NoProfile", "-NonInteractive",
            "-File", Path.Combine(Settings.Root, "benchmarks", "GitClone.Benchmarks", "Clones", "Measure-Clone.ps1"),
            Path.Combine(Settings.Root, "GitClone.psd1"), folder, command,
        ]);

    public static string Quote(string text) => $"'{text.Replace("'", "''")}'";
}
