using System.Globalization;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

/// <summary>git's 'files' format: a file for each ref, over a packed-refs file that holds the rest.</summary>
internal sealed class FileRefStore(string gitDirectory, string commonDirectory, ObjectFormat format, RefFileRules rules)
    : RefStore(format)
{
    private readonly string _packedPath = Path.Join(commonDirectory, "packed-refs");
    private Snapshot? _snapshot;

    protected override RefEntry? ReadStored(ByteString name) =>
        (rules.CanBeFile(name) ? LooseRef.Read(PathOf(name), name) : null) ?? SortedRefs.Find(Packed().Refs, name);

    /// <summary>Loose refs are read first, so that none is missed while git packs them.</summary>
    protected override List<RefEntry> ListStored()
    {
        var loose = ListLoose();
        return SortedRefs.Merge(Packed().Refs, loose);
    }

    protected override void Write(
        RefTransaction transaction, List<RefEntry> written, List<RefMove> moves, ReflogPolicy reflog)
    {
        if (transaction.ReplacesAll)
        {
            Clear();
        }

        var existing = ListLoose();
        var loose = ChooseLoose(transaction, written, existing);
        var packed = written.FindAll(entry => SortedRefs.Find(loose, entry.Name) is null);
        RewritePacked(packed, transaction.Deleted, existing);

        ReflogStamp? stamp = null;
        foreach (var move in moves)
        {
            var hasFile = move.Name == RefName.Head || SortedRefs.Find(loose, move.Name) is not null;
            if (hasFile && (reflog.Logs(move.Name) || File.Exists(PathOf(move.Name, "logs"))))
            {
                AppendLog(move, stamp ??= reflog.Stamp(transaction.Message));
            }
        }

        // Backwards, HEAD comes last, and a clone is finished only once it is written.
        for (var at = loose.Count - 1; at >= 0; at--)
        {
            using var file = LockFile.Acquire(Prepare(PathOf(loose[at].Name)));
            file.Commit(LooseRef.Format(loose[at]));
        }
    }

    /// <summary>Makes the folders above a file, and removes an empty one in its place.</summary>
    private static string Prepare(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        if (Directory.Exists(path) && Directory.GetFiles(path, "*", SearchOption.AllDirectories).Length == 0)
        {
            Directory.Delete(path, recursive: true);
        }

        return path;
    }

    private static void Collect(string folder, ByteString prefix, List<RefEntry> refs)
    {
        foreach (var entry in Directory.Exists(folder) ? new DirectoryInfo(folder).GetFileSystemInfos() : [])
        {
            var name = prefix + ByteString.FromText("/" + entry.Name);
            if (entry is DirectoryInfo { LinkTarget: null })
            {
                Collect(entry.FullName, name, refs);
            }
            else if (RefName.IsValid(name.Span) && LooseRef.Read(entry.FullName, name) is { } found)
            {
                refs.Add(found);
            }
        }
    }

    private string PathOf(ByteString name, string folder = "") =>
        Path.Join(RefName.BelongsToWorkTree(name) ? gitDirectory : commonDirectory, folder, name.ToString());

    private List<RefEntry> ListLoose()
    {
        var refs = new List<RefEntry>();
        Collect(Path.Join(commonDirectory, "refs"), "refs"u8, refs);
        if (gitDirectory != commonDirectory)
        {
            refs.RemoveAll(entry => RefName.BelongsToWorkTree(entry.Name));
            Collect(Path.Join(gitDirectory, "refs"), "refs"u8, refs);
        }

        return SortedRefs.From(refs);
    }

    private PackedRefs Packed()
    {
        var file = new FileInfo(_packedPath);
        var length = file.Exists ? file.Length : -1;
        if (_snapshot is not { } snapshot || snapshot.Length != length || snapshot.Written != file.LastWriteTimeUtc)
        {
            _snapshot = snapshot = new Snapshot(PackedRefs.Read(_packedPath, Format), length, file.LastWriteTimeUtc);
        }

        return snapshot.Content;
    }

    /// <summary>Only the clone that is being made replaces all refs, so any lock here is that of a killed attempt.</summary>
    private void Clear()
    {
        File.Delete(_packedPath + ".lock");
        File.Delete(_packedPath);
        File.Delete(Path.Join(gitDirectory, "HEAD.lock"));
        NativeFiles.DeleteTree(Path.Join(commonDirectory, "logs"));
        foreach (var path in Directory.GetFileSystemEntries(Path.Join(commonDirectory, "refs")))
        {
            var stays = Path.GetFileName(path) is "heads" or "tags";
            Array.ForEach(stays ? Directory.GetFileSystemEntries(path) : [path], NativeFiles.DeleteTree);
        }
    }

    /// <summary>As in git, logged refs get files, but only where a file can have their name and no other.</summary>
    private List<RefEntry> ChooseLoose(RefTransaction transaction, List<RefEntry> written, List<RefEntry> existing)
    {
        var logged = SortedRefs.From([.. transaction.Logged]);
        var ambiguous = rules.Ambiguous(written, existing, Packed().Refs);
        return written.FindAll(entry =>
        {
            if (entry.Target is not null || entry.Name == RefName.Head)
            {
                return rules.CanBeFile(entry.Name) ? true : throw CloneException.InvalidArgument(
                    $"This system cannot store the symbolic ref '{entry.Name}'. Use -RefFormat Reftable or another name.");
            }

            return SortedRefs.Find(logged, entry.Name) is not null && rules.CanBeFile(entry.Name) &&
                !RefFileRules.WithFolders(entry.Name).Exists(ambiguous.Contains);
        });
    }

    /// <summary>Also removes the files that would hide the change.</summary>
    private void RewritePacked(List<RefEntry> added, IReadOnlyList<ByteString> deleted, List<RefEntry> existing)
    {
        if (added.Count == 0 && deleted.Count == 0)
        {
            return;
        }

        var gone = SortedRefs.From([.. deleted.Select(name => new RefEntry(name, default))]);
        using (var file = LockFile.Acquire(_packedPath))
        {
            var before = PackedRefs.Read(_packedPath, Format);
            before.Refs.RemoveAll(entry => SortedRefs.Find(gone, entry.Name) is not null);
            (before with { Refs = SortedRefs.Merge(before.Refs, added) }).Write(file.Content);
            file.Commit();
            _snapshot = null;
        }

        foreach (var entry in existing)
        {
            if ((SortedRefs.Find(added, entry.Name) ?? SortedRefs.Find(gone, entry.Name)) is not null)
            {
                Remove(entry.Name, "");
            }
        }

        foreach (var entry in gone)
        {
            Remove(entry.Name, "logs");
        }
    }

    /// <summary>Folders that this empties go too, down to refs/heads and its like.</summary>
    private void Remove(ByteString name, string folder)
    {
        var path = PathOf(name, folder);
        if (!rules.CanBeFile(name) || !File.Exists(path))
        {
            return;
        }

        using (LockFile.Acquire(path))
        {
            File.Delete(path);
        }

        for (var level = name.Span.Count((byte)'/'); level > 2; level--)
        {
            path = Path.GetDirectoryName(path)!;
            if (Directory.EnumerateFileSystemEntries(path).Any())
            {
                break;
            }

            Directory.Delete(path);
        }
    }

    private void AppendLog(RefMove move, ReflogStamp stamp)
    {
        var line = string.Create(
            CultureInfo.InvariantCulture,
            $"{move.From.ToString()} {move.To.ToString()} {stamp.Name} <{stamp.Email}> {stamp.Time} {stamp.Zone:+0000;-0000}\t{stamp.Message}");
        using var log = new FileStream(
            Prepare(PathOf(move.Name, "logs")), FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        log.Write(ByteString.FromText(line.TrimEnd('\t') + "\n").Span);
    }

    private sealed record Snapshot(PackedRefs Content, long Length, DateTime Written);
}
