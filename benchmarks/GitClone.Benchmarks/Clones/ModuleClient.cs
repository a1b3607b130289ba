namespace GitClone.Benchmarks.Clones;

/// <summary>The built module in a new PowerShell. Its time includes Import-Module.</summary>
internal static class ModuleClient
{
    public static Measurement Clone(CloneJob job, string folder)
    {
        var options = string.Concat(
            job.Depth > 0 ? $" -Depth {job.Depth}" : "",
            job.Config is null ? "" : $" -Config {Quote(job.Config)}",
            job.IsUpdate ? " -IfExists Update" : "",
            job.UsesCache ? " -Cache ../cache" : "");
        var urls = string.Join(',', job.Urls.Select(Quote));
        var command = job.Urls.Count == 1
            ? $"Invoke-GitClone {urls}"
            : $"{urls} | Invoke-GitClone -ThrottleLimit {CloneJob.AtOnce}";
        return Run(command + options, folder);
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
