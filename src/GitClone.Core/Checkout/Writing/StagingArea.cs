using GitClone.Core.Checkout.Trees;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// A folder of our own on the work tree's volume, where files are made before they are moved into place.
/// </summary>
internal sealed class StagingArea : IDisposable
{
    private const string Prefix = "gitclone-staging";

    private readonly string _path;
    private readonly bool _isInWorkTree;

    public StagingArea(CheckoutOptions options)
    {
        // Folders made in a shared git directory would inherit its set-group-id bit.
        _isInWorkTree = options.Config.Get("core.sharedRepository") is not null ||
            Path.GetFullPath(options.GitDirectory) != Path.GetFullPath(Path.Join(options.WorkTree, ".git"));

        // No commit can hold its own id, so no entry has this name.
        _path = _isInWorkTree
            ? Path.Join(options.WorkTree, $".{Prefix}-{options.Commit}")
            : Path.Join(options.GitDirectory, Prefix);
        NativeFiles.DeleteTree(_path);
        Directory.CreateDirectory(_path);
        Folder = Folder.Open(_path);
    }

    public Folder Folder { get; }

    /// <summary>Removes what killed runs have staged for other commits.</summary>
    public void RemoveOthers(Folder workTree, TreeNode root)
    {
        var own = ByteString.FromText(Path.GetFileName(_path));
        foreach (var name in _isInWorkTree ? workTree.List() : [])
        {
            if (name.Length == own.Length && !own.Span.SequenceEqual(name) && IsStale(name, root))
            {
                workTree.DeleteTree(name);
            }
        }
    }

    /// <summary>Makes the folders above an entry that no thread has made yet.</summary>
    public void MakeParents(Ledger ledger, int entry, ReadOnlySpan<byte> path)
    {
        var parent = ledger.Listing.ParentOf(entry);
        while (!IsMade(ledger, parent))
        {
            var highest = parent;
            while (!IsMade(ledger, highest.Parent!))
            {
                highest = highest.Parent!;
            }

            var folder = path[..(highest.PathLength - 1)];
            if (!Folder.TryCreateFolder(folder) && Folder.Status(folder).Kind != FileKind.Folder)
            {
                throw new PathRefusedException("This file system takes its folder and a file for the same.");
            }

            ledger[highest.Entry] = EntryState.Staged;
        }
    }

    public void Dispose()
    {
        Folder.Dispose();
        NativeFiles.DeleteTree(_path);
    }

    private static bool IsMade(Ledger ledger, ListedFolder folder) =>
        folder.Parent is null || ledger[folder.Entry] == EntryState.Staged;

    private static bool IsStale(byte[] name, TreeNode root) =>
        name.AsSpan().StartsWith(ByteString.FromText($".{Prefix}-").Span) &&
        root.Find(name, isFolder: true) < 0 && root.Find(name, isFolder: false) < 0;
}
