using System.IO.Compression;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>Adds loose objects to a repository, each flushed to disk before it gets its name.</summary>
/// <param name="existing">Objects that it has are not written again.</param>
internal sealed class LooseObjectWriter(string objectsDirectory, IObjectSource existing)
{
    private readonly HashSet<ObjectId> _written = [];

    // One run at a time works on a clone, so a fixed name serves, and the next run replaces what a killed one left.
    private readonly string _temporary = Path.Join(objectsDirectory, "tmp_obj_gitclone");

    public ObjectId Write(ObjectKind kind, byte[] content)
    {
        var id = ObjectHashing.Compute(existing.Format, kind, content);
        TryWrite(id, kind, content.Length, sink => sink(content));
        return id;
    }

    /// <summary>Streams an object. False, with nothing stored, where the content no longer has this id.</summary>
    public bool TryWrite(ObjectId id, ObjectKind kind, long size, Action<ContentSink> content)
    {
        if (_written.Contains(id) || existing.Contains(id))
        {
            return true;
        }

        try
        {
            NativeFiles.DeleteFile(_temporary);
            if (WriteTemporary(kind, size, content) != id)
            {
                return false;
            }

            var path = LooseObjects.PathOf(objectsDirectory, id);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            OwnFiles.Mark(_temporary);
            NativeFiles.MakeReadOnly(_temporary);
            NativeFiles.Move(_temporary, path, overwrite: true);
            return _written.Add(id);
        }
        finally
        {
            if (!_written.Contains(id))
            {
                NativeFiles.DeleteFile(_temporary);
            }
        }
    }

    private ObjectId? WriteTemporary(ObjectKind kind, long size, Action<ContentSink> content)
    {
        using var hasher = ObjectHashing.StartStream(existing.Format, kind, size);
        using var file = new FileStream(_temporary, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0);
        var left = size;
        using (var deflated = new ZLibStream(file, CompressionLevel.Fastest, leaveOpen: true))
        {
            Span<byte> header = stackalloc byte[32];
            deflated.Write(header[..ObjectHeader.Write(header, kind, size)]);
            content(piece =>
            {
                left -= piece.Length;
                hasher.Append(left >= 0 ? piece : []);
                deflated.Write(piece);
            });
        }

        file.Flush(flushToDisk: true);
        return left == 0 ? hasher.Finish() : null;
    }
}
