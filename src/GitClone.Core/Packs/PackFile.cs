using GitClone.Core.Objects;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Packs;

/// <summary>An open pack with its index.</summary>
internal sealed class PackFile(string path, PackIndex index) : IDisposable
{
    public const int HeaderLength = 12;

    /// <summary>Lets a pack be read while it is written, renamed or removed, which Windows otherwise refuses.</summary>
    public const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;

    public static ReadOnlySpan<byte> Signature => "PACK"u8;

    public string Path { get; } = path;

    public SafeFileHandle Handle { get; } = File.OpenHandle(path, share: Sharing);

    public PackIndex Index { get; } = index;

    public static PackFile Open(string path, ObjectFormat format)
    {
        var index = PackIndex.Open(IndexPath(path), format);
        try
        {
            return new PackFile(path, index);
        }
        catch
        {
            index.Dispose();
            throw;
        }
    }

    public static string IndexPath(string packPath) => System.IO.Path.ChangeExtension(packPath, ".idx");

    public void Dispose()
    {
        Handle.Dispose();
        Index.Dispose();
    }
}
