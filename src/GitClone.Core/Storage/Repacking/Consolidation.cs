using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Packs.Writing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Repacking;

/// <summary>
/// Replaces several packs with one. The new pack is written aside, verified, flushed and installed before the first old
/// one is deleted, so git finds every object at any moment. A kill can at worst leave objects stored twice.
/// </summary>
internal sealed class Consolidation(
    string commonDirectory, ObjectFormat format, string scratchDirectory, Operation operation)
{
    private const string LockName = "gitclone-consolidation";

    /// <summary>Each file that is in use costs a wait, so after this many the rest is left to a later run.</summary>
    private const int MaxFilesInUse = 3;

    private readonly Operation _repacking = operation with { Observer = new RepackingObserver(operation.Observer) };
    private int _filesInUse;

    /// <summary>Whether an object goes into the new pack. By default, all do.</summary>
    public Predicate<ObjectId> Keeps { get; init; } = _ => true;

    /// <summary>Runs between installing the new pack and deleting the old ones. If it throws, they all stay.</summary>
    public Action? BeforeDeleting { get; init; }

    /// <summary>Returns the packs that turned out to be damaged. If there are any, nothing was changed.</summary>
    /// <param name="packs">The largest first. All or none are promisor packs.</param>
    public List<StoredPack> Run(List<StoredPack> packs)
    {
        var cancellation = operation.Cancellation;
        var damaged = packs.FindAll(pack => !PackDamage.HasSoundChecksums(pack.Path, format, cancellation));
        try
        {
            if (damaged.Count == 0)
            {
                Replace(packs, Write(packs));
            }
        }
        catch (CloneException error) when (error.Id != ErrorId.DestinationBusy)
        {
            damaged = packs.FindAll(
                pack => !PackDamage.HasSoundObjects(pack.Path, format, scratchDirectory, cancellation));
            if (damaged.Count == 0)
            {
                throw;
            }
        }

        return damaged;
    }

    /// <summary>Deletes a pack's files, unless Windows refuses because a program is reading them.</summary>
    public void TryDelete(string packPath, Action<string> delete)
    {
        try
        {
            if (_filesInUse < MaxFilesInUse)
            {
                delete(packPath);
            }
        }
        catch (PathRefusedException error) when (error.IsInUse)
        {
            _filesInUse++;
            operation.Observer.Verbose($"Another program is reading '{packPath}', so a later run will delete it.");
        }
    }

    private List<ObjectId> SortedIds(List<PackFile> packs)
    {
        var ids = new List<ObjectId>(packs.Sum(pack => pack.Index.Count));
        packs.ForEach(pack => ids.AddRange(Enumerable.Range(0, pack.Index.Count).Select(pack.Index.IdAt)));
        ids.Sort(ObjectId.Compare);
        var count = 0;
        for (var at = 0; at < ids.Count; at++)
        {
            if ((count == 0 || ids[count - 1] != ids[at]) && Keeps(ids[at]))
            {
                ids[count++] = ids[at];
            }
        }

        ids.RemoveRange(count, ids.Count - count);
        return ids;
    }

    /// <summary>Writes the new pack, hashes all its objects, and checks that none is missing.</summary>
    /// <returns>Null where no object is kept.</returns>
    private IndexedPack? Write(List<StoredPack> packs)
    {
        var path = Path.Join(Directory.CreateDirectory(scratchDirectory).FullName, "consolidated.pack");
        PackFolder.Delete(path);
        var openPacks = new OpenPacks(format);
        var files = new List<PackFile>();
        WrittenPack written;
        try
        {
            packs.ForEach(pack => files.Add(openPacks.Open(pack.Path)));
            var objects = new PackedObjects(format, null, operation.Cancellation)
            {
                Packs = [.. files],
                SpillFolder = scratchDirectory,
            };
            var ids = SortedIds(files);
            if (ids.Count == 0)
            {
                return null;
            }

            using var deltas = new NewDeltas(scratchDirectory, operation.Cancellation);
            DeltaSearch.Run(objects, ids, deltas, _repacking);
            written = PackWriter.Write(objects, ids, path, _repacking, deltas);
        }
        finally
        {
            files.ForEach(file => file.Dispose());
        }

        var options = new IndexingOptions(format) { FlushToDisk = true, ChecksLinks = false };
        return written.VerifyAndIndex(options, _repacking);
    }

    private void Replace(List<StoredPack> packs, IndexedPack? written)
    {
        // Runs in two work trees of one repository must not each delete the pack that the other relies on.
        var packDirectory = Path.GetDirectoryName(packs[0].Path)!;
        using var exclusive = LockFile.Acquire(Path.Join(packDirectory, LockName));
        var path = written is null ? null : Install(written, packs, packDirectory);
        BeforeDeleting?.Invoke();

        // git may have started meanwhile, marked a pack as kept, or put it into a multi-pack-index.
        var deletable = GitActivity.IsRepacking(commonDirectory)
            ? []
            : PackListing.Read(commonDirectory).Packs.ToHashSet();

        // Newer objects name older ones, so in this order a kill is least likely to leave a commit without its files.
        var replaced = packs.Where(pack => pack.Path != path && deletable.Contains(pack));
        foreach (var pack in replaced.OrderByDescending(pack => File.GetLastWriteTimeUtc(pack.Path)))
        {
            TryDelete(pack.Path, PackFolder.Delete);
        }

        operation.Observer.Verbose(written is null
            ? $"Deleted {packs.Count} packs that nothing needs."
            : $"Consolidated {packs.Count} packs into one with {written.Count} objects.");
    }

    private string Install(IndexedPack written, List<StoredPack> packs, string packDirectory)
    {
        OwnFiles.Inherit(written.Path, packs.Select(pack => pack.Path));

        // An earlier run may have installed the same pack. The old ones are deleted only if that copy is sound.
        var path = PackFolder.Install(written.Path, written.Checksum!.Value, packDirectory, packs[0].IsPromisor);
        if (!PackDamage.HasSoundChecksums(path, format, operation.Cancellation))
        {
            throw CloneException.Corrupt($"The pack '{path}' does not match its checksum.");
        }

        PackFolder.UpdateInfo(packDirectory);
        return path;
    }

    /// <summary>Reports copying and indexing as repacking, so that they are not taken for a download.</summary>
    private sealed class RepackingObserver(ICloneObserver inner) : ICloneObserver
    {
        public void Progress(in ProgressReport report) =>
            inner.Progress(new ProgressReport(ClonePhase.Repacking, report.Items, report.TotalItems));

        public void Warning(string message, Remedy remedy) => inner.Warning(message, remedy);

        public void Verbose(string message) => inner.Verbose(message);
    }
}
