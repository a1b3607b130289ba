using System.Buffers.Binary;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Checking;

/// <summary>Hashes the objects of one pack, and compares its index and its other companions with the result.</summary>
internal sealed class PackCheck(string path, IndexingOptions options, Operation operation)
{
    private const int ReverseHeaderLength = 12;

    private readonly string _indexPath = PackFile.IndexPath(path);

    public string Path => path;

    public List<Problem> Problems { get; } = [];

    /// <summary>What the pack names and does not hold. Null where it could not be read to its end.</summary>
    public List<Link>? Links { get; private set; }

    /// <summary>Objects can be looked up in the index, though some of them may be damaged.</summary>
    public bool HasUsableIndex { get; private set; }

    public bool IsPromisor => File.Exists(System.IO.Path.ChangeExtension(path, ".promisor"));

    public PackCheck Run()
    {
        using var index = TryOpenIndex();
        var isIndexIntact = index is not null && IsIntact(_indexPath);
        var scanned = TryScan(PackIndexer.Verify, options);
        Links = scanned?.Links;
        var isPackSound = scanned is not null;
        if (scanned is null)
        {
            // An object that can't be parsed also ends the first scan, though the file is as it was written.
            var malformed = new MalformedObjects();
            scanned = TryScan(PackIndexer.Survey, options with { Listener = malformed });
            isPackSound = malformed.Problems.Count > 0 && IsIntact(path);
            Problems.AddRange(malformed.Problems);
        }

        var unreadable = index is null ? null : FindUnreadable(index, scanned);
        HasUsableIndex = unreadable is not null && scanned is not null;
        var fitsPack = unreadable is [] && index!.Count == scanned?.Count &&
            (scanned.Checksum is not { } checksum || index.PackChecksum.SequenceEqual(checksum.Bytes));
        if (!isPackSound)
        {
            var extent = unreadable is [_, ..] ? $", with {unreadable.Count} of {index!.Count} objects lost" : "";
            Problems.Add(Problem.InFile(ProblemKind.Pack, path, "is damaged" + extent) with { Ids = unreadable ?? [] });
        }

        if (!isIndexIntact || unreadable is null || (isPackSound && !fitsPack))
        {
            var problem = Problem.InFile(ProblemKind.PackIndex, _indexPath, "is damaged, or is not that of its pack");
            Problems.Add(problem with { Ids = isPackSound ? unreadable ?? [] : [] });
        }

        CheckCompanion(".rev", ProblemKind.ReverseIndex, file => !isIndexIntact || IsInPackOrder(file, index!));
        CheckCompanion(".bitmap", ProblemKind.Bitmap, _ => true);
        CheckCompanion(".mtimes", ProblemKind.PackTimes, _ => true);
        return this;
    }

    /// <summary>The listed objects that the pack does not hold there. Null if the index can't be searched.</summary>
    private List<ObjectId>? FindUnreadable(PackIndex index, ScannedPack? scanned)
    {
        List<ObjectId> ids = [];
        try
        {
            for (var position = 0; position < index.Count; position++)
            {
                operation.Cancellation.ThrowIfCancellationRequested();
                var id = index.IdAt(position);
                if (scanned?.Holds(id, index.OffsetAt(position), index.CrcAt(position)) != true || index.Find(id) < 0)
                {
                    ids.Add(id);
                }
            }

            return ids;
        }
        catch (CloneException)
        {
            return null;
        }
    }

    // A reverse index is "RIDX", a version, the hash function, and the index's positions in the order of their offsets.
    private bool IsInPackOrder(string file, PackIndex index)
    {
        if (PlainFile.LengthOf(file) != ReverseHeaderLength + (4L * index.Count) + (2 * options.Format.IdLength()))
        {
            return false;
        }

        var content = PlainFile.Read(file).AsSpan();
        long previous = 0;
        for (var number = 0; number < index.Count; number++)
        {
            var position = BinaryPrimitives.ReadUInt32BigEndian(content[(ReverseHeaderLength + (4 * number))..]);
            if (position >= index.Count || index.OffsetAt((int)position) <= previous)
            {
                return false;
            }

            previous = index.OffsetAt((int)position);
        }

        return content.StartsWith("RIDX"u8);
    }

    private void CheckCompanion(string extension, ProblemKind kind, Predicate<string> isRight)
    {
        var file = System.IO.Path.ChangeExtension(path, extension);
        if (File.Exists(file) && !(IsIntact(file) && isRight(file)))
        {
            Problems.Add(Problem.InFile(kind, file, "is damaged"));
        }
    }

    private bool IsIntact(string file) => DerivedFileCheck.IsIntact(file, options.Format, operation.Cancellation);

    private PackIndex? TryOpenIndex()
    {
        try
        {
            return PlainFile.LengthOf(_indexPath) > 0 ? PackIndex.Open(_indexPath, options.Format) : null;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return null;
        }
    }

    private ScannedPack? TryScan(Func<string, IndexingOptions, Operation, ScannedPack> scan, IndexingOptions how)
    {
        try
        {
            return PlainFile.LengthOf(path) > 0 ? scan(path, how, operation) : null;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return null;
        }
    }
}
