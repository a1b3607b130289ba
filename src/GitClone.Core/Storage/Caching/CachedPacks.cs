using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Storage.Caching;

/// <summary>
/// The packs of a cache entry, for reading. Every object in them was hashed when it arrived, and every pack stands
/// alone, so damage to one costs only its own objects.
/// </summary>
internal sealed class CachedPacks(CacheEntry entry, ObjectFormat format, Operation operation)
{
    private readonly HashSet<string> _sound = [];

    public string Location { get; } = Path.Join(entry.Location, format.GitName());

    public string ObjectsDirectory => Path.Join(Location, "objects");

    public string PackDirectory => Path.Join(ObjectsDirectory, "pack");

    public string ScratchDirectory => Path.Join(Location, "scratch");

    public ObjectFormat Format => format;

    public CacheManifest Manifest { get; private set; } = CacheManifest.Empty;

    public string PathOf(ObjectId checksum) => PackFolder.PathOf(PackDirectory, checksum);

    public List<string> Paths() =>
        Directory.Exists(PackDirectory) ? [.. Directory.GetFiles(PackDirectory, "pack-*.pack").Order()] : [];

    /// <summary>Reads the manifest, and removes what a killed run has left.</summary>
    public void Open()
    {
        NativeFiles.DeleteTree(ScratchDirectory);
        var whole = Paths().Where(path => File.Exists(PackFile.IndexPath(path)))
            .SelectMany(path => (string[])[path, PackFile.IndexPath(path)]);
        foreach (var path in Directory.GetFileSystemEntries(Directory.CreateDirectory(PackDirectory).FullName)
            .Except(whole.ToList()))
        {
            CacheEviction.TryUnlessInUse(() => NativeFiles.DeleteTree(path));
        }

        var manifest = CacheManifest.Read(Location, format);
        Manifest = manifest ?? CacheManifest.Empty;
        if (manifest is null || !Manifest.Increments.TrueForAll(IsThere))
        {
            entry.WarnOfDamage(manifest is null ? "a manifest did not match its checksum" : "a pack was missing");
            ForgetBrokenIncrements();
        }
    }

    /// <summary>Whether the pack and its index match their checksums. Each is read once.</summary>
    public bool IsSound(string path)
    {
        operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying));
        try
        {
            return _sound.Contains(path) ||
                (PackDamage.HasSoundChecksums(path, format, operation.Cancellation) && _sound.Add(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>False if no pack is damaged. None may be open.</summary>
    public bool DropDamaged()
    {
        var damaged = Paths().FindAll(path => !IsSound(path));
        if (damaged.Count > 0)
        {
            entry.WarnOfDamage($"'{Path.GetFileName(damaged[0])}' did not match its checksum");
            Drop(damaged);
        }

        return damaged.Count > 0;
    }

    public void Drop(List<string> paths)
    {
        paths.ForEach(PackFolder.Delete);
        _sound.ExceptWith(paths);
        ForgetBrokenIncrements();
    }

    public void Save(CacheManifest manifest)
    {
        manifest.Write(Location);
        Manifest = manifest;
    }

    private bool IsThere(CacheIncrement increment) =>
        increment.Packs.TrueForAll(checksum => File.Exists(PathOf(checksum)));

    private void ForgetBrokenIncrements()
    {
        var whole = Manifest.Increments.TakeWhile(IsThere).ToList();
        var tips = Manifest.Increments.Skip(whole.Count).SelectMany(increment => increment.Tips);
        Save(new CacheManifest(whole, [.. tips, .. Manifest.OtherTips]));
    }
}
