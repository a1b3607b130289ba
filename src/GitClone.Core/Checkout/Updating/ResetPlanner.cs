using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>
/// Plans a reset, after which the index and the tracked files are those of a fresh checkout, and lists the local work
/// that this destroys. Unlike a fast-forward it has to look at every tracked file.
/// </summary>
internal sealed class ResetPlanner(UpdateInputs inputs)
{
    private readonly IndexFile _index = inputs.Index;
    private readonly UpdatePlan _plan = new(inputs);
    private readonly NestedRepositories _repositories = new(inputs);

    public UpdatePlan Plan()
    {
        using var content = new LocalContent(inputs);
        AddAllPaths();
        LookAtWorkTree();
        CollidingChanges.MarkShadowed(_plan, inputs);
        CompareFiles(content);
        CollidingChanges.PairRenames(_plan, inputs);
        _plan.Changes.ForEach(Decide);
        new Repairs(_plan, inputs, content).AddLfsContent();

        using var obstacles = new Obstacles(_plan, inputs, _repositories);
        foreach (var change in _plan.Changes.Where(change => change.Writes || IsAdopted(change)))
        {
            obstacles.Of(change, _plan.FoldersInTheWay).ForEach(file => _plan.Untracked[file.Path] = file.Found);
        }

        foreach (var path in inputs.Move.SubmodulesToClone.Where(IsUnpopulatedSubmodule))
        {
            obstacles.Inside(path, _plan.FoldersInTheWay).ForEach(file => _plan.Untracked[file.Path] = file.Found);
            _plan.FoldersInTheWay.Remove(path);
        }

        if (inputs.Move.Untracked != UntrackedFiles.Keep)
        {
            new UntrackedScan(_plan, inputs, _repositories, obstacles).Run();
        }

        _plan.RemoveAll(change => IsUnchanged(change) && !_plan.Conflicts.Contains(change.Path));
        return _plan;
    }

    private static bool IsUnchanged(PathChange change) =>
        change is { Writes: false, Removes: false, KeepsVersion: true, Staged: { } staged } &&
        change.Flags == staged.Flags && (!change.HasFile || LocalContent.HasSameStatData(staged.Status, change.Found));

    private static bool IsAttributeFile(ByteString path) =>
        path.Span[(path.Span.LastIndexOf((byte)'/') + 1)..].SequenceEqual(AttributeFile.Name);

    // A repository that is replaced by a copy of its own files is in the way too, although none of them is written.
    private bool IsAdopted(PathChange change) =>
        inputs.Move.Untracked == UntrackedFiles.Delete && change is { HoldsNew: true, HasFile: true, Old: null };

    private bool IsUnpopulatedSubmodule(ByteString path) =>
        _plan.Find(path) is { HoldsNew: true, New.IsSubmodule: true } && !_repositories.HasDotGit(path);

    private void AddAllPaths()
    {
        if (inputs.Move.EndsConflicts)
        {
            _plan.Conflicts.UnionWith(_index.CollapseConflicts());
        }

        inputs.PrepareIndex();
        var commits = inputs.Trees.ListAll([inputs.Move.From, inputs.Target]);
        SparseCone.WarnOfAbsentFolders(inputs.Options, commits[1], inputs.Operation.Observer);
        var paths = PathChange.Pair(commits[0], commits[1], skipsEqual: false, inputs.Operation.Cancellation);
        foreach (var (path, old, next) in paths)
        {
            _plan.Add(new PathChange(path, _index.Find(path), old, next));
        }

        foreach (var staged in _index.Entries.Where(entry => _plan.Find(entry.Path) is null))
        {
            // The names in trees are checked when they are read. These come from the index alone.
            foreach (var name in staged.Path.ToText().Split('/'))
            {
                inputs.Rules.EnsureSafe(ByteString.FromText(name).Span, EntryMode.File);
            }

            _plan.Add(new PathChange(staged.Path, staged, null, null));
        }
    }

    private void LookAtWorkTree()
    {
        var sparse = SparsePatterns.Load(inputs.Options);
        using var cursor = new FolderCursor(inputs.WorkTree);
        foreach (var change in _plan.Changes)
        {
            change.Found = _repositories.Status(cursor, change.Path);
            change.IsOutside = change.New is not null && sparse?.Includes(change.Path, change.New.Mode) == false;
            change.Flags = change.IsOutside ? IndexFlags.SkipWorkTree : IndexFlags.None;
            change.MayFail = true;
        }
    }

    /// <summary>
    /// A file that was touched is clean only if a checkout can give back its very bytes. That 'git add' would see no
    /// change is not enough, since line ends or whatever a clean filter strips would be lost.
    /// </summary>
    private void CompareFiles(LocalContent content)
    {
        var files = _plan.Changes.FindAll(change => change.HasFile);
        files.ForEach(change => change.IsClean = content.IsAsRecorded(change));

        var attributeFolders = _plan.Changes.Where(change => IsAttributeFile(change.Path) && IsRewritten(change))
            .Select(change => change.Path.Slice(0, change.Path.Length - AttributeFile.Name.Length)).ToList();
        List<PathChange> doubtful = [];
        foreach (var change in files.Where(change => change.WantsFile && (change.KeepsVersion || !change.IsClean)))
        {
            change.HoldsNew = change.IsClean && content.HasKindOf(change.New, change.Found) &&
                !attributeFolders.Exists(folder => change.Path.StartsWith(folder.Span)) &&
                HasPlausibleSize(change, content);
            doubtful.AddRange(change.HoldsNew ? [] : [change]);
        }

        foreach (var change in content.EqualToCheckout(doubtful, inputs.Target))
        {
            change.HoldsNew = true;
            change.IsClean |= change.KeepsVersion || inputs.MayBeHalfDone || !_index.Exists;
        }

        files.ForEach(change => change.IsClean = change.IsClean || content.HoldsBlob(change, change.Staged));
        var mayHoldOld = files.Where(change => !change.IsClean && change.Old is not null &&
            (inputs.MayBeHalfDone || !_index.Exists || IndexEntry.AreAlike(change.Staged, change.Old)));
        content.EqualToCheckout(mayHoldOld, inputs.Move.From).ForEach(change => change.IsClean = true);

        static bool IsRewritten(PathChange file) =>
            !file.KeepsVersion || !IndexEntry.AreAlike(file.Old, file.New) || (file.WantsFile && !file.IsClean);
    }

    /// <summary>
    /// Notices, without reading the file, that it was written under other settings than the present ones, such as
    /// another core.autocrlf: a converted file rarely has the size of its blob, and any other always has.
    /// </summary>
    private bool HasPlausibleSize(PathChange change, LocalContent content)
    {
        if (!change.New!.IsRegularFile || change.Found.Size == 0 || content.SizeOf(change.New.Id) is not { } blobSize)
        {
            return true;
        }

        var conversion = _plan.TargetConversions.Of(change.Path);
        return conversion.WritesBlobUnchanged
            ? change.Found.Size == blobSize
            : change.Found.Size != blobSize || conversion.IsLfs || (conversion.OnlyConvertsDetectedText &&
                content.StartsLikeBinary(change));
    }

    private void Decide(PathChange change)
    {
        change.HoldsNew |= _repositories.HoldsSubmodule(change);
        var isTracked = change.Staged is not null || change.New is not null || change.IsClean;
        change.Removes = change.IsOccupied && isTracked && !change.HoldsNew;
        change.Writes = change.WantsFile && !change.HoldsNew;

        // A clone that was made without a checkout has no index, and nothing is staged in it.
        var isStaged = _index.Exists && !IndexEntry.AreAlike(change.Staged, change.Old) &&
            !(inputs.MayBeHalfDone && change.KeepsVersion);
        _plan.HasStagedWork |= isStaged;
        if (change.HasFile && isTracked && (!change.IsClean || (isStaged && change.Staged is not null)))
        {
            _plan.LocallyChanged.Add(change);
        }
        else if (!change.HasFile && IsDeletion(change))
        {
            _plan.LocallyDeleted.Add(change.Path);
        }
    }

    private bool IsDeletion(PathChange change) =>
        change is { Staged: { IsSubmodule: false, SkipsWorkTree: false }, IsOutside: false, WasNeverWritten: false } &&
        !inputs.MayBeHalfDone;
}
