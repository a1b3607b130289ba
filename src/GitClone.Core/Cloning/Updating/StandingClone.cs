using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Cloning.Steps;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Updating;

/// <summary>Describes a clone that an earlier command has made. It only reads.</summary>
/// <param name="listsPointers">Only -SkipLfs makes it worth reading every small file.</param>
internal sealed class StandingClone(CloneStatus status, bool listsPointers, Operation operation)
{
    public CloneOutcome Describe(Repository repository, string url, string path, string origin)
    {
        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation);
        var checkout = DescribeCheckout(repository);
        var submodules = checkout?.Submodules.Select(entry => DescribeSubmodule(path, entry)) ?? [];
        return RefDescriptions.Describe(repository, objects, origin, url, path, status) with
        {
            Checkout = checkout,
            Submodules = [.. submodules.OfType<CloneOutcome>()],
        };
    }

    /// <summary>The tracked files that are there. Null without a checkout.</summary>
    public CheckoutOutcome? DescribeCheckout(Repository repository)
    {
        if (repository.WorkTree is null || ReadIndex(repository) is not { } index)
        {
            return null;
        }

        using var workTree = Folder.Open(repository.WorkTree);
        using var cursor = new FolderCursor(workTree);
        var (files, bytes) = (0L, 0L);
        List<ByteString> pointers = [];
        List<SubmoduleEntry> submodules = [];
        foreach (var entry in index.Entries)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            var found = cursor.Status(entry.Path.Span);
            if (entry.Mode == EntryMode.Submodule && found.Kind == FileKind.Folder)
            {
                submodules.Add(new SubmoduleEntry(entry.Path, entry.Id));
            }
            else if (found.Kind is FileKind.File or FileKind.Link)
            {
                (files, bytes) = (files + 1, bytes + found.Size);
                if (listsPointers && IsPointer(workTree, entry.Path, found))
                {
                    pointers.Add(entry.Path);
                }
            }
        }

        return new CheckoutOutcome(files, bytes, [], pointers, [], submodules);
    }

    private static IndexFile? ReadIndex(Repository repository)
    {
        try
        {
            return File.Exists(Path.Join(repository.GitDirectory, "index"))
                ? new IndexFile(repository.GitDirectory, repository.Format)
                : null;
        }
        catch (CloneException unreadable) when (unreadable.Id == ErrorId.UpdateBlocked)
        {
            // Such as one in the middle of a merge, which is no reason to fail a command that changes nothing.
            return null;
        }
    }

    private static bool IsPointer(Folder workTree, ByteString path, FileStatus found)
    {
        if (found is not { Kind: FileKind.File, Size: > 0 and < LfsPointer.TooLarge })
        {
            return false;
        }

        using var file = workTree.OpenRead(path.Span);
        var content = new byte[found.Size];
        var length = file.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
        return LfsPointer.TryParse(content.AsSpan(0, length)) is not null;
    }

    // Only a '.git' counts, which no commit can hold, and not a folder that looks like a bare repository.
    private CloneOutcome? DescribeSubmodule(string superproject, SubmoduleEntry entry)
    {
        var path = Path.GetFullPath(entry.Path.ToText(), superproject);
        if (Repository.TryOpen(Path.Join(path, ".git")) is not { } repository)
        {
            return null;
        }

        var origin = repository.Config.Subsections("remote") is [var first, ..] ? first : "origin";
        var url = GitUrl.HidePassword(repository.Config.Get($"remote.{origin}.url") ?? "");
        return Describe(repository, url, path, origin);
    }
}
