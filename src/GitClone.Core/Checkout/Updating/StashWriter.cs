using System.Globalization;
using System.Text;
using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Saves local work in the shape of git-stash(1): a commit of the work tree, whose parents are HEAD, a commit of the
/// index, and a commit of the untracked files if there are any.
/// </summary>
internal sealed class StashWriter(UpdateInputs inputs, string objectsDirectory) : IDisposable
{
    // Git for Windows can't check out a blob of 4 GB, and any git holds a filtered blob in memory.
    private const long MaxLfsBlobSize = 2L << 30;

    private readonly CheckoutOptions _options = inputs.Options;
    private readonly LooseObjectWriter _objects = new(objectsDirectory, inputs.Objects);
    private readonly ContentCleaner _cleaner = new(inputs.Options, inputs.Operation);
    private readonly WorkTreeReader _files = new(inputs);

    public ObjectId Write(UpdatePlan plan, string message)
    {
        var staged = StagedEntries();
        var tracked = staged.ToDictionary(entry => entry.Path);
        plan.LocallyDeleted.ForEach(path => tracked.Remove(path));
        var untracked = plan.Untracked.Where(file => file.Value.Kind is FileKind.File or FileKind.Link)
            .Select(file => Store(file.Key, file.Value, null)).ToList();
        foreach (var change in plan.LocallyChanged.Union(plan.Changes.Where(IsStagedLfsFile)))
        {
            var entry = Store(change.Path, change.Found, change.Staged);
            if (tracked.ContainsKey(change.Path))
            {
                tracked[change.Path] = entry;
            }
            else
            {
                untracked.Add(entry);
            }
        }

        // A stash needs a base, so an unborn HEAD is stood in for by a commit without files.
        var head = inputs.Move.From ?? WriteCommit([], [], $"empty base of: {message}");
        List<ObjectId> parents = [head, WriteCommit(staged, [head], $"index of: {message}")];
        if (untracked.Count > 0)
        {
            parents.Add(WriteCommit(untracked, [], $"untracked files of: {message}"));
        }

        return WriteCommit([.. tracked.Values], parents, message);
    }

    public void Dispose()
    {
        _files.Dispose();
        _cleaner.Dispose();
    }

    // A path that is only marked with 'git add -N' has no staged content, so its file is saved as an untracked one.
    private List<IndexEntry> StagedEntries()
    {
        if (inputs.Index.Exists)
        {
            return inputs.Index.Entries.FindAll(entry => !entry.IsIntentToAdd);
        }

        var commits = inputs.Trees.ListAll([inputs.Move.From, null]);
        var paths = PathChange.Pair(commits[0], commits[1], skipsEqual: false, inputs.Operation.Cancellation);
        return [.. paths.Select(path => path.Old!)];
    }

    // Its pointer names content that may be nowhere else once git-lfs has pruned it.
    private bool IsStagedLfsFile(PathChange change) =>
        change is { Staged: { IsRegularFile: true, IsIntentToAdd: false } staged, Found.Kind: FileKind.File } &&
        !change.WasShadowed && staged.Id != change.Old?.Id && _files.Conversions.Of(change.Path).IsLfs;

    private IndexEntry Store(ByteString path, FileStatus found, IndexEntry? staged)
    {
        var mode = ModeOf(found, staged);
        var content = _files.ContentOf(path, found);
        var stored = mode == EntryMode.Link ? content : Convert(path, content);
        return stored?.Hash(inputs.Objects.Format) is { } id &&
            _objects.TryWrite(id, ObjectKind.Blob, stored.Size, stored.CopyTo) &&
            LocalContent.HasSameStatData(found, _files.Status(path))
                ? new IndexEntry(path, mode, id)
                : throw UpdateErrors.ChangedMeanwhile([path]);
    }

    /// <summary>
    /// What 'git add' would store, if a checkout of that gives the file back. Otherwise the file's own bytes, so that
    /// neither mixed line ends nor what a clean filter strips are lost. An LFS file is stored as it is too, because
    /// 'git lfs prune' deletes the content of a pointer that only refs/kept has.
    /// </summary>
    private RepeatableContent? Convert(ByteString path, RepeatableContent file)
    {
        var conversion = _files.Conversions.Of(path);
        if (conversion.IsLfs && file.Size <= MaxLfsBlobSize)
        {
            return file;
        }

        if (conversion.IsLfs)
        {
            var cache = new LfsCache(_options.SharedDirectory, _options.Config, inputs.Operation.Cancellation);
            return LfsContent.Store(file, cache) is { } pointer ? RepeatableContent.Of(pointer) : null;
        }

        var cleaned = conversion.StoresFileUnchanged ? null : _cleaner.Clean(file, conversion, path);
        return cleaned is not null && _cleaner.RoundTrips(file, cleaned, conversion, path) ? cleaned : file;
    }

    private EntryMode ModeOf(FileStatus found, IndexEntry? staged)
    {
        if (found.Kind == FileKind.Link ||
            (staged?.Mode == EntryMode.Link && _options.Config.GetBool("core.symlinks") == false))
        {
            return EntryMode.Link;
        }

        var trustsMode = _options.Config.GetBool("core.filemode") ?? true;
        var isExecutable = trustsMode ? found.IsExecutable : staged?.Mode == EntryMode.Executable;
        return isExecutable ? EntryMode.Executable : EntryMode.File;
    }

    private ObjectId WriteCommit(List<IndexEntry> entries, List<ObjectId> parents, string message)
    {
        var tree = new CacheTree();
        entries.Sort(IndexEntry.Compare);
        tree.Update(entries, content => _objects.Write(ObjectKind.Tree, content));

        var who = ReflogPolicy.From(_options.Config, isBare: false, inputs.Operation.Host).Stamp(message);
        var identity = string.Create(
            CultureInfo.InvariantCulture, $"{who.Name} <{who.Email}> {who.Time} {who.Zone:+0000;-0000}");
        var text = $"tree {tree.Id}\n{string.Concat(parents.Select(parent => $"parent {parent}\n"))}" +
            $"author {identity}\ncommitter {identity}\n\n{who.Message}\n";
        return _objects.Write(ObjectKind.Commit, Encoding.UTF8.GetBytes(text));
    }
}
