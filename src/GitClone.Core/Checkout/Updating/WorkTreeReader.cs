using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Reads files of the work tree, for one thread. It keeps folders open from one file to the next, so it must not
/// outlive a step that moves or deletes folders.
/// </summary>
internal sealed class WorkTreeReader(UpdateInputs inputs) : IDisposable
{
    private readonly FolderCursor _cursor = new(inputs.WorkTree);

    /// <summary>What 'git add' goes by: the work tree's attribute files, or else those in the index.</summary>
    public ConversionLookup Conversions => field ??= new(inputs.Options, inputs.Operation.Host, ReadAttributes);

    public FileStatus Status(ByteString path) => _cursor.Status(path.Span);

    /// <summary>Null where the file's folder is gone.</summary>
    public Stream? Open(ByteString path) => _cursor.ParentOf(path.Span, out var name)?.OpenRead(name);

    public RepeatableContent ContentOf(ByteString path, FileStatus found) =>
        ContentOf(_cursor, path, found, inputs.Operation.Cancellation);

    /// <summary>The bytes of a file, or the target of a link.</summary>
    public static RepeatableContent ContentOf(
        FolderCursor cursor, ByteString path, FileStatus found, CancellationToken cancellation) =>
        new(found.Size, sink =>
        {
            var parent = cursor.ParentOf(path.Span, out var name) ?? throw UpdateErrors.ChangedMeanwhile([path]);
            if (found.Kind == FileKind.Link)
            {
                sink(parent.ReadLink(name));
                return;
            }

            using var file = parent.OpenRead(name);
            var buffer = new byte[Math.Clamp(found.Size, 1, 64 * 1024)];
            while (file.Read(buffer) is > 0 and var count)
            {
                cancellation.ThrowIfCancellationRequested();
                sink(buffer.AsSpan(0, count));
            }
        });

    public void Dispose() => _cursor.Dispose();

    private byte[]? ReadAttributes(ByteString path) =>
        Status(path) is { Kind: FileKind.File, Size: < AttributeFile.TooLarge } found
            ? ContentOf(path, found).AsBlob().Whole.ToArray()
            : inputs.ReadAttributes(inputs.Index.Find(path));
}
