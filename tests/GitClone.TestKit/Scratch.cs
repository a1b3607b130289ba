namespace GitClone.TestKit;

/// <summary>A temporary folder that goes away with the test.</summary>
public sealed class Scratch : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("gitclone-test-").FullName;

    /// <summary>The name may have '/' between folders on every system.</summary>
    public string PathOf(string name) => Path.Combine(Root, name.Replace('/', Path.DirectorySeparatorChar));

    public string Write(string name, string text)
    {
        var path = PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
        return path;
    }

    /// <summary>
    /// Writes an executable file. A child process does the writing. If this process did, any child that another thread
    /// started meanwhile would hold the file open for a moment, and running it would fail with "Text file busy".
    /// </summary>
    public string WriteProgram(string name, string text)
    {
        if (OperatingSystem.IsWindows())
        {
            return Write(name, text);
        }

        var path = PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        const string Command = "printf %s \"$1\" >\"$0\" && /bin/chmod 700 \"$0\"";
        using var writer = System.Diagnostics.Process.Start("/bin/sh", ["-c", Command, path, text]);
        writer.WaitForExit();
        return writer.ExitCode == 0 ? path : throw new IOException($"The program '{path}' could not be written.");
    }

    public void Dispose()
    {
        if (Emulation.IsActive)
        {
            // The build removes the whole temporary folder afterwards, which is much faster outside the emulator.
            return;
        }

        if (!OperatingSystem.IsWindows())
        {
            // .NET cannot name files whose names are not UTF-8.
            using var remover = System.Diagnostics.Process.Start("/bin/rm", ["-rf", Root]);
            remover.WaitForExit();
            return;
        }

        foreach (var file in Directory.EnumerateFiles(Root, "*", SearchOption.AllDirectories))
        {
            File.SetAttributes(file, FileAttributes.Normal);
        }

        Directory.Delete(Root, recursive: true);
    }
}
