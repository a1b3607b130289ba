using System.Buffers.Binary;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs;

namespace GitClone.Core.Storage.Repacking;

/// <summary>Finds out whether a stored pack is damaged.</summary>
internal static class PackDamage
{
    /// <summary>
    /// Whether the pack begins and ends as its index says. That shows most files that a crash has cut.
    /// </summary>
    public static bool MatchesItsIndex(string path, ObjectFormat format) => Holds(() =>
    {
        try
        {
            using var pack = new OpenPacks(format).Open(path);
            var (header, trailer) = (new byte[PackFile.HeaderLength], new byte[format.IdLength()]);
            return pack.Length >= header.Length + trailer.Length && pack.Read(header, 0) > 0 &&
                header.AsSpan().StartsWith(PackFile.Signature) &&
                BinaryPrimitives.ReadUInt32BigEndian(header.AsSpan(8)) >= pack.Index.Count &&
                pack.Read(trailer, pack.Length - trailer.Length) > 0 && pack.Index.PackChecksum.SequenceEqual(trailer);
        }
        catch (FileNotFoundException)
        {
            // git has just replaced it.
            return true;
        }
    });

    /// <summary>Whether the pack and its index match their checksums, and belong together.</summary>
    public static bool HasSoundChecksums(string path, ObjectFormat format, CancellationToken cancellation) =>
        MatchesItsIndex(path, format) && ChecksummedFile.IsIntact(path, format, cancellation) &&
        ChecksummedFile.IsIntact(PackFile.IndexPath(path), format, cancellation);

    /// <summary>Whether every object can be read and has the id that the index gives it. This is slow.</summary>
    public static bool HasSoundObjects(
        string path, ObjectFormat format, string spillFolder, CancellationToken cancellation) => Holds(() =>
    {
        using var pack = new OpenPacks(format).Open(path);
        using var reader = new PackedObjects(format, null, cancellation) { Packs = [pack], SpillFolder = spillFolder }
            .OpenReader();
        return Enumerable.Range(0, pack.Index.Count).OrderBy(pack.Index.OffsetAt).Select(pack.Index.IdAt).All(id =>
        {
            var isListed = reader.TryReadHeader(id, out var kind, out var size);
            using var hasher = ObjectHashing.StartStream(format, kind, size);
            return isListed && reader.TryStream(id, hasher.Append) && hasher.Finish() == id;
        });
    });

    private static bool Holds(Func<bool> check)
    {
        try
        {
            return check();
        }
        catch (CloneException error) when (error.Id is ErrorId.CorruptData or ErrorId.UnsafeContent)
        {
            return false;
        }
    }
}
