using GitClone.Core.Objects;

namespace GitClone.Core.Packs;

/// <summary>Opens any number of packs with a bounded number of file descriptors.</summary>
internal sealed class OpenPacks(ObjectFormat format)
{
    public const int MaxDescriptors = 32;

    private const int MaxOpenIndexes = 32;

    private readonly List<PackFile> _withDescriptor = [];
    private int _openIndexes;

    /// <summary>While there is room, the file is opened at once. It then stays readable if git deletes it.</summary>
    public PackFile Open(string path)
    {
        var index = PackIndex.Open(PackFile.IndexPath(path), format, _openIndexes < MaxOpenIndexes);
        Interlocked.Add(ref _openIndexes, index.IsOpen ? 1 : 0);
        var pack = new PackFile(path, index, this);
        try
        {
            if (_withDescriptor.Count < MaxDescriptors)
            {
                pack.Open();
            }

            return pack;
        }
        catch
        {
            pack.Dispose();
            throw;
        }
    }

    /// <summary>Closes the pack that has been open longest, if there are too many. The caller locks this.</summary>
    public void Opened(PackFile pack)
    {
        _withDescriptor.Add(pack);
        if (_withDescriptor.Count > MaxDescriptors)
        {
            _withDescriptor[0].Close();
        }
    }

    public void Closed(PackFile pack) => _withDescriptor.Remove(pack);

    public void Release(PackIndex index)
    {
        Interlocked.Add(ref _openIndexes, index.IsOpen ? -1 : 0);
        index.Dispose();
    }
}
