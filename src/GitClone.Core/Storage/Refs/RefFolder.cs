using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

/// <summary>A tree of files that are named after refs: the loose refs, or with the prefix 'logs' the reflogs.</summary>
internal sealed class RefFolder(string gitDirectory, string commonDirectory, string prefix)
{
    public string RootOf(ByteString name) =>
        Path.Join(RefName.BelongsToWorkTree(name) ? gitDirectory : commonDirectory, prefix);

    public string PathOf(ByteString name) => Path.Join(RootOf(name), name.ToString());

    /// <summary>Visits each file below refs/, also those whose names are not UTF-8.</summary>
    /// <param name="visit">Gets the folder that the name is relative to, the name, and what lstat says.</param>
    public void Walk(Action<Folder, ByteString, FileStatus> visit)
    {
        foreach (var top in new[] { commonDirectory, gitDirectory }.Distinct().Select(root => Path.Join(root, prefix)))
        {
            if (!Directory.Exists(Path.Join(top, "refs")))
            {
                continue;
            }

            using var root = Folder.Open(top);
            using var refs = Folder.Open(Path.Join(top, "refs"));
            var names = refs.List().ConvertAll<byte[]>(child => [.. "refs/"u8, .. child]);
            for (var next = 0; next < names.Count; next++)
            {
                var name = new ByteString(names[next]);
                var status = root.Status(name.Span);
                if (status.Kind == FileKind.Folder)
                {
                    using var folder = root.TryOpen(name.Span);
                    var children = folder?.List() ?? [];
                    names.AddRange(children.ConvertAll<byte[]>(child => [.. name.Span, (byte)'/', .. child]));
                }
                else if (RefName.IsValid(name.Span) && (gitDirectory == commonDirectory || RootOf(name) == top))
                {
                    visit(root, name, status);
                }
            }
        }
    }

    /// <summary>Whether a file stands where the name needs a folder.</summary>
    public bool HasFileAbove(ByteString name) =>
        RefFileRules.WithFolders(name).Skip(1).Any(parent => File.Exists(Path.Join(RootOf(name), parent)));

    /// <summary>Whether the path leads through a file or folder whose name differs in case.</summary>
    public bool HasOtherSpelling(ByteString name) => File.Exists(PathOf(name)) &&
        RefFileRules.WithFolders(name).Select(part => Path.Join(RootOf(name), part)).Any(path =>
        {
            var (folder, wanted) = (Path.GetDirectoryName(path)!, Path.GetFileName(path));
            var present = Directory.EnumerateFileSystemEntries(folder).Select(Path.GetFileName).ToList();
            return !present.Contains(wanted) && present.Contains(wanted, StringComparer.OrdinalIgnoreCase);
        });

    /// <summary>Takes git's lock for the file, and makes the folders that this needs.</summary>
    public LockFile Lock(ByteString name)
    {
        var path = PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return LockFile.Acquire(path);
    }

    /// <summary>Removes empty folders that stand in the file's place. False if they hold anything.</summary>
    public bool TryClearPlace(ByteString name)
    {
        var path = PathOf(name);
        if (!Directory.Exists(path))
        {
            return true;
        }

        AbandonedFiles.RemoveLocks(path, recursive: true);
        var folders = Directory.GetDirectories(path, "*", SearchOption.AllDirectories);
        return folders.OrderByDescending(folder => folder.Length).Append(path).All(NativeFiles.TryDeleteEmptyFolder);
    }

    public void DeleteFile(ByteString name)
    {
        using var root = Folder.Open(RootOf(name));
        root.TryDeleteFile(name.Span);
    }

    /// <summary>Removes the empty folders above a name, but not refs/heads and its like.</summary>
    public void DeleteEmptyParents(ByteString name)
    {
        using var root = Folder.Open(RootOf(name));
        foreach (var parent in RefName.Parents(name).Skip(2).Reverse())
        {
            if (!root.TryDeleteFolder(parent.Span))
            {
                break;
            }
        }
    }
}
