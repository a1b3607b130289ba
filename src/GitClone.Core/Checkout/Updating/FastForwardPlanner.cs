using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Plans the two-tree merge of git-read-tree(1). It looks only at the paths that differ between the two commits, and
/// throws UpdateBlocked if one of them holds something of the user's.
/// </summary>
internal sealed class FastForwardPlanner(UpdateInputs inputs)
{
    private readonly IndexFile _index = inputs.Index;
    private readonly UpdatePlan _plan = new(inputs);
    private readonly NestedRepositories _repositories = new(inputs);
    private readonly List<ByteString> _blocked = [];

    public UpdatePlan Plan()
    {
        using var content = new LocalContent(inputs);
        if (inputs.Move.From != inputs.Target)
        {
            AddDifferences();
        }

        CollidingChanges.MarkShadowed(_plan, inputs);
        CompareFiles(content);
        CollidingChanges.PairRenames(_plan, inputs);
        _plan.RemoveAll(IsDoneAlready);
        _plan.Changes.ForEach(Decide);

        var repairs = new Repairs(_plan, inputs, content);
        repairs.AddAbsentPaths();
        repairs.AddLfsContent();
        FindObstacles();
        FindStagedObstacles();
        return _blocked.Count == 0 ? _plan : throw UpdateErrors.LocalWork(_blocked);
    }

    private static bool IsOutside(PathChange change, SparsePatterns? sparse)
    {
        var isIncluded = change.New is not null && sparse?.Includes(change.Path, change.New.Mode) == true;
        return change.Staged is null
            ? sparse is not null && !isIncluded && change.New is not null
            : change.Staged.SkipsWorkTree && !change.HasFile && !isIncluded;
    }

    // In a resumed move, the index has the new version already, and the file is the new one or a later edit.
    private static bool IsDoneAlready(PathChange change) =>
        change is { KeepsVersion: true, IsOccupied: true, IsClean: false } && change.WasShadowed == change.IsShadowed;

    private void AddDifferences()
    {
        inputs.PrepareIndex();
        var sparse = SparsePatterns.Load(inputs.Options);
        var commits = inputs.Trees.ListDifferences(inputs.Move.From, inputs.Target);
        using var cursor = new FolderCursor(inputs.WorkTree);
        var paths = PathChange.Pair(commits[0], commits[1], skipsEqual: true, inputs.Operation.Cancellation);
        foreach (var (path, old, next) in paths)
        {
            var change = new PathChange(path, _index.Find(path), old, next);
            if (change.KeepsVersion ? inputs.MayBeHalfDone : IndexEntry.AreAlike(change.Staged, old))
            {
                change.Found = _repositories.Status(cursor, path);
                change.IsOutside = IsOutside(change, sparse);

                // Without a sparse checkout, the user has set the flag by hand, and it stays.
                var skips = change.IsOutside || (sparse is null && change.Staged?.SkipsWorkTree == true);
                change.Flags = skips ? IndexFlags.SkipWorkTree : IndexFlags.None;
                _plan.Add(change);
            }
            else if (!change.KeepsVersion)
            {
                _blocked.Add(path);
            }
        }
    }

    /// <summary>Finds the files that hold the old version, and then those of the rest that hold the new one.</summary>
    private void CompareFiles(LocalContent content)
    {
        var files = _plan.Changes.FindAll(change => change.HasFile && !change.IsOutside);
        foreach (var change in files)
        {
            change.IsClean = (IndexEntry.AreAlike(change.Staged, change.Old) && content.IsAsRecorded(change)) ||
                content.HoldsBlob(change, change.Old) || content.CleansTo(change, change.Old);
        }

        // What a checkout writes does not always convert back to its blob, and is no work of the user's even so.
        content.EqualToCheckout(files.Where(change => !change.IsClean && change.Old is not null), inputs.Move.From)
            .ForEach(change => change.IsClean = true);
        content.EqualToCheckout(files.Where(change => !change.IsClean && change.WantsFile), inputs.Target)
            .ForEach(change => change.HoldsNew = true);
    }

    private void Decide(PathChange change)
    {
        change.HoldsNew |= _repositories.HoldsSubmodule(change);
        change.Removes = change.IsClean;
        change.Writes = change.WantsFile && !change.HoldsNew;
        change.MayFail |= inputs.Move.RetriesMissing && change.WasNeverWritten;

        var isEdited = change.IsOccupied && !change.IsOutside && !change.IsClean && !change.HoldsNew;
        var isDeleted = !change.IsOccupied && !change.WasNeverWritten && !inputs.MayBeHalfDone &&
            change is { WantsFile: true, New.IsSubmodule: false, Staged: { SkipsWorkTree: false, IsSubmodule: false } };
        if (isEdited || isDeleted)
        {
            _blocked.Add(change.Path);
        }
    }

    private void FindObstacles()
    {
        using var obstacles = new Obstacles(_plan, inputs, _repositories);
        foreach (var change in _plan.Changes.Where(change => change.Writes))
        {
            List<ByteString> folders = [];
            var files = obstacles.Of(change, folders);
            if (files.Count > 0 && change.MayFail)
            {
                change.Fail($"The untracked '{ServerText.Clean(files[0].Path.Span)}' is in its way. Move that away.");
                continue;
            }

            _blocked.AddRange(files.Select(file => file.Path));
            _plan.FoldersInTheWay.UnionWith(folders);
        }
    }

    // The index can't have both 'a' and 'a/b', not even where neither has a file.
    private void FindStagedObstacles()
    {
        var added = _plan.Changes.Where(change => change is { Staged: null, New: not null })
            .Select(change => change.Path).ToList();
        var rivals = added.SelectMany(_index.Below).Concat(UpdatePlan.Ancestors(added).Select(_index.Find));
        _blocked.AddRange(rivals.OfType<IndexEntry>()
            .Where(rival => _plan.Find(rival.Path) is not { New: null })
            .Select(rival => rival.Path));
    }
}
