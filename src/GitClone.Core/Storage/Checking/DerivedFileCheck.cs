using System.Buffers.Binary;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Storage.Checking;

/// <summary>Checks the files that git derives from the objects: commit-graphs and multi-pack-indexes.</summary>
internal static class DerivedFileCheck
{
    private const int GraphHeaderLength = 8;
    private const int RowLength = 12;

    /// <summary>Whether the file ends with the checksum of its content. One that can't be read does not.</summary>
    public static bool IsIntact(string path, ObjectFormat format, CancellationToken cancellation)
    {
        try
        {
            return PlainFile.LengthOf(path) > 0 && ChecksummedFile.IsIntact(path, format, cancellation);
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return false;
        }
    }

    public static IEnumerable<Problem> OfCommitGraphs(
        string objectsDirectory, IObjectSource objects, CancellationToken cancellation)
    {
        var single = Path.Join(objectsDirectory, "info", "commit-graph");
        var chain = Path.Join(objectsDirectory, "info", "commit-graphs", "commit-graph-chain");
        foreach (var path in Layers(single, chain, id => $"graph-{id}.graph"))
        {
            // A chain may begin with graphs of an alternate.
            var file = Alternates.Expand([objectsDirectory])
                .Select(directory => Path.Join(directory, Path.GetRelativePath(objectsDirectory, path)))
                .FirstOrDefault(File.Exists) ?? path;
            if (!IsIntact(file, objects.Format, cancellation))
            {
                yield return Problem.InFile(ProblemKind.CommitGraph, file, "is damaged or missing");
            }
            else if (!CommitsIn(file, objects.Format).All(id => objects.Contains(id)))
            {
                yield return Problem.InFile(ProblemKind.CommitGraph, file, "lists commits that are missing");
            }
        }
    }

    public static List<Problem> OfMultiPackIndexes(
        string objectsDirectory, ObjectFormat format, CancellationToken cancellation)
    {
        var folder = Path.Join(objectsDirectory, "pack");
        var single = Path.Join(folder, "multi-pack-index");
        var chain = Path.Join(folder, "multi-pack-index.d", "multi-pack-index-chain");
        var companions = Directory.Exists(folder) ? Directory.GetFiles(folder, "multi-pack-index-*") : [];
        List<Problem> problems =
        [
            .. Layers(single, chain, id => $"multi-pack-index-{id}.midx")
                .Concat(companions.Where(path => Path.GetExtension(path) is ".bitmap" or ".rev"))
                .Where(path => !IsIntact(path, format, cancellation))
                .Select(path => Problem.InFile(ProblemKind.MultiPackIndex, path, "is damaged or missing")),
        ];
        if (problems.Count == 0 && !HasAllPacks(folder))
        {
            var path = File.Exists(single) ? single : chain;
            problems.Add(Problem.InFile(ProblemKind.MultiPackIndex, path, "lists packs that are missing"));
        }

        return problems;
    }

    private static bool HasAllPacks(string folder)
    {
        try
        {
            return MultiPackIndex.IndexNames(folder).Select(name => Path.Join(folder, name))
                .All(index => File.Exists(index) && File.Exists(Path.ChangeExtension(index, ".pack")));
        }
        catch (CloneException)
        {
            return false;
        }
    }

    /// <summary>A chain that is no list of ids is given in place of its layers, and then fails as one.</summary>
    private static List<string> Layers(string single, string chain, Func<string, string> nameOf)
    {
        List<string> paths = File.Exists(single) ? [single] : [];
        if (File.Exists(chain))
        {
            var text = new ByteString(PlainFile.Read(chain)).ToString();
            var lines = text.TrimEnd('\n').Split('\n');
            paths.AddRange(text.EndsWith('\n') && Array.TrueForAll(lines, line => ObjectId.TryParse(line, out _))
                ? lines.Select(line => Path.Join(Path.GetDirectoryName(chain), nameOf(line)))
                : [chain]);
        }

        return paths;
    }

    // The header is followed by a table of chunks, each with a name and an offset. The chunk OIDL holds the ids.
    private static IEnumerable<ObjectId> CommitsIn(string path, ObjectFormat format)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, PackFile.Sharing);
        var table = new byte[GraphHeaderLength + (RowLength * (byte.MaxValue + 1))];
        file.ReadAtLeast(table, table.Length, throwOnEndOfStream: false);
        var row = Enumerable.Range(0, table[6]).Select(chunk => GraphHeaderLength + (chunk * RowLength))
            .FirstOrDefault(at => table.AsSpan(at).StartsWith("OIDL"u8));
        if (row == 0)
        {
            yield break;
        }

        var end = Math.Clamp(BinaryPrimitives.ReadInt64BigEndian(table.AsSpan(row + RowLength + 4)), 0, file.Length);
        file.Position = Math.Clamp(BinaryPrimitives.ReadInt64BigEndian(table.AsSpan(row + 4)), 0, end);
        var id = new byte[format.IdLength()];
        for (var count = (end - file.Position) / id.Length; count > 0; count--)
        {
            file.ReadExactly(id);
            yield return new ObjectId(id);
        }
    }
}
