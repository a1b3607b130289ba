using System.Diagnostics;
using System.Security.Cryptography;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Caching;

/// <summary>
/// The folder of -Cache, which the clones of a command share. It holds an entry for each repository, beside a lock
/// file whose time says when that entry was last used. docs/cache.md describes the format.
/// </summary>
internal sealed class CacheFolder(string root)
{
    /// <summary>Another format gets another folder, so that two releases can use one cache side by side.</summary>
    private const string VersionName = "gitclone-v1";

    private const int KeyLength = 32;

    // Other processes add to the cache too, so an estimate of its size is not relied on for long.
    private static readonly TimeSpan MaxEstimateAge = TimeSpan.FromMinutes(1);

    private readonly object _gate = new();
    private long? _measuredAt;
    private long _estimate;

    public string Root => root;

    private string Location => Path.Join(root, VersionName);

    /// <summary>The name is a hash, since an address may hold something that should not be on disk.</summary>
    public static string KeyOf(string identity) =>
        Convert.ToHexString(SHA256.HashData(ByteString.FromText(identity).Span))[..KeyLength].ToLowerInvariant();

    /// <summary>Throws UnsafeContent for another user's cache, since its objects are not hashed again.</summary>
    public void Prepare(GitConfig userSettings, HostEnvironment host)
    {
        PrivateFolder.Create(root);
        PrivateFolder.Create(Location);
        if (!SafeDirectory.IsAllowed(Location, userSettings, host) && !SafeDirectory.IsListed(root, userSettings, host))
        {
            throw new CloneException(
                ErrorId.UnsafeContent,
                "It belongs to another user. If you trust it, add its path to safe.directory in your global git " +
                "configuration.");
        }
    }

    public string PathOf(string key) => Path.Join(Location, key);

    public string LockPathOf(string key) => PathOf(key) + ".lock";

    public IEnumerable<string> Keys() => Directory.EnumerateDirectories(Location).Select(path => Path.GetFileName(path))
        .Where(name => name.Length == KeyLength && name.All(char.IsAsciiHexDigitLower));

    /// <summary>Null while another clone has the entry. The lock dies with its process.</summary>
    public FileStream? TryLock(string key)
    {
        try
        {
            return new FileStream(LockPathOf(key), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0);
        }
        catch (IOException error) when (FileErrors.IsLockedByAnother(error))
        {
            return null;
        }
    }

    /// <summary>Drops what was used longest ago until the cache fits. Returns the keys whose packs went.</summary>
    public List<string> Trim(long addedBytes, long maxBytes)
    {
        lock (_gate)
        {
            _estimate += addedBytes;
            if (_estimate <= maxBytes && _measuredAt is { } time && Stopwatch.GetElapsedTime(time) < MaxEstimateAge)
            {
                return [];
            }

            (_estimate, var dropped) = CacheEviction.Run(this, maxBytes);
            _measuredAt = Stopwatch.GetTimestamp();
            return dropped;
        }
    }
}
