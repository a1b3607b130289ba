using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Writing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>
/// An objects folder with its packs, loose objects and alternates. During a fetch it can also hold quarantined objects,
/// which git does not see: those of other repositories, and packs that are cut short, thin or not yet checked.
/// </summary>
internal sealed class ObjectStore : IObjectSource, IDisposable
{
    private readonly LooseObjects _loose;
    private readonly PackedObjects _objects;
    private readonly PackCatalog _catalog;
    private readonly List<string> _quarantinedDirectories = [];
    private readonly List<string> _quarantinedPacks = [];
    private PackFile[] _ownPacks = [];
    private string[] _ownLoose = [];

    public ObjectStore(string directory, ObjectFormat format, CancellationToken cancellation = default)
    {
        Location = directory;
        _catalog = new PackCatalog(format);
        _loose = new LooseObjects(format, cancellation);
        _objects = new PackedObjects(format, _loose, cancellation)
        {
            Reload = Scan,
            MayHaveNewPacks = MayHaveNewPacks,
        };
        try
        {
            Refresh();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Location { get; }

    public string PackDirectory => Path.Combine(Location, "pack");

    public ObjectFormat Format => _objects.Format;

    /// <summary>
    /// Where readers build large objects that are stored as deltas. While it is null or absent they use the system's
    /// folder of temporary files.
    /// </summary>
    public string? SpillFolder
    {
        get => _objects.SpillFolder;
        set => _objects.SpillFolder = value;
    }

    public bool IsEmpty => _objects.Packs.Length == 0 && _loose.Directories.Length == 0;

    public bool HasQuarantine => _quarantinedDirectories.Count + _quarantinedPacks.Count > 0;

    /// <summary>The objects in the packs that are in this folder itself.</summary>
    public long PackedCount => CountIn(PackDirectory);

    /// <summary>The repository or its alternates have objects, apart from those in quarantine.</summary>
    public bool HasStoredObjects => _ownPacks.Length + _ownLoose.Length > 0;

    /// <summary>The objects in those of the store's packs that are in this folder.</summary>
    public long CountIn(string packDirectory) => _objects.Packs
        .Where(pack => Path.GetDirectoryName(pack.Path) == packDirectory).Sum(pack => (long)pack.Index.Count);

    /// <summary>Picks up packs, loose objects and alternates that were added, and closes packs that are gone.</summary>
    public void Refresh()
    {
        Scan();
        _catalog.DisposeAllBut(_objects.Packs);
    }

    public bool Contains(in ObjectId id) => _objects.Contains(id);

    public bool IsPacked(ObjectId id) => _objects.TryLocate(id, out _);

    public bool HasSoundLooseObject(ObjectId id) => _ownLoose.Select(directory => LooseObjects.PathOf(directory, id))
        .Any(path => File.Exists(path) && _loose.HasId(path, id));

    public long PositionOf(in ObjectId id) => _objects.PositionOf(id);

    public IObjectReader OpenReader() => _objects.OpenReader();

    /// <summary>Whether the object is in the repository or its alternates, and not only in quarantine.</summary>
    public bool IsStored(ObjectId id)
    {
        // A fetch asks this about every object, and a lambda would be allocated each time.
        foreach (var pack in _ownPacks)
        {
            if (pack.Index.Find(id) >= 0)
            {
                return true;
            }
        }

        foreach (var directory in _ownLoose)
        {
            if (File.Exists(LooseObjects.PathOf(directory, id)))
            {
                return true;
            }
        }

        return false;
    }

    public void AddQuarantinedDirectory(string objectsDirectory)
    {
        _quarantinedDirectories.Add(objectsDirectory);
        Refresh();
    }

    /// <summary>The pack has an index beside it, and may be thin against all that the store holds by now.</summary>
    public void AddQuarantinedPack(string path)
    {
        lock (_catalog)
        {
            _objects.Packs = [.. _objects.Packs, _catalog.Open(path)];
            _quarantinedPacks.Add(path);
        }
    }

    public void ClearQuarantine()
    {
        _quarantinedDirectories.Clear();
        _quarantinedPacks.Clear();
        Refresh();
    }

    /// <summary>Moves a file in the loose object format into a folder. One with another id is deleted.</summary>
    public void AdoptLoose(in ObjectId id, string path, string objectsDirectory)
    {
        if (!_loose.HasId(path, id))
        {
            NativeFiles.DeleteFile(path);
            throw CloneException.Corrupt($"The file for the object {id} holds something else.");
        }

        var destination = LooseObjects.PathOf(objectsDirectory, id);
        lock (_catalog)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(destination)!);
            NativeFiles.Move(path, destination, overwrite: true);
            if (!_loose.Directories.Contains(objectsDirectory))
            {
                Scan();
            }
        }
    }

    /// <summary>Removes the loose files of this folder that do not hold what their name says.</summary>
    /// <returns>Whether there were any.</returns>
    public bool DropDamagedLooseObjects(string objectsDirectory)
    {
        var hasDropped = false;
        foreach (var (path, id) in LooseObjects.Files(objectsDirectory))
        {
            if (id is null || !_loose.HasId(path, id.Value))
            {
                NativeFiles.DeleteTree(path);
                hasDropped = true;
            }
        }

        return hasDropped;
    }

    /// <summary>A pack, index or loose object that does not match its checksum or id; null if all do.</summary>
    public string? FindDamagedFile() =>
        _ownPacks.SelectMany(pack => new[] { pack.Path, PackFile.IndexPath(pack.Path) })
            .FirstOrDefault(path => !ChecksummedFile.IsIntact(path, Format, _objects.Cancellation)) ??
        _ownLoose.SelectMany(LooseObjects.Files)
            .FirstOrDefault(file => file.Id is { } id && !_loose.HasId(file.Path, id)).Path;

    /// <summary>Writes a self-contained pack of these objects, reusing stored deltas.</summary>
    public WrittenPack WritePack(IEnumerable<ObjectId> ids, string path, Operation operation) =>
        PackWriter.Write(_objects, ids, path, operation);

    public void Dispose()
    {
        _objects.Packs = [];
        _catalog.DisposeAllBut([]);
    }

    private static bool HasLooseObjects(string directory) => LooseObjects.Folders(directory).Any();

    private bool MayHaveNewPacks()
    {
        var hasChanged = Array.Exists(_loose.Directories, _catalog.HasChanged);

        // A scan on another thread notes the folders' times before it publishes their packs, so it must end first.
        lock (_catalog)
        {
            return hasChanged;
        }
    }

    /// <summary>Other threads may be reading, so a pack that is gone stays open until the next refresh.</summary>
    private void Scan()
    {
        lock (_catalog)
        {
            var own = Alternates.Expand([Location]);
            var quarantined = Alternates.Expand(_quarantinedDirectories).FindAll(directory => !own.Contains(directory));
            _ownPacks = [.. own.SelectMany(_catalog.OpenAllIn)];
            PackFile[] packs =
            [
                .. _ownPacks, .. quarantined.SelectMany(_catalog.OpenAllIn), .. _quarantinedPacks.Select(_catalog.Open),
            ];
            _ownLoose = [.. own.FindAll(HasLooseObjects)];
            _loose.Directories = [.. _ownLoose, .. quarantined.FindAll(HasLooseObjects)];
            if (!packs.SequenceEqual(_objects.Packs))
            {
                _objects.Packs = packs;
            }
        }
    }
}
