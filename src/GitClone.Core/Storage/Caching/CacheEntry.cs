namespace GitClone.Core.Storage.Caching;

/// <summary>A repository's folder in the cache, which no other clone touches until this is disposed.</summary>
internal sealed class CacheEntry(RepositoryCache cache, string location, FileStream held, Operation operation)
    : IDisposable
{
    public const string LfsName = "lfs";

    public string Location => location;

    public void CountAdded(long bytes) => cache.CountAdded(bytes);

    /// <summary>Adds to the cache. The clone is complete without that, so a failure is a warning.</summary>
    public void TryUpdate(Action work) => cache.Attempt("could not be updated", operation, work);

    public void WarnOfDamage(string what) => operation.Observer.Warning(
        $"The cache '{cache.Root}' was damaged: {what}. What it lacks now is downloaded again.");

    public void Dispose() => held.Dispose();
}
