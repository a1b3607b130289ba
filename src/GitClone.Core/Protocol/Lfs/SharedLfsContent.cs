using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Caching;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>
/// The LFS objects in a repository's entry of -Cache. Each is hashed whenever it is taken. A file's time says when it
/// was last used, and the clones that have a hard link to it share that time.
/// </summary>
internal sealed class SharedLfsContent(CacheEntry entry, LfsCache own, Operation operation)
{
    private readonly LfsCache _shared = new(entry.Location, GitConfig.Empty, operation.Cancellation);

    public bool TryTake(LfsPointer pointer)
    {
        var path = _shared.PathOf(pointer);
        if (!File.Exists(path))
        {
            return false;
        }

        try
        {
            if (own.TryCopyFrom(_shared, pointer, mayLink: true))
            {
                OwnFiles.Touch(path);
                return true;
            }

            // A pointer with a wrong size is no fault of the cache.
            if (!_shared.Has(pointer with { Size = new FileInfo(path).Length }))
            {
                entry.WarnOfDamage($"the LFS object {pointer.Oid} did not match its hash");
            }
        }
        catch (Exception error) when (
            error is IOException or UnauthorizedAccessException && !FileErrors.IsDiskFull(error))
        {
            entry.WarnOfDamage($"the LFS object {pointer.Oid} could not be read");
            NativeFiles.DeleteFile(own.DraftOf(pointer));
        }

        return false;
    }

    public void Store(IEnumerable<LfsPointer> pointers) => entry.TryUpdate(() =>
    {
        _shared.DeleteDrafts(isStillWanted: _ => false);
        foreach (var pointer in pointers.Where(pointer => _shared.TryCopyFrom(own, pointer, mayLink: true)))
        {
            entry.CountAdded(pointer.Size);
            OwnFiles.Touch(_shared.PathOf(pointer));
        }
    });
}
