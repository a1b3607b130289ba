using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Caching;

/// <summary>
/// Keeps a cache within its size. A repository's packs go together, and each LFS object goes by itself. An entry that
/// a clone is using stays.
/// </summary>
internal static class CacheEviction
{
    private static readonly EnumerationOptions Everything =
        new() { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint };

    /// <summary>Returns the bytes that are left, and the keys whose packs went.</summary>
    public static (long Bytes, List<string> Dropped) Run(CacheFolder cache, long maxBytes)
    {
        var parts = cache.Keys().SelectMany(key => PartsOf(cache, key)).OrderBy(part => part.LastUse).ToList();
        var bytes = parts.Sum(part => part.Bytes);
        List<string> dropped = [];
        foreach (var part in parts.TakeWhile(_ => bytes > maxBytes))
        {
            using var held = cache.TryLock(part.Key);
            if (held is not null && TryUnlessInUse(() => Delete(part)))
            {
                bytes -= part.Bytes;
                dropped.AddRange(part.IsPacks ? [part.Key] : []);
            }
        }

        return (bytes, dropped);
    }

    /// <summary>False if Windows refuses because a clone has another link to the file open.</summary>
    public static bool TryUnlessInUse(Action delete)
    {
        try
        {
            delete();
            return true;
        }
        catch (PathRefusedException refusal) when (refusal.IsInUse)
        {
            return false;
        }
    }

    private static void Delete(Part part)
    {
        if (part.IsPacks)
        {
            // Without its manifest, whatever a kill leaves of the packs is not taken for a whole history.
            NativeFiles.DeleteFile(CacheManifest.PathIn(part.Path));
        }

        NativeFiles.DeleteTree(part.Path);
    }

    private static List<Part> PartsOf(CacheFolder cache, string key)
    {
        List<Part> parts = [];
        try
        {
            var lastUse = File.GetLastWriteTimeUtc(cache.LockPathOf(key));
            foreach (var folder in new DirectoryInfo(cache.PathOf(key)).EnumerateDirectories())
            {
                var files = folder.EnumerateFiles("*", Everything);
                parts.AddRange(folder.Name == CacheEntry.LfsName
                    ? files.Select(file => new Part(key, file.FullName, file.Length, file.LastWriteTimeUtc, false))
                    : [new Part(key, folder.FullName, files.Sum(file => file.Length), lastUse, IsPacks: true)]);
            }
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            // Another process is changing the entry, and will measure the cache when it is done.
        }

        return parts;
    }

    private sealed record Part(string Key, string Path, long Bytes, DateTime LastUse, bool IsPacks);
}
