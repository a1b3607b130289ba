using System.Security.Cryptography;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

/// <summary>
/// A temporary folder on the work tree's volume, where files are made before they are moved into place. It is created
/// when it is first used.
/// </summary>
internal sealed class StagingArea : IDisposable
{
    private const string NameInGitDirectory = "gitclone-staging";
    private const string PrefixInWorkTree = ".gitclone-staging-";

    private readonly CheckoutOptions _options;
    private readonly string _path;
    private readonly Lazy<Folder> _folder;
    private bool _wasUsed;

    public StagingArea(CheckoutOptions options)
    {
        // Folders made in a shared git directory would inherit its set-group-id bit, and a separate one may be on
        // another volume. In the work tree the name is random, so that no commit has an entry of that name.
        var isInWorkTree = options.Config.Get("core.sharedRepository") is not null ||
            Path.GetFullPath(options.GitDirectory) != Path.GetFullPath(Path.Join(options.WorkTree, ".git"));
        _options = options;
        _path = isInWorkTree
            ? Path.Join(options.WorkTree, PrefixInWorkTree + RandomNumberGenerator.GetHexString(40, lowercase: true))
            : Path.Join(options.GitDirectory, NameInGitDirectory);
        _folder = new Lazy<Folder>(Create);
    }

    public Folder Folder => _folder.Value;

    /// <summary>False while nothing has been staged.</summary>
    public bool IsCreated => _folder.IsValueCreated;

    /// <summary>Whether a name at the top of a work tree is of the form that staging folders have there.</summary>
    public static bool IsStagingName(ByteString name) =>
        name.StartsWith(ByteString.FromText(PrefixInWorkTree).Span) &&
        ObjectId.TryParse(name.Span[PrefixInWorkTree.Length..], out _);

    /// <summary>Removes the staging folders that killed runs have left.</summary>
    /// <param name="isTracked">Whether the repository itself has something of that name.</param>
    public void RemoveLeftovers(Folder workTree, Func<ByteString, bool> isTracked)
    {
        var inGitDirectory = Path.Join(_options.GitDirectory, NameInGitDirectory);
        if (!(_folder.IsValueCreated && _path == inGitDirectory) && Path.Exists(inGitDirectory))
        {
            NativeFiles.DeleteTree(inGitDirectory);
        }

        foreach (var name in workTree.List().ConvertAll(name => new ByteString(name)))
        {
            if (IsStagingName(name) && name.ToText() != Path.GetFileName(_path) && !isTracked(name))
            {
                workTree.DeleteTree(name.Span);
            }
        }
    }

    /// <summary>Makes the folders above an entry that no thread has made yet.</summary>
    public void MakeParents(EntryStates states, int entry, ReadOnlySpan<byte> path)
    {
        var nearest = states.Listing.ParentOf(entry);
        if (IsMade(states, nearest))
        {
            return;
        }

        Stack<ListedFolder> missing = [];
        for (var above = nearest; !IsMade(states, above); above = above.Parent!)
        {
            missing.Push(above);
        }

        while (missing.TryPop(out var highest))
        {
            var folder = path[..(highest.PathLength - 1)];
            if (!Folder.TryCreateFolder(folder) && Folder.Status(folder).Kind != FileKind.Folder)
            {
                throw new PathRefusedException("This file system takes the name of its folder for that of a file.");
            }

            states[highest.Entry] = EntryState.Staged;
        }
    }

    public void Dispose()
    {
        if (_folder.IsValueCreated)
        {
            Folder.Dispose();
        }

        if (_wasUsed)
        {
            _wasUsed = false;
            NativeFiles.DeleteTree(_path);
        }
    }

    private static bool IsMade(EntryStates states, ListedFolder folder) =>
        folder.Parent is null || states[folder.Entry] == EntryState.Staged;

    private Folder Create()
    {
        _wasUsed = true;
        NativeFiles.DeleteTree(_path);
        Directory.CreateDirectory(_path);
        return Folder.Open(_path);
    }
}
