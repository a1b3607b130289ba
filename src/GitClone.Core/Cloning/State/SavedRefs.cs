using System.Collections.Concurrent;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// What one clone's run and those of all its submodules have saved under refs/kept. A superproject saves work in a
/// submodule before that has a run of its own, whose retention must spare it.
/// </summary>
internal sealed class SavedRefs
{
    // A submodule's git directory can move during the run, so a ref is known by its name and id alone.
    private readonly ConcurrentQueue<RefEntry> _refs = [];

    public void Add(RefEntry kept) => _refs.Enqueue(kept);

    public IEnumerable<ByteString> NamesIn(IRefStore refs) =>
        refs.ReadAll().Select(entry => new RefEntry(entry.Name, entry.Id)).Intersect(_refs).Select(entry => entry.Name);
}
