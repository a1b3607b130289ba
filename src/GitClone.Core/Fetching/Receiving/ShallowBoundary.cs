using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Fetching.Receiving;

/// <summary>What a server says about the shallow boundary before it sends a pack.</summary>
internal readonly record struct ShallowUpdate(IReadOnlyList<ObjectId> Shallow, IReadOnlyList<ObjectId> Unshallow)
{
    public static ShallowUpdate None => new([], []);
}

/// <summary>
/// The commits whose parents the repository lacks. A fetch changes a working copy of the list, which replaces the
/// shallow file only when the fetched objects leave quarantine.
/// </summary>
internal sealed class ShallowBoundary
{
    private readonly string _directory;
    private readonly ObjectStore _objects;
    private readonly HashSet<ObjectId> _commits;

    // Shallow commits that the server named but did not send. git keeps them in the file, so we do too.
    private readonly HashSet<ObjectId> _keptIfAbsent = [];
    private readonly HashSet<ObjectId> _stored;
    private readonly HashSet<ObjectId> _pending = [];

    public ShallowBoundary(string commonDirectory, ObjectStore objects)
    {
        (_directory, _objects) = (commonDirectory, objects);
        _stored = ShallowFile.Read(commonDirectory);
        _commits = [.. _stored];
    }

    /// <summary>The boundary in the shallow file. The history of every ref is complete down to it.</summary>
    public IReadOnlySet<ObjectId> Stored => _stored;

    /// <summary>The boundary as it will be when the current fetch succeeds.</summary>
    public IReadOnlySet<ObjectId> Commits => _commits;

    /// <summary>New entries that <see cref="Save"/> has left out, because they cut off complete history.</summary>
    public IReadOnlySet<ObjectId> Pending => _pending;

    /// <summary>The tips whose history is complete down to the stored boundary.</summary>
    public IReadOnlyCollection<ObjectId> CompleteTips { get; set; } = [];

    /// <param name="remoteShallow">The remote's own shallow commits, past which no fetch can go.</param>
    public void StartFetch(IEnumerable<ObjectId> remoteShallow)
    {
        // A server would assume that we have these commits, and leave them out of a deeper history.
        _commits.ExceptWith(_stored.Where(commit => !_objects.IsStored(commit)));
        _commits.UnionWith(remoteShallow);
    }

    public void Add(IEnumerable<ObjectId> commits) => _commits.UnionWith(commits);

    public void Apply(ShallowUpdate update, bool keepsAbsent)
    {
        if (keepsAbsent)
        {
            _keptIfAbsent.UnionWith(update.Shallow.Except(_commits));
        }

        _commits.UnionWith(update.Shallow);
        _commits.ExceptWith(update.Unshallow);
    }

    /// <summary>The parents of the commits that the current fetch takes off the boundary.</summary>
    public List<ObjectId> UnshallowedParents()
    {
        using var graph = new CommitGraph(_objects);
        return [.. _stored.Where(id => !_commits.Contains(id) && _objects.IsStored(id)).SelectMany(graph.Parents)];
    }

    /// <summary>
    /// Saves the boundary around a change to the object store. New entries are written before the change and old ones
    /// removed after it, so that a kill never leaves a commit without its parents and without an entry.
    /// </summary>
    public void Save(Action? moveObjects = null)
    {
        _commits.RemoveWhere(commit =>
            !_stored.Contains(commit) && !_keptIfAbsent.Contains(commit) && !_objects.Contains(commit));
        using (var graph = new CommitGraph(_objects, _stored))
        {
            var complete = new CommitWalk(graph, CompleteTips);
            _pending.UnionWith(_commits.Except(_stored).Where(id => _objects.IsStored(id) && complete.Contains(id)));
        }

        Write([.. _stored, .. _commits.Except(_pending)]);
        if (moveObjects is not null)
        {
            moveObjects();
            _commits.RemoveWhere(commit => !_keptIfAbsent.Contains(commit) && !_objects.Contains(commit));
        }

        Write([.. _commits.Except(_pending)]);
    }

    /// <summary>Replaces the shallow file between fetches.</summary>
    public void Replace(HashSet<ObjectId> commits)
    {
        Write(commits);
        Revert();
    }

    /// <summary>Forgets the changes that were not saved.</summary>
    public void Revert()
    {
        _commits.Clear();
        _commits.UnionWith(_stored);
    }

    private void Write(HashSet<ObjectId> commits)
    {
        if (!commits.SetEquals(_stored))
        {
            ShallowFile.Write(_directory, commits);
            _stored.Clear();
            _stored.UnionWith(commits);
        }
    }
}
