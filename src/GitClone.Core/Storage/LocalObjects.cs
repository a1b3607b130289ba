using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage;

/// <summary>Takes the object files of a repository on this machine, as 'git clone --local' does.</summary>
internal static class LocalObjects
{
    /// <summary>
    /// It can run again after an interruption. The source's alternates are added to those already there.
    /// </summary>
    /// <param name="source">An objects folder.</param>
    /// <returns>Whether every file was linked.</returns>
    public static bool Copy(string source, string objectsDirectory, bool hardLinks, Operation operation)
    {
        var root = new DirectoryInfo(source);
        var files = new List<FileInfo>();
        Collect(root, files, operation.Cancellation);

        // A pack counts as present once its index is, so the indexes come last.
        files = [.. files.Where(file => !IsIndex(file)), .. files.Where(IsIndex)];
        var progress = new ProgressReport(ClonePhase.Copying, 0, files.Count, 0, files.Sum(file => file.Length));
        string? folder = null;
        var areAllLinked = hardLinks;
        foreach (var file in files)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            var destination = Path.Join(objectsDirectory, file.FullName.AsSpan(root.FullName.Length));
            if (folder != Path.GetDirectoryName(destination))
            {
                folder = Path.GetDirectoryName(destination)!;
                Directory.CreateDirectory(folder);
            }

            var bytesAfter = progress.Bytes + file.Length;
            var isLinked = hardLinks && NativeFiles.TryHardLink(file.FullName, destination);
            areAllLinked &= isLinked;
            if (!isLinked && !IsThere(file, destination))
            {
                FileCopy.Run(file, destination, FileCopy.ReadOnly, operation.Cancellation, count =>
                    operation.Observer.Progress(progress = progress with { Bytes = progress.Bytes + count }));
            }

            operation.Observer.Progress(progress = progress with { Items = progress.Items + 1, Bytes = bytesAfter });
        }

        if (Alternates.Read(source) is { Count: > 0 } borrowed)
        {
            Alternates.Write(objectsDirectory, [.. Alternates.Read(objectsDirectory), .. borrowed]);
        }

        return areAllLinked;
    }

    private static bool IsIndex(FileInfo file) => file.Extension == ".idx" || file.Name == "multi-pack-index";

    private static bool IsThere(FileInfo file, string destination) =>
        new FileInfo(destination) is { Exists: true } copy && copy.Length == file.Length;

    private static void Collect(FileSystemInfo entry, List<FileInfo> files, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (entry.Attributes.HasFlag(FileAttributes.ReparsePoint) && entry.LinkTarget is not null)
        {
            throw new CloneException(
                ErrorId.UnsafeContent,
                $"The source has a link among its objects, '{ServerText.Clean(entry.FullName)}', which could expose " +
                "other files. Remove the link, or clone with -Local:$false.");
        }

        if (IsLeftOut(entry.Name))
        {
            return;
        }

        if (entry is FileInfo file)
        {
            files.Add(file);
            return;
        }

        foreach (var child in ((DirectoryInfo)entry).EnumerateFileSystemInfos())
        {
            Collect(child, files, cancellation);
        }
    }

    /// <summary>Locks and temporary files are not copied, nor are alternates, which may be relative paths.</summary>
    private static bool IsLeftOut(string name) =>
        name == "alternates" || Path.GetExtension(name) is ".keep" or ".lock" or ".tmp" ||
        name.StartsWith("tmp_", StringComparison.Ordinal) || name.StartsWith(".tmp-", StringComparison.Ordinal) ||
        name.StartsWith("incoming-", StringComparison.Ordinal);
}
