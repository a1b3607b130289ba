using System.Globalization;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Fetching.Receiving;

/// <summary>
/// The files of the quarantine, which outlive a run. Packs are named 1.partial, 2.partial and so on, and a thin one
/// has its bases in lower numbers or in the repository. Downloads and loose objects have a folder each.
/// </summary>
internal sealed class QuarantineFolder
{
    private const string Extension = ".partial";

    private readonly string _path;
    private readonly long _downloadedAtStart;
    private int _lastNumber = -1;
    private bool _hasReceivedObjects;

    public QuarantineFolder(string path)
    {
        _path = path;
        _downloadedAtStart = DownloadedBytes();
    }

    public string Location => _path;

    public string Downloads => Directory.CreateDirectory(Path.Join(_path, "downloads")).FullName;

    public string LooseObjects => Path.Join(_path, "objects");

    /// <summary>This run received something that the next one need not fetch again.</summary>
    public bool HasNewData => _hasReceivedObjects || DownloadedBytes() > _downloadedAtStart;

    public bool IsEmpty => Packs().Length == 0 && DownloadedBytes() == 0 && !Directory.Exists(LooseObjects);

    public static long BytesUnder(string directory) => Directory.Exists(directory)
        ? new DirectoryInfo(directory).EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length)
        : 0;

    public static void DeletePack(string path)
    {
        NativeFiles.DeleteFile(PackFile.IndexPath(path));
        NativeFiles.DeleteFile(path);
    }

    public void NoteReceivedObjects() => _hasReceivedObjects = true;

    public long DownloadedBytes() => BytesUnder(Path.Join(_path, "downloads"));

    public string[] Packs()
    {
        var paths = Directory.Exists(_path) ? Directory.GetFiles(_path, "*" + Extension) : [];
        Array.Sort(paths, (left, right) => NumberOf(left).CompareTo(NumberOf(right)));
        return paths;
    }

    public string NextPackPath()
    {
        _lastNumber = 1 + (_lastNumber >= 0 ? _lastNumber : Packs() is [.., var last] ? NumberOf(last) : 0);

        // A kill may have left an index that is a hard link into the cache, and must not be written through.
        NativeFiles.DeleteFile(PackFile.IndexPath(PathOf(_lastNumber)));
        return PathOf(_lastNumber);
    }

    public string MoveIn(string path)
    {
        var destination = NextPackPath();
        NativeFiles.Move(path, destination);
        return destination;
    }

    /// <summary>
    /// Takes damaged packs out of an unfinished clone's object store, so that their whole objects can be salvaged.
    /// They may hold the bases of thin packs, so they get the lowest numbers.
    /// </summary>
    public void TakeBackDamagedPacks(Repository repository, Operation operation)
    {
        foreach (var pack in StoredPacks.FindDamaged(repository.ObjectsDirectory, repository.Format, operation))
        {
            NativeFiles.Move(pack, PathOf((Packs() is [var first, ..] ? NumberOf(first) : 0) - 1));
            PackFolder.Delete(pack);
        }
    }

    /// <summary>
    /// Removes the index that a run left in the object store if it was killed while installing a pack.
    /// </summary>
    public void UndoUnfinishedInstalls(string packDirectory, ObjectFormat format)
    {
        Span<byte> checksum = stackalloc byte[format.IdLength()];
        foreach (var path in Packs())
        {
            using var file = File.OpenHandle(path, share: PackFile.Sharing);
            RandomAccess.Read(file, checksum, Math.Max(0, RandomAccess.GetLength(file) - checksum.Length));
            var installed = PackFolder.PathOf(packDirectory, new ObjectId(checksum));
            if (Directory.Exists(packDirectory) && !File.Exists(installed))
            {
                PackFolder.Delete(installed);
            }
        }
    }

    /// <summary>Deletes the packs and loose objects. Downloads stay until the run has finished.</summary>
    public void Clear()
    {
        Array.ForEach(Packs(), DeletePack);
        NativeFiles.DeleteTree(LooseObjects);
    }

    private static int NumberOf(string path) =>
        int.TryParse(Path.GetFileNameWithoutExtension(path), CultureInfo.InvariantCulture, out var number) ? number : 0;

    private string PathOf(int number) => Path.Join(_path, number.ToString(CultureInfo.InvariantCulture) + Extension);
}
