using System.Buffers.Text;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Compression;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Storage;

/// <summary>Objects in files of their own, objects/xx/rest-of-id: a zlib stream of "kind size\0content".</summary>
internal sealed class LooseObjects(ObjectFormat format, CancellationToken cancellation) : IObjectSource
{
    public ObjectFormat Format { get; } = format;

    /// <summary>The objects folders that have any loose object.</summary>
    public string[] Directories { get; set; } = [];

    public static string PathOf(string directory, in ObjectId id)
    {
        var hex = id.ToString();
        return Path.Combine(directory, hex[..2], hex[2..]);
    }

    public static IEnumerable<string> Folders(string directory) =>
        Directory.Exists(directory) ? Directory.EnumerateDirectories(directory, "??") : [];

    /// <summary>The id is null for a file that is not named like an object.</summary>
    public static IEnumerable<(string Path, ObjectId? Id)> Files(string directory)
    {
        foreach (var path in Folders(directory).SelectMany(Directory.GetFiles))
        {
            var hex = Path.GetFileName(Path.GetDirectoryName(path)) + Path.GetFileName(path);
            yield return (path, ObjectId.TryParse(hex, out var id) ? id : null);
        }
    }

    public bool Contains(in ObjectId id) => Find(id) is not null;

    public long PositionOf(in ObjectId id) => Contains(id) ? 0 : -1;

    public IObjectReader OpenReader() => new Reader(this, cancellation);

    public bool HasId(string path, in ObjectId id)
    {
        using var reader = new Reader(this, cancellation);
        try
        {
            var (kind, size) = reader.Read(path, null);
            using var hasher = ObjectHashing.StartStream(Format, kind, size);
            reader.Read(path, hasher.Append);
            return hasher.Finish() == id;
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData)
        {
            return false;
        }
    }

    private string? Find(in ObjectId id)
    {
        foreach (var directory in Directories)
        {
            if (PathOf(directory, id) is var path && File.Exists(path))
            {
                return path;
            }
        }

        return null;
    }

    internal sealed class Reader(LooseObjects objects, CancellationToken cancellation) : IObjectReader
    {
        private const int MaxHeaderLength = 32;

        private readonly FileWindow _window = new(cancellation);
        private readonly Inflater _inflater = new();
        private readonly System.Buffers.ArrayBufferWriter<byte> _content = new();

        /// <summary>Whether nothing follows the zlib stream that was last read to its end.</summary>
        public bool EndedWithFile { get; private set; }

        public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content)
        {
            _content.ResetWrittenCount();
            kind = objects.Find(id) is { } path ? Read(path, Collect).Kind : ObjectKind.None;
            content = _content.WrittenSpan;
            return kind != ObjectKind.None;
        }

        public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size)
        {
            (kind, size) = objects.Find(id) is { } path ? Read(path, null) : default;
            return kind != ObjectKind.None;
        }

        public bool TryStream(in ObjectId id, ContentSink sink) =>
            objects.Find(id) is { } path && Read(path, sink).Kind != ObjectKind.None;

        /// <summary>Without a sink it reads only the header. The kind is None where the file is gone.</summary>
        public (ObjectKind Kind, long Size) Read(string path, ContentSink? sink)
        {
            using var handle = TryOpen(path);
            if (handle is null)
            {
                return default;
            }

            var file = new OpenFile(handle);
            Span<byte> header = stackalloc byte[MaxHeaderLength];
            _window.Seek(file, 0);
            header = header[..Math.Max(0, _inflater.InflatePrefix(_window, header))];
            var (space, end) = (header.IndexOf((byte)' '), header.IndexOf((byte)0));
            var kind = space > 0 && end > space ? ObjectKinds.Parse(header[..space]) : ObjectKind.None;
            if (kind == ObjectKind.None ||
                !Utf8Parser.TryParse(header[(space + 1)..end], out long size, out var used) ||
                used != end - space - 1 || size is < 0 or > long.MaxValue / 2)
            {
                throw Damaged(path);
            }

            var toSkip = end + 1;
            _window.Seek(file, 0);
            if (sink is not null && _inflater.Inflate(_window, toSkip + size, AfterHeader) != InflateResult.Done)
            {
                throw Damaged(path);
            }

            EndedWithFile = sink is not null && _window.Available.IsEmpty && !_window.Fill();
            return (kind, size);

            void AfterHeader(ReadOnlySpan<byte> piece)
            {
                var skipped = Math.Min(toSkip, piece.Length);
                toSkip -= skipped;
                sink(piece[skipped..]);
            }
        }

        public void Dispose() => _window.Dispose();

        private static SafeFileHandle? TryOpen(string path)
        {
            try
            {
                return File.OpenHandle(path, share: PackFile.Sharing);
            }
            catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
            {
                // git has just moved the object into a pack.
                return null;
            }
        }

        private static CloneException Damaged(string path) =>
            CloneException.Corrupt($"The object '{path}' is damaged.");

        private void Collect(ReadOnlySpan<byte> piece) => System.Buffers.BuffersExtensions.Write(
            _content,
            (long)_content.WrittenCount + piece.Length <= Array.MaxLength ? piece : throw BufferPool.TooLarge());
    }
}
