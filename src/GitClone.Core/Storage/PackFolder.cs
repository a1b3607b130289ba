using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

internal sealed record InstalledPack(string Path, ObjectId Checksum);

/// <summary>
/// Adds packs to objects/pack and deletes them. The index is the first file to come and the last to go. So a kill can
/// leave only an index without a pack, which git ignores and which holds no object.
/// </summary>
internal static class PackFolder
{
    private static readonly string[] CompanionExtensions = [".bitmap", ".rev", ".mtimes", ".promisor", ".idx"];

    public static string PathOf(string packDirectory, ObjectId checksum) =>
        Path.Join(packDirectory, $"pack-{checksum}.pack");

    /// <summary>The packs of an objects folder, with an index or without.</summary>
    public static string[] List(string objectsDirectory) => Path.Join(objectsDirectory, "pack") is var folder &&
        Directory.Exists(folder) ? Directory.GetFiles(folder, "*.pack") : [];

    /// <summary>Gives a pack and its index second names, or copies them where that is not possible.</summary>
    public static void LinkOrCopy(string from, string to, CancellationToken cancellation)
    {
        foreach (var (source, destination) in new[] { (PackFile.IndexPath(from), PackFile.IndexPath(to)), (from, to) })
        {
            if (!NativeFiles.TryHardLink(source, destination))
            {
                FileCopy.Run(new FileInfo(source), destination, FileCopy.ReadOnly, cancellation);
                OwnFiles.Mark(destination);
            }
        }
    }

    /// <summary>Moves a pack and its index to where git finds them, and returns the pack's new path.</summary>
    public static string Install(string packPath, ObjectId checksum, string packDirectory, bool isPromisor)
    {
        var path = PathOf(Directory.CreateDirectory(packDirectory).FullName, checksum);
        var isThere = File.Exists(path) && File.Exists(PackFile.IndexPath(path));
        MoveIn(PackFile.IndexPath(packPath), PackFile.IndexPath(path));
        if (isPromisor && Path.ChangeExtension(path, ".promisor") is var marker && !File.Exists(marker))
        {
            File.WriteAllBytes(marker, []);
        }

        MoveIn(packPath, path);
        return path;

        // The name is the checksum of the content, so a pack that is there already is the same.
        void MoveIn(string from, string to)
        {
            if (isThere)
            {
                NativeFiles.DeleteFile(from);
                return;
            }

            NativeFiles.Move(from, to, overwrite: true);
            NativeFiles.MakeReadOnly(to);
        }
    }

    /// <summary>Deletes a pack, if it is there, and the files that describe it.</summary>
    public static void Delete(string packPath)
    {
        NativeFiles.DeleteFile(packPath);
        DeleteCompanions(packPath);
    }

    /// <summary>Deletes the index of a pack that is gone, and the other files that described it.</summary>
    public static void DeleteCompanions(string packPath)
    {
        foreach (var path in CompanionExtensions.Select(end => Path.ChangeExtension(packPath, end)).Where(File.Exists))
        {
            NativeFiles.DeleteFile(path);
        }
    }

    /// <summary>Updates objects/info/packs, the list for clients of a dumb server, if it exists.</summary>
    public static void UpdateInfo(string packDirectory)
    {
        var info = Path.Join(Path.GetDirectoryName(packDirectory), "info", "packs");
        if (!File.Exists(info))
        {
            return;
        }

        var lines = Directory.GetFiles(packDirectory, "*.pack")
            .Where(path => File.Exists(PackFile.IndexPath(path)))
            .Select(path => $"P {Path.GetFileName(path)}")
            .Order(StringComparer.Ordinal)
            .ToList();
        var listed = Encoding.UTF8.GetString(PlainFile.Read(info)).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        if (!listed.Order(StringComparer.Ordinal).SequenceEqual(lines))
        {
            AtomicFile.Write(info, Encoding.UTF8.GetBytes(string.Join('\n', [.. lines, "", ""])));
        }
    }
}
