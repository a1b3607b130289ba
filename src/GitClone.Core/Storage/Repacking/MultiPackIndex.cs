using System.Buffers.Binary;
using System.Text;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Repacking;

/// <summary>
/// Reads which packs git's multi-pack-index covers. The file is a header of 12 bytes, a table of chunks (id and offset,
/// 12 bytes each), and the chunks. The chunk PNAM holds the names of the packs' indexes, each ending in NUL.
/// </summary>
internal static class MultiPackIndex
{
    private const int RowLength = 12;
    private const int MaxNamesLength = 16 << 20;

    /// <summary>The names in the single file, and in every layer of an incremental index.</summary>
    public static HashSet<string> IndexNames(string packDirectory)
    {
        var layers = Path.Join(packDirectory, "multi-pack-index.d");
        string[] paths =
        [
            Path.Join(packDirectory, "multi-pack-index"),
            .. Directory.Exists(layers) ? Directory.GetFiles(layers, "*.midx") : [],
        ];
        return [.. paths.Where(path => PlainFile.LengthOf(path) > 0).SelectMany(Read)];
    }

    /// <summary>Deletes the index with its bitmap and its layers. git then reads the packs' own indexes.</summary>
    public static void Delete(string packDirectory)
    {
        // git finds the other files through these two, so they go first.
        NativeFiles.DeleteTree(Path.Join(packDirectory, "multi-pack-index"));
        NativeFiles.DeleteTree(Path.Join(packDirectory, "multi-pack-index.d", "multi-pack-index-chain"));
        NativeFiles.DeleteTree(Path.Join(packDirectory, "multi-pack-index.d"));
        Array.ForEach(Directory.GetFiles(packDirectory, "multi-pack-index-*"), NativeFiles.DeleteFile);
    }

    private static string[] Read(string path)
    {
        using var file = File.OpenHandle(path, share: PackFile.Sharing);
        var table = new byte[RowLength * (2 + byte.MaxValue)];
        RandomAccess.Read(file, table, 0);
        var chunks = table.AsSpan().StartsWith("MIDX"u8) && table[4] is 1 or 2 ? table[6] : 0;
        for (var chunk = 1; chunk <= chunks; chunk++)
        {
            var row = table.AsSpan(chunk * RowLength);
            var start = BinaryPrimitives.ReadInt64BigEndian(row[4..]);
            var length = BinaryPrimitives.ReadInt64BigEndian(row[(RowLength + 4)..]) - start;
            if (row.StartsWith("PNAM"u8) && start > 0 && length is >= 0 and <= MaxNamesLength)
            {
                var names = new byte[length];
                RandomAccess.Read(file, names, start);
                return Encoding.UTF8.GetString(names).Split('\0', StringSplitOptions.RemoveEmptyEntries);
            }
        }

        throw new CloneException(
            ErrorId.CorruptData,
            $"'{path}' is damaged or has an unknown format, so the packs that it needs are not known. " +
            "git does not need the file, and it can be deleted.");
    }
}
