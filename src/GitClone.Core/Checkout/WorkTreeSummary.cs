using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout;

/// <summary>Describes a work tree that is checked out. It only reads.</summary>
internal static class WorkTreeSummary
{
    private const int MaxTrustedSize = 1 << 20;

    /// <summary>The tracked files that are there. Null without a checkout.</summary>
    public static CheckoutOutcome? Read(Repository repository, bool listsPointers, Operation operation)
    {
        if (repository.WorkTree is null || TryReadIndex(repository) is not { Exists: true } index)
        {
            return null;
        }

        using var workTree = Folder.Open(repository.WorkTree);
        var entries = index.Entries.Where(entry => entry.Mode != EntryMode.Tree);
        return Describe(entries, workTree, trustsIndex: false, _ => listsPointers, operation);
    }

    /// <summary>Throws UpdateBlocked while the index holds a conflict.</summary>
    public static void EnsureMerged(Repository repository)
    {
        if (TryReadIndex(repository) is { } index)
        {
            UpdateErrors.ThrowIfUnmerged(index);
        }
    }

    /// <summary>Whether the top of the work tree has any name that the top of the commit has.</summary>
    public static bool HasFilesOf(CheckoutOptions options, IObjectSource objects, Operation operation)
    {
        using var workTree = Folder.Open(options.WorkTree);
        var names = workTree.List().FindAll(name => !GitAlias.IsDotGit(name)).ConvertAll(name => new ByteString(name));
        var rules = options.Rules ?? PathRules.Detect(options.SharedDirectory);
        var trees = new TreeLoader(options, rules, objects, operation.Cancellation);
        return names.Count > 0 && names.Exists(trees.ListPaths(options.Commit, []).Root.Has);
    }

    /// <param name="trustsIndex">Takes sizes from the index where it can, instead of looking at every file.</param>
    /// <param name="mayBePointer">Whether a small file is worth reading to see if it is an LFS pointer.</param>
    internal static CheckoutOutcome Describe(
        IEnumerable<IndexEntry> entries,
        Folder workTree,
        bool trustsIndex,
        Func<ByteString, bool> mayBePointer,
        Operation operation)
    {
        using var cursor = new FolderCursor(workTree);
        var (files, bytes) = (0L, 0L);
        List<ByteString> pointers = [];
        List<SubmoduleEntry> submodules = [];
        ByteString previous = default;
        foreach (var entry in entries)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            if (entry.Path == previous)
            {
                // An unmerged path has several entries.
                continue;
            }

            // The index has a size of 0 where it knows none, and cuts large sizes to 32 bits.
            previous = entry.Path;
            var found = trustsIndex && !entry.IsSubmodule && entry.Status.Size is > 0 and <= MaxTrustedSize
                ? entry.Status with { Kind = FileKind.File }
                : cursor.Status(entry.Path.Span);
            if (entry.IsSubmodule && found.Kind == FileKind.Folder)
            {
                submodules.Add(new SubmoduleEntry(entry.Path, entry.Id));
            }
            else if (found.Kind is FileKind.File or FileKind.Link)
            {
                (files, bytes) = (files + 1, bytes + found.Size);
                if (found.Size < LfsPointer.TooLarge && mayBePointer(entry.Path) && IsPointer(cursor, entry.Path))
                {
                    pointers.Add(entry.Path);
                }
            }
        }

        return new CheckoutOutcome(files, bytes, [], pointers, [], submodules);
    }

    /// <summary>Null where the work tree has no LFS pointer at this path.</summary>
    internal static LfsPointer? ReadPointer(FolderCursor cursor, ByteString path)
    {
        if (cursor.ParentOf(path.Span, out var name) is not { } parent ||
            parent.Status(name) is not { Kind: FileKind.File, Size: > 0 and < LfsPointer.TooLarge })
        {
            return null;
        }

        using var file = parent.OpenRead(name);
        Span<byte> content = stackalloc byte[LfsPointer.TooLarge];
        return LfsPointer.TryParse(content[..file.ReadAtLeast(content, content.Length, throwOnEndOfStream: false)]);
    }

    private static bool IsPointer(FolderCursor cursor, ByteString path)
    {
        try
        {
            return ReadPointer(cursor, path) is not null;
        }
        catch (IOException error) when (FileErrors.IsLockedByAnother(error))
        {
            // A file that a program has open for itself is no reason to fail a description.
            return false;
        }
    }

    private static IndexFile? TryReadIndex(Repository repository)
    {
        try
        {
            return new IndexFile(repository.GitDirectory, repository.Format);
        }
        catch (CloneException unreadable) when (unreadable.Id == ErrorId.UpdateBlocked)
        {
            // A damaged index is no reason to fail a command that changes nothing.
            return null;
        }
    }
}
