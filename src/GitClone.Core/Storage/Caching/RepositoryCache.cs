using System.Diagnostics;
using GitClone.Core.Configuration;

namespace GitClone.Core.Storage.Caching;

/// <summary>
/// One repository's place in the cache. A cache only saves time, so whatever goes wrong with it is a warning.
/// </summary>
/// <param name="identity">The same for every spelling of the repository's URL.</param>
internal sealed class RepositoryCache(CacheFolder folder, string identity, long maxBytes, GitConfig userSettings)
{
    private const string SizeKey = "gitclone.cacheSize";
    private const long DefaultSize = 10L << 30;

    private static readonly TimeSpan MaxWait = TimeSpan.FromHours(1);
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private readonly string _key = CacheFolder.KeyOf(identity);
    private bool _isUnusable;

    // Null until the entry has been used.
    private long? _addedBytes;

    public string Root => folder.Root;

    public static long MaxBytes(GitConfig settings) => settings.GetInteger(SizeKey) switch
    {
        null => DefaultSize,
        0 => long.MaxValue,
        > 0 and var size => size,
        _ => throw CloneException.InvalidArgument(
            $"{SizeKey} is negative. Give a size such as 20g, or 0 for no limit."),
    };

    /// <summary>
    /// Waits until no other clone has the entry, so that what one downloads the others find. Null, after a warning,
    /// where the cache can't be used.
    /// </summary>
    public CacheEntry? Lock(Operation operation)
    {
        CacheEntry? entry = null;
        _isUnusable = _isUnusable || !Attempt("is not used", operation, () =>
        {
            folder.Prepare(userSettings, operation.Host);
            entry = new CacheEntry(this, folder.PathOf(_key), WaitForLock(operation), operation);
            _addedBytes ??= 0;
        });
        return entry;
    }

    /// <summary>False, after a warning, if the work failed.</summary>
    /// <param name="consequence">Completes a sentence that begins with "The cache".</param>
    public bool Attempt(string consequence, Operation operation, Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception error) when (
            error is CloneException or IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            operation.Observer.Warning($"The cache '{Root}' {consequence}. {error.Message}");
            return false;
        }
    }

    /// <summary>
    /// Keeps the cache within its size, if this run has used it. Call it when the clone's packs are closed, since
    /// Windows may refuse to delete another link to an open file.
    /// </summary>
    public void Trim(Operation operation) => Attempt("could not be kept small", operation, () =>
    {
        if (_addedBytes is { } added && folder.Trim(added, maxBytes).Contains(_key))
        {
            operation.Observer.Warning($"The cache '{Root}' has no room for this repository. Raise {SizeKey}.");
        }
    });

    internal void CountAdded(long bytes) => _addedBytes += bytes;

    private FileStream WaitForLock(Operation operation)
    {
        var started = Stopwatch.GetTimestamp();
        var held = folder.TryLock(_key);
        if (held is null)
        {
            operation.Observer.Verbose("Waiting for another clone that is fetching this repository into the cache.");
        }

        for (; held is null; held = folder.TryLock(_key))
        {
            operation.Cancellation.WaitHandle.WaitOne(PollInterval);
            operation.Cancellation.ThrowIfCancellationRequested();
            if (Stopwatch.GetElapsedTime(started) > MaxWait)
            {
                throw new IOException("Another process has held this repository's entry for an hour. Stop it.");
            }
        }

        try
        {
            // A write sets the file's time, which only its owner may do in any other way.
            held.WriteByte((byte)'\n');
            return held;
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }
}
