using System.Globalization;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>
/// The folder in a git directory to which damaged files are moved. They may hold the only copy of someone's work.
/// </summary>
internal sealed class DamagedFiles(string commonDirectory)
{
    public const string Name = "gitclone-damaged";

    private const string UnreadExtension = ".unread";

    public string Location { get; } = Path.Join(commonDirectory, Name);

    /// <summary>The packs whose whole objects have not been taken out yet.</summary>
    public string[] UnreadPacks() =>
        Directory.Exists(Location) ? Directory.GetFiles(Location, "*" + UnreadExtension) : [];

    /// <returns>Its new path.</returns>
    public string Move(string path) => MoveAs(path, Path.GetFileName(path));

    public void Copy(string path) =>
        FileCopy.Run(new FileInfo(path), NewPath(Path.GetFileName(path)), FileCopy.Writable, CancellationToken.None);

    public void MovePack(string path) => MoveAs(path, Path.GetFileName(path) + UnreadExtension);

    /// <returns>The pack's final path.</returns>
    public static string MarkAsRead(string unreadPack)
    {
        var path = Path.ChangeExtension(unreadPack, null);
        NativeFiles.Move(unreadPack, path);
        return path;
    }

    public string MoveAs(string path, string name)
    {
        var destination = NewPath(name);
        NativeFiles.Move(path, destination);
        return destination;
    }

    /// <summary>Deletes files that were moved here, once all that they held is known to be back.</summary>
    public void Delete(IEnumerable<string> paths)
    {
        foreach (var path in paths)
        {
            NativeFiles.DeleteFile(path);
        }

        NativeFiles.TryDeleteEmptyFolder(Location);
    }

    private string NewPath(string name)
    {
        Directory.CreateDirectory(Location);
        var time = DateTime.UtcNow.ToString("yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
        return Path.Join(Location, $"{time}-{Random.Shared.Next():x8}-{name}");
    }
}
