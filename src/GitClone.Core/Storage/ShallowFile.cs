using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>The commits whose parents a repository does not have.</summary>
internal static class ShallowFile
{
    public static bool Exists(string gitDirectory) => File.Exists(PathIn(gitDirectory));

    public static HashSet<ObjectId> Read(string gitDirectory)
    {
        var text = new ByteString(PlainFile.Read(PathIn(gitDirectory))).ToString();
        return text.Length == 0
            ? []
            : [.. text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(ObjectId.Parse)];
    }

    /// <summary>The lines that can be read.</summary>
    public static HashSet<ObjectId> Salvage(string gitDirectory, ObjectFormat format, out bool isDamaged)
    {
        var text = new ByteString(PlainFile.Read(PathIn(gitDirectory))).ToString();
        var ids = text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(line => ObjectId.TryParse(line, out var id) && id.Format == format ? id : (ObjectId?)null).ToList();
        isDamaged = ids.Contains(null);
        return [.. ids.OfType<ObjectId>()];
    }

    /// <summary>Removes the entries of commits that the repository no longer has.</summary>
    public static void RemoveAbsent(string gitDirectory, ObjectStore objects)
    {
        if (Read(gitDirectory).All(id => objects.Contains(id)))
        {
            return;
        }

        // git may have fetched since, so both are read again under its lock.
        using var file = LockFile.Acquire(PathIn(gitDirectory));
        objects.Refresh();
        var present = Read(gitDirectory).Where(id => objects.Contains(id)).Select(id => $"{id}\n");
        if (string.Concat(present.Order(StringComparer.Ordinal)) is [_, ..] text)
        {
            file.Commit(ByteString.FromText(text).Span, flushToDisk: true);
        }
        else
        {
            NativeFiles.DeleteFile(PathIn(gitDirectory));
        }
    }

    public static void Write(string gitDirectory, IReadOnlyCollection<ObjectId> commits)
    {
        var path = PathIn(gitDirectory);
        if (commits.Count == 0 && !File.Exists(path))
        {
            return;
        }

        using var file = LockFile.Acquire(path);

        // git does not rewrite the graph of a shallow repository, so 'git gc' would prune commits that it still lists.
        CommitGraphFiles.Delete(gitDirectory);
        if (commits.Count == 0)
        {
            NativeFiles.DeleteFile(path);
            return;
        }

        var lines = commits.Select(id => $"{id}\n").Order(StringComparer.Ordinal);
        file.Commit(ByteString.FromText(string.Concat(lines)).Span);
    }

    private static string PathIn(string gitDirectory) => Path.Combine(gitDirectory, "shallow");
}
