using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Status;

/// <summary>The paths that 'git status --porcelain --no-renames' lists, each list in the order of the index.</summary>
internal sealed class WorkTreeStatus
{
    private const int EntriesPerTask = 2048;

    public List<ByteString> Staged { get; } = [];

    /// <summary>It lacks the submodules that have changes inside, which the caller must ask about.</summary>
    public List<ByteString> Unstaged { get; } = [];

    public List<ByteString> Untracked { get; } = [];

    public List<ByteString> Conflicted { get; } = [];

    /// <summary>The entries of the submodules that have a '.git'.</summary>
    public List<IndexEntry> Submodules { get; } = [];

    public bool HasTrackedChanges => Staged.Count + Unstaged.Count + Conflicted.Count > 0;

    /// <summary>It takes no lock and writes nothing, so unlike git it does not refresh the index.</summary>
    /// <param name="head">Null where HEAD is unborn.</param>
    public static WorkTreeStatus Read(
        CheckoutOptions options, ObjectId? head, IObjectSource objects, Operation operation)
    {
        using var inputs = new UpdateInputs(options, new WorkTreeMove(head), objects, operation);
        var status = new WorkTreeStatus();
        var isAsCommitted = IsAsCommitted(inputs);
        if (!isAsCommitted || HasSparseFolderOnDisk(inputs))
        {
            inputs.Index.Expand(inputs.Trees);
        }

        var entries = inputs.Index.Entries;
        status.Conflicted.AddRange(entries.Where(entry => entry.IsUnmerged).Select(entry => entry.Path).Distinct());
        List<Action> tasks = [() => status.Untracked.AddRange(UntrackedPaths.Find(inputs))];
        if (!isAsCommitted)
        {
            tasks.Add(() => status.FindStaged(inputs));
        }

        for (var start = 0; start < entries.Count; start += EntriesPerTask)
        {
            var part = entries.GetRange(start, Math.Min(EntriesPerTask, entries.Count - start));
            tasks.Add(() => status.FindUnstaged(part, inputs));
        }

        RunAll(tasks, entries.Count > EntriesPerTask ? tasks.Count : 1, operation);
        status.Unstaged.Sort(ByteString.Order);
        status.Submodules.Sort(IndexEntry.Compare);
        return status;
    }

    private static void RunAll(List<Action> tasks, int width, Operation operation)
    {
        var taken = -1;
        operation.Workers.Spread(width, TakeTurns, operation.Cancellation);

        void TakeTurns(CancellationToken stop)
        {
            while (Interlocked.Increment(ref taken) is var number && number < tasks.Count)
            {
                stop.ThrowIfCancellationRequested();
                tasks[number]();
            }
        }
    }

    /// <summary>Whether the index has recorded that it amounts to HEAD's tree, which spares reading any tree.</summary>
    private static bool IsAsCommitted(UpdateInputs inputs)
    {
        if (inputs.Move.From is not { } head || inputs.Index.CacheTree is not { IsValid: true } recorded)
        {
            return false;
        }

        using var reader = inputs.Objects.OpenReader();
        return recorded.Id == new CommitHeader(reader.Read(head, ObjectKind.Commit), head.Format).Tree;
    }

    private static bool HasSparseFolderOnDisk(UpdateInputs inputs)
    {
        using var cursor = new FolderCursor(inputs.WorkTree);
        return inputs.Index.Entries.Exists(entry =>
            entry.Mode == EntryMode.Tree && cursor.Status(entry.Path.Span[..^1]).Kind != FileKind.Absent);
    }

    private void FindStaged(UpdateInputs inputs)
    {
        var committed = inputs.Trees.ListAll(inputs.Move.From);
        var buffer = new byte[committed.LongestPath];
        var entries = inputs.Index.Entries.FindAll(entry => !entry.IsIntentToAdd && !entry.IsUnmerged);
        var next = 0;
        for (var at = 0; at < committed.Count; at++)
        {
            if (committed.ModeOf(at) == EntryMode.Tree)
            {
                continue;
            }

            var path = committed.PathOf(at, buffer);
            for (; next < entries.Count && entries[next].Path.Span.SequenceCompareTo(path) < 0; next++)
            {
                Staged.Add(entries[next].Path);
            }

            var staged = next < entries.Count && entries[next].Path.Span.SequenceEqual(path) ? entries[next++] : null;
            if (staged is null || staged.Id != committed.IdOf(at) || staged.Mode != committed.ModeOf(at))
            {
                Staged.Add(path);
            }
        }

        Staged.AddRange(entries.Skip(next).Select(entry => entry.Path));
        Staged.RemoveAll(Conflicted.ToHashSet().Contains);
    }

    private void FindUnstaged(List<IndexEntry> entries, UpdateInputs inputs)
    {
        // In a sparse checkout, git looks at a file that is there even though its entry says to skip it.
        var config = inputs.Options.Config;
        var looksAtSkipped = config.GetBool("core.sparsecheckout") == true &&
            config.GetBool("sparse.expectfilesoutsideofpatterns") != true;
        using var cursor = new FolderCursor(inputs.WorkTree);
        using var content = new LocalContent(inputs);
        foreach (var entry in entries)
        {
            inputs.Operation.Cancellation.ThrowIfCancellationRequested();
            if (entry.IsUnmerged || entry.Mode == EntryMode.Tree || (entry.Flags & IndexFlags.AssumeUnchanged) != 0 ||
                (entry.SkipsWorkTree && !looksAtSkipped))
            {
                continue;
            }

            var found = cursor.Status(entry.Path.Span);
            if (entry.IsSubmodule && found.Kind == FileKind.Folder)
            {
                if (NestedRepositories.HasDotGit(cursor, entry.Path))
                {
                    Add(Submodules, entry);
                }
            }
            else if (found.Kind == FileKind.Absent ? !entry.SkipsWorkTree : content.DiffersFromIndex(entry, found))
            {
                Add(Unstaged, entry.Path);
            }
        }
    }

    private static void Add<T>(List<T> list, T item)
    {
        lock (list)
        {
            list.Add(item);
        }
    }
}
