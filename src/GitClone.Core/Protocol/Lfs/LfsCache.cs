using System.Security.Cryptography;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>
/// The LFS objects of a repository, where git-lfs keeps them: lfs/objects/ab/cd/abcd…. An object is used only after its
/// hash has been checked.
/// </summary>
internal sealed class LfsCache(string gitDirectory, GitConfig config, CancellationToken cancellation)
{
    private readonly string _objects =
        Path.Join(
            Path.Combine(gitDirectory, config.Get("lfs.storage") is { Length: > 0 } own ? own : "lfs"), "objects");

    private readonly string _drafts = Path.Join(gitDirectory, "lfs", "incomplete");

    /// <summary>The objects that refs/kept needs, in lfs/kept, where 'git lfs prune' does not look.</summary>
    public LfsCache Kept() => new(gitDirectory, new GitConfig([new("lfs.storage", "lfs/kept")]), cancellation);

    /// <summary>The caches of the repositories that this one borrows git objects from.</summary>
    public IEnumerable<LfsCache> Alternates() => Storage.Alternates.Read(Path.Join(gitDirectory, "objects"))
        .Select(objects => new LfsCache(Path.GetFullPath("..", objects), GitConfig.Empty, cancellation));

    public string Location => _objects;

    /// <summary>The objects that are stored, by their names and sizes. None is checked.</summary>
    public IEnumerable<LfsPointer> List() => Directory.Exists(_objects)
        ? new DirectoryInfo(_objects).EnumerateFiles("*", SearchOption.AllDirectories)
            .Where(file => LfsPointer.IsOid(file.Name)).Select(file => new LfsPointer(file.Name, file.Length))
        : [];

    public string PathOf(LfsPointer pointer) => Path.Join(_objects, pointer.Oid[..2], pointer.Oid[2..4], pointer.Oid);

    public bool Has(LfsPointer pointer) => pointer.Size == 0 || IsWhole(PathOf(pointer), pointer);

    public bool IsContentOf(LfsPointer pointer, Stream content)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        if (content.Length == pointer.Size)
        {
            Pump(content, hash.AppendData);
        }

        return content.Length == pointer.Size &&
            Convert.ToHexString(hash.GetHashAndReset()).Equals(pointer.Oid, StringComparison.OrdinalIgnoreCase);
    }

    public void CopyTo(LfsPointer pointer, ContentSink sink)
    {
        using var content = pointer.Size == 0 ? Stream.Null : Open(PathOf(pointer));
        Pump(content, sink);
    }

    /// <summary>The path to download this object to. An unfinished download there is continued.</summary>
    public string DraftOf(LfsPointer pointer) => Path.Join(Directory.CreateDirectory(_drafts).FullName, pointer.Oid);

    /// <summary>Finishes the work of a run that was killed between downloading the object and storing it.</summary>
    public bool TryAdoptLeftover(LfsPointer pointer) =>
        File.Exists(Path.Join(_drafts, pointer.Oid)) && TryAdopt(pointer);

    /// <summary>
    /// Deletes what earlier runs left of objects that are no longer needed. The files of a running git-lfs have other
    /// names, and stay.
    /// </summary>
    public void DeleteDrafts(Func<string, bool> isStillWanted)
    {
        foreach (var path in Directory.Exists(_drafts) ? Directory.GetFiles(_drafts) : [])
        {
            var oid = Path.GetFileNameWithoutExtension(path);
            if (Path.GetExtension(path) is "" or ".part" && LfsPointer.IsOid(oid) && !isStillWanted(oid))
            {
                NativeFiles.DeleteFile(path);
            }
        }
    }

    /// <summary>Moves the downloaded file into the cache if its hash is right, and deletes it otherwise.</summary>
    /// <param name="isLink">The file is also someone else's, so its time must stay as it is.</param>
    public bool TryAdopt(LfsPointer pointer, bool isLink = false)
    {
        var draft = DraftOf(pointer);
        if (!IsWhole(draft, pointer))
        {
            NativeFiles.DeleteFile(draft);
            return false;
        }

        if (!isLink)
        {
            OwnFiles.Mark(draft);
        }

        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(pointer))!);
        NativeFiles.Move(draft, PathOf(pointer), overwrite: true);
        return true;
    }

    public bool TryCopyFrom(LfsCache source, LfsPointer pointer, bool mayLink = false)
    {
        // Only a regular file of the right size is read. A link, a pipe or a device is never opened.
        var file = new FileInfo(source.PathOf(pointer));
        if (!file.Exists || file.LinkTarget is not null || file.Length != pointer.Size)
        {
            return false;
        }

        NativeFiles.DeleteTree(DraftOf(pointer));
        var isLink = mayLink && NativeFiles.TryHardLink(file.FullName, DraftOf(pointer));
        if (!isLink)
        {
            using var draft = File.Create(DraftOf(pointer));
            source.CopyTo(pointer, draft.Write);
        }

        return TryAdopt(pointer, isLink);
    }

    private static FileStream Open(string path) =>
        new(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, bufferSize: 0);

    private bool IsWhole(string path, LfsPointer pointer)
    {
        using var content = File.Exists(path) ? Open(path) : null;
        return content is not null && IsContentOf(pointer, content);
    }

    private void Pump(Stream content, ContentSink sink)
    {
        var buffer = System.Buffers.ArrayPool<byte>.Shared.Rent(256 * 1024);
        while (content.Read(buffer) is > 0 and var count)
        {
            cancellation.ThrowIfCancellationRequested();
            sink(buffer.AsSpan(0, count));
        }

        System.Buffers.ArrayPool<byte>.Shared.Return(buffer);
    }
}
