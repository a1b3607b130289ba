using System.Diagnostics;
using System.Globalization;
using System.Text;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Repacking;

/// <summary>Tells whether git is working in the repository right now.</summary>
internal static class GitActivity
{
    private const int MaxPidFileLength = 1024;

    /// <summary>git ignores a gc.pid that is older than this.</summary>
    private static readonly TimeSpan MaxAge = TimeSpan.FromHours(12);

    private static readonly string[] Locks =
        ["gc.pid.lock", "objects/maintenance.lock", "objects/pack/multi-pack-index.lock"];

    public static bool IsRepacking(string commonDirectory) =>
        Array.Exists(Locks, name => IsRecent(Path.Join(commonDirectory, name))) ||
        IsGcRunning(Path.Join(commonDirectory, "gc.pid"));

    /// <summary>The path of a lock, or of objects that are arriving. Null if there is none.</summary>
    /// <param name="gitDirectories">Those of all work trees.</param>
    public static string? FindSign(string commonDirectory, IEnumerable<string> gitDirectories)
    {
        var objects = Path.Join(commonDirectory, "objects");
        var gc = Path.Join(commonDirectory, "gc.pid");
        var locks = gitDirectories.SelectMany(directory => Entries(directory, "*.lock")
            .Concat(Entries(Path.Join(directory, "reftable"), "*.lock"))
            .Concat(Entries(Path.Join(directory, "refs"), "*.lock", SearchOption.AllDirectories)));

        // A git that was killed leaves its temporary files for good, so these count only while they are new.
        var arriving = Entries(objects, "tmp_objdir-*").Concat(Entries(Path.Join(objects, "pack"), "tmp_*"))
            .Concat(Locks.Select(name => Path.Join(commonDirectory, name)));
        return locks.Concat(arriving.Where(IsRecent)).FirstOrDefault() ?? (IsGcRunning(gc) ? gc : null);
    }

    private static string[] Entries(string folder, string pattern, SearchOption depth = default) =>
        Directory.Exists(folder) ? Directory.GetFileSystemEntries(folder, pattern, depth) : [];

    private static bool IsRecent(string path) => DateTime.UtcNow - File.GetLastWriteTimeUtc(path) < MaxAge;

    /// <summary>The file holds a process id and a host name. A process on another host counts as alive.</summary>
    private static bool IsGcRunning(string pidFile) =>
        IsRecent(pidFile) &&
        Encoding.UTF8.GetString(PlainFile.Read(pidFile, MaxPidFileLength)).Trim().Split(' ') is [var pid, var host] &&
        int.TryParse(pid, CultureInfo.InvariantCulture, out var id) &&
        (!host.Split('.')[0].Equals(Environment.MachineName, StringComparison.OrdinalIgnoreCase) || IsAlive(id));

    private static bool IsAlive(int id)
    {
        try
        {
            Process.GetProcessById(id).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
