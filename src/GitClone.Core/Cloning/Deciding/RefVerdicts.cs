using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>What becomes of a local ref that differs from the remote's.</summary>
internal enum RefVerdict
{
    FastForwarded,
    Forced,
    Deleted,

    /// <summary>It came from the remote, and is deleted only because a new ref needs its name.</summary>
    Displaced,

    /// <summary>It stays, because it has commits beyond the remote's.</summary>
    Ahead,

    /// <summary>It stays, although the remote has gone back to an older commit.</summary>
    Withdrawn,

    /// <summary>A tag stays, although the remote has another one.</summary>
    TagDiffers,

    // The rest block the run.
    Diverged,
    InTheWay,
    CheckedOut,
}

/// <summary>Works out how the local refs must change to match a selection, as far as the target allows.</summary>
internal sealed class RefVerdicts(Target target, CloneSnapshot clone, RemoteHistory history)
{
    private readonly Dictionary<ByteString, RefVerdict> _verdicts = [];
    private readonly RefBuffer _selected = new();

    // Indexes into the selected refs, which may be millions.
    private readonly List<int> _written = [];

    public IReadOnlyDictionary<ByteString, RefVerdict> Verdicts => _verdicts;

    /// <summary>Every selected ref under its local name, whether it changes or not.</summary>
    public IReadOnlyList<RefEntry> Selected => _selected;

    public IReadOnlyList<RefEntry> Written => new RefView(_selected, [], _written);

    public List<RefEntry> Deleted { get; } = [];

    /// <summary>The old values of the refs that are written with something other than a fast-forward.</summary>
    public List<RefEntry> Forced { get; } = [];

    public IEnumerable<Warning> Warnings
    {
        get
        {
            if (NamesWith(RefVerdict.TagDiffers) is { } tags)
            {
                yield return new($"The remote has other tags than the clone for {tags}.", Remedy.Reset);
            }

            if (NamesWith(RefVerdict.Withdrawn) is { } branches)
            {
                yield return new(
                    $"The remote has withdrawn commits from {branches}, which the clone keeps.", Remedy.Reset);
            }
        }
    }

    public CloneException? Obstacle =>
        NamesWith(RefVerdict.Diverged) is { } diverged
            ? CloneException.Blocked($"Following the remote would lose commits of {diverged}. Move them.", Remedy.Reset)
        : NamesWith(RefVerdict.InTheWay) is { } inTheWay
            ? CloneException.Blocked(
                $"The remote has new refs that need the names of {inTheWay}. Rename them.", Remedy.Reset)
        : NamesWith(RefVerdict.CheckedOut) is { } inUse
            ? CloneException.Blocked(
                $"A work tree has checked out {inUse}, and would be left behind. Pull there, or detach it.")
        : null;

    public void Decide(RefSelection selection, IReadOnlyList<RefEntry> otherRefs)
    {
        foreach (var (source, name, isForced) in selection.Refs)
        {
            Add(name == source.Name && source.Target is null ? source : new RefEntry(name, source.Id), isForced);
        }

        if (otherRefs.Count > 0)
        {
            // A followed tag may have been selected by a refspec too.
            var mapped = SortedRefs.From(Selected);
            foreach (var entry in otherRefs.Where(entry => !SortedRefs.Contains(mapped, entry.Name)).ToList())
            {
                Add(new RefEntry(entry.Name, entry.Id), isForced: false);
            }
        }

        if (clone.Refs.Count > 0)
        {
            var selected = SortedRefs.From(Selected);
            var others = clone.Refs.Where(entry => entry.Target is null && !entry.Name.StartsWith(KeptRefs.Prefix) &&
                !SortedRefs.Contains(selected, entry.Name))
                .ToLookup(entry => target.IsStale(entry, selection, clone) && !IsCheckedOut(entry));
            foreach (var stale in others[true])
            {
                Delete(stale, RefVerdict.Deleted);
            }

            MakeRoom(others[false]);
        }
    }

    private static bool IsTag(RefEntry entry) => entry.Name.StartsWith(RefName.Tags);

    private string? NamesWith(RefVerdict verdict) =>
        _verdicts.Where(pair => pair.Value == verdict).Select(pair => pair.Key).ToList() is [_, ..] names
            ? ServerText.List(names)
            : null;

    private void Add(RefEntry entry, bool isForced)
    {
        _selected.Add(entry);
        if (clone.Find(entry.Name) is not { } old)
        {
            _written.Add(_selected.Count - 1);
            return;
        }

        if (old.Id == entry.Id || old.Target is not null || old.Name.StartsWith(KeptRefs.Prefix))
        {
            return;
        }

        var verdict = isForced || target.ForcesRefs ? WithForce(old, entry.Id) : WithoutForce(old, entry.Id);
        if (verdict is RefVerdict.FastForwarded or RefVerdict.Forced && IsCheckedOut(old))
        {
            verdict = RefVerdict.CheckedOut;
        }

        _verdicts[entry.Name] = verdict;
        if (verdict is RefVerdict.FastForwarded or RefVerdict.Forced)
        {
            _written.Add(_selected.Count - 1);
        }

        if (verdict == RefVerdict.Forced)
        {
            Forced.Add(old);
        }
    }

    private RefVerdict WithForce(RefEntry old, ObjectId tip) =>
        !IsTag(old) && history.LooksLikeFastForward(old.Id, tip) ? RefVerdict.FastForwarded : RefVerdict.Forced;

    private RefVerdict WithoutForce(RefEntry old, ObjectId tip) =>
        IsTag(old) ? RefVerdict.TagDiffers
        : history.IsFastForward(old.Id, tip) ? RefVerdict.FastForwarded
        : !history.Graph.IsAncestor(tip, old.Id) ? RefVerdict.Diverged
        : clone.Fetched.Contains(old) ? RefVerdict.Withdrawn
        : RefVerdict.Ahead;

    // A first clone writes its own branch together with HEAD.
    private bool IsCheckedOut(RefEntry entry) => clone.BranchesInUse.Contains(entry.Name) ||
        (clone.HasCompleteHistory && !target.Plan.Options.Bare && entry.Name == clone.Head.Target);

    private void Delete(RefEntry entry, RefVerdict verdict)
    {
        Deleted.Add(entry);
        _verdicts[entry.Name] = verdict;
    }

    // git cannot hold a ref and another one below it, such as 'fix' and 'fix/one'.
    private void MakeRoom(IEnumerable<RefEntry> others)
    {
        if (_written.Count == 0 || !others.Any())
        {
            return;
        }

        var names = others.Select(entry => entry.Name).ToHashSet();
        var folders = names.SelectMany(RefName.Parents).ToHashSet();
        var created = Written.Select(entry => entry.Name).Where(name => clone.Find(name) is null)
            .Where(name => folders.Contains(name) || RefName.Parents(name).Any(names.Contains))
            .ToHashSet();
        var createdFolders = created.SelectMany(RefName.Parents).ToHashSet();
        var obstacles = others.Where(
            entry => createdFolders.Contains(entry.Name) || RefName.Parents(entry.Name).Any(created.Contains));
        foreach (var obstacle in obstacles)
        {
            var mayGo = target.ForcesRefs || obstacle.Name.StartsWith(RefName.Remotes);
            if ((mayGo || clone.Fetched.Contains(obstacle)) && !IsCheckedOut(obstacle))
            {
                Delete(obstacle, mayGo ? RefVerdict.Deleted : RefVerdict.Displaced);
            }
            else
            {
                _verdicts[obstacle.Name] = IsTag(obstacle) ? RefVerdict.TagDiffers : RefVerdict.InTheWay;
                _written.RemoveAll(index => RefName.AreNested(_selected[index].Name, obstacle.Name));
            }
        }
    }
}
