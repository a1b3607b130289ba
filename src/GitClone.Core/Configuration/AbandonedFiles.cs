using System.Text;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Configuration;

/// <summary>Recognizes and removes the locks and drafts that a killed run left in a git directory.</summary>
internal static class AbandonedFiles
{
    private const string DraftPrefix = "gitclone~";

    /// <summary>
    /// The files whose draft is 'name.tmp'. They are listed because any other file of that form may be the user's.
    /// </summary>
    private static readonly string[] ReplacedThroughTmp =
    [
        "HEAD", "FETCH_HEAD", "ORIG_HEAD", "index", "shallow", "info/sparse-checkout", "objects/info/alternates",
        "objects/info/packs", "fetched-refs", "inventory",
    ];

    /// <summary>
    /// git ignores names that end in '.lock'. No ref has a '~' in its name, so no lock of git's does.
    /// </summary>
    public static string NewDraftName() => $"{DraftPrefix}{Random.Shared.NextInt64():x16}.lock";

    public static bool IsDraft(string path) => Path.GetFileName(path).StartsWith(DraftPrefix, StringComparison.Ordinal);

    public static void Remove(string gitDirectory)
    {
        // A run in another work tree holds another claim, and its draft is unlocked just before it is renamed.
        var age = Directory.Exists(Path.Join(gitDirectory, "worktrees")) ? TimeSpan.FromHours(1) : TimeSpan.Zero;
        foreach (var folder in (string[])["", "info", "objects/info", "objects/pack", "reftable", "refs", "logs"])
        {
            RemoveLocks(Path.Join(gitDirectory, folder), recursive: folder is "refs" or "logs", age);
        }

        foreach (var name in ReplacedThroughTmp)
        {
            RemoveDraft(Path.Join(gitDirectory, name + ".tmp"), age);
        }

        RemoveUnlistedTables(Path.Join(gitDirectory, "reftable"));
    }

    /// <summary>Removes the abandoned locks and drafts of <see cref="LockFile"/> from a folder.</summary>
    public static void RemoveLocks(string folder, bool recursive, TimeSpan minDraftAge = default)
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = recursive,
            AttributesToSkip = FileAttributes.ReparsePoint,
        };
        foreach (var path in Directory.Exists(folder) ? Directory.GetFiles(folder, "*.lock", options) : [])
        {
            if (IsDraft(path))
            {
                RemoveDraft(path, minDraftAge);
            }
            else
            {
                LockMark.TryTakeOver(path)?.Dispose();
            }
        }
    }

    private static void RemoveDraft(string path, TimeSpan minAge)
    {
        var isDue = File.Exists(path) &&
            (minAge == TimeSpan.Zero || DateTime.UtcNow - File.GetLastWriteTimeUtc(path) > minAge);
        using var unused = isDue ? LockMark.TryOpenExclusively(path) : null;
        if (unused is not null)
        {
            NativeFiles.DeleteFile(path);
        }
    }

    /// <summary>
    /// A writer adds a table only while it holds the lock on the list. So under that lock, a table that is not listed
    /// was either never committed or has been compacted into another.
    /// </summary>
    private static void RemoveUnlistedTables(string folder)
    {
        var listPath = Path.Join(folder, "tables.list");
        using var held = File.Exists(listPath) ? LockFile.TryAcquire(listPath) : null;
        if (held is null)
        {
            return;
        }

        var listed = Encoding.UTF8.GetString(PlainFile.Read(listPath))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var present = Array.ConvertAll(Directory.GetFiles(folder, "*.ref"), path => Path.GetFileName(path));

        // If the list is damaged, the unlisted tables may be the only copy of the refs.
        if (listed.Length > 0 && !listed.Except(present).Any())
        {
            foreach (var name in present.Except(listed))
            {
                NativeFiles.DeleteFile(Path.Join(folder, name));
            }
        }
    }
}
