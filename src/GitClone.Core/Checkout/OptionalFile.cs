using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout;

/// <summary>
/// Reads a file of the git directory that may be absent. File.Exists is no help here, because it also answers false
/// for an I/O error, and an unreadable index must not pass for an empty one.
/// </summary>
internal static class OptionalFile
{
    public static byte[]? Read(string path) => Read(path, out _);

    public static byte[]? Read(string path, out long modifiedSeconds)
    {
        // A process's first exception takes over ten milliseconds, and every new clone lacks an index.
        modifiedSeconds = 0;
        if (Folder.Absolute.Status(ByteString.FromText(path).Span).Kind == FileKind.Absent)
        {
            return null;
        }

        try
        {
            using var file = new FileStream(
                path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            modifiedSeconds = new DateTimeOffset(File.GetLastWriteTimeUtc(file.SafeFileHandle)).ToUnixTimeSeconds();
            var content = new byte[file.Length];
            file.ReadExactly(content);
            return content;
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }
}
