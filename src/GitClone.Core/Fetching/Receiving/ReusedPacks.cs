using GitClone.Core.Objects;
using GitClone.Core.Packs;

namespace GitClone.Core.Fetching.Receiving;

/// <summary>The packs of the cache that go into the object store as they are.</summary>
internal sealed class ReusedPacks(ObjectFormat format)
{
    private readonly List<Pack> _packs = [];

    public IReadOnlyList<Pack> All => _packs;

    /// <summary>Takes these in place of any that were named before.</summary>
    public void Keep(List<string> paths)
    {
        Clear();
        paths.ForEach(path => _packs.Add(new(path, PackIndex.Open(PackFile.IndexPath(path), format))));
    }

    public bool Contains(in ObjectId id)
    {
        foreach (var (_, index) in _packs)
        {
            if (index.Find(id) >= 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Closes their indexes.</summary>
    public void Clear()
    {
        _packs.ForEach(pack => pack.Index.Dispose());
        _packs.Clear();
    }

    internal sealed record Pack(string Path, PackIndex Index);
}
