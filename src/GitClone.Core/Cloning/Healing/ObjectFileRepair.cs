using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Checking;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Cloning.Healing;

/// <summary>
/// Takes damaged packs, loose objects and alternates out of the object store, so that the rest can be read.
/// </summary>
internal sealed class ObjectFileRepair(Damage damage)
{
    private readonly Repository _repository = damage.Repository;
    private readonly string _objects = damage.Repository.ObjectsDirectory;

    /// <summary>The checks that read only the ends of each pack.</summary>
    /// <returns>Whether there was damage.</returns>
    public bool CheckQuickly()
    {
        var known = damage.Inventory?.Packs.ConvertAll(pack => Inventory.FullPath(_repository, pack)) ?? [];
        if (known.Exists(pack => !File.Exists(pack)))
        {
            // git may only have repacked, which one walk shows.
            damage.DistrustHistory();
        }

        RestorePromisorFiles();
        DropAlternates(folder => !Directory.Exists(folder) || PackFolder.List(folder).Any(
            pack => File.Exists(PackFile.IndexPath(pack)) && !PackDamage.MatchesItsIndex(pack, _repository.Format)));

        var packs = PackFolder.List(_objects).ToLookup(pack => File.Exists(PackFile.IndexPath(pack)));
        if (packs[false].Any() && !damage.State.WasLeftBehind)
        {
            damage.DistrustHistory();
        }

        // git gives a new pack its index last, so one without an index counts only if it has had one, or is old.
        return MovePacksAside(
        [
            .. packs[true].Where(pack => !PackDamage.MatchesItsIndex(pack, _repository.Format)),
            .. packs[false].Where(
                pack => known.Contains(pack) || (DateTime.UtcNow - File.GetLastWriteTimeUtc(pack)).TotalDays >= 1),
        ]);
    }

    /// <summary>Hashes every object, as Test-GitClone does.</summary>
    public void CheckThoroughly()
    {
        var problems = FindProblems();
        List<string> FilesOf(params ProblemKind[] kinds) =>
            [.. problems.Where(problem => kinds.Contains(problem.Kind)).Select(problem => problem.File!).Distinct()];

        var own = _objects + Path.DirectorySeparatorChar;
        bool IsBorrowed(string? path) => path?.StartsWith(own, StringComparison.Ordinal) == false;
        if (FilesOf(ProblemKind.Pack, ProblemKind.PackIndex, ProblemKind.LooseObject).Exists(IsBorrowed))
        {
            DropAlternates(_ => true);
            problems = FindProblems();
        }

        problems.RemoveAll(problem => problem.File is null || IsBorrowed(problem.File));
        var unindexed = GitActivity.IsRepacking(_repository.CommonDirectory)
            ? []
            : PackFolder.List(_objects).Where(pack => !File.Exists(PackFile.IndexPath(pack)));
        var packs = FilesOf(ProblemKind.Pack, ProblemKind.PackIndex)
            .Select(path => Path.ChangeExtension(path, ".pack"));
        MovePacksAside([.. packs.Union(unindexed)]);
        MoveLooseObjectsAside(FilesOf(ProblemKind.LooseObject));

        // Without its times, a pack of unreachable objects is a plain pack.
        var derived = FilesOf(
            ProblemKind.ReverseIndex,
            ProblemKind.Bitmap,
            ProblemKind.PackTimes,
            ProblemKind.CommitGraph,
            ProblemKind.MultiPackIndex);
        if (derived.Count > 0)
        {
            DropCaches();
            derived.ForEach(NativeFiles.DeleteTree);
            damage.Report($"Damaged files that only speed git up were deleted: {Names(derived)}.");
        }
    }

    /// <summary>git's commit graph and multi-pack-index would name objects and packs that are gone.</summary>
    public void DropCaches()
    {
        damage.DistrustHistory();
        var packs = Path.Join(_objects, "pack");
        string[] paths =
        [
            Path.Join(_objects, "info", "commit-graph"),
            Path.Join(_objects, "info", "commit-graphs"),
            .. Directory.Exists(packs) ? Directory.GetFileSystemEntries(packs, "multi-pack-index*") : [],
        ];
        Array.ForEach(paths, NativeFiles.DeleteTree);
    }

    private static string Names(List<string> paths) =>
        ServerText.List(paths.ConvertAll(path => ByteString.FromText(Path.GetFileName(path))));

    private List<Problem> FindProblems()
    {
        var (format, operation) = (_repository.Format, damage.Operation);
        var shallow = ShallowFile.Salvage(_repository.CommonDirectory, format, out _);
        var files = ObjectFileCheck.Run(Alternates.Expand([_objects]), format, shallow, operation);
        using var sound = new SoundObjects(files, operation.Cancellation);
        return
        [
            .. files.Problems,
            .. DerivedFileCheck.OfCommitGraphs(_objects, sound, operation.Cancellation),
            .. DerivedFileCheck.OfMultiPackIndexes(_objects, format, operation.Cancellation),
        ];
    }

    private void MoveLooseObjectsAside(List<string> paths)
    {
        if (paths.Count == 0)
        {
            return;
        }

        DropCaches();
        foreach (var path in paths)
        {
            var id = Path.GetFileName(Path.GetDirectoryName(path)) + Path.GetFileName(path);
            damage.ObjectFiles.Add(damage.Aside.MoveAs(path, id));
        }

        damage.Report($"Damaged loose objects were taken out: {paths.Count}.");
    }

    private bool MovePacksAside(List<string> packs)
    {
        if (packs.Count == 0)
        {
            return false;
        }

        DropCaches();
        foreach (var pack in packs)
        {
            damage.Aside.MovePack(pack);
            PackFolder.DeleteCompanions(pack);
        }

        damage.Report($"Damaged packs were replaced, keeping all that could be read: {Names(packs)}.");
        return true;
    }

    // Without this file, git takes the objects that a partial clone has left out for lost.
    private void RestorePromisorFiles()
    {
        foreach (var pack in damage.Inventory?.PromisorPacks ?? [])
        {
            var path = Inventory.FullPath(_repository, pack);
            var marker = Path.ChangeExtension(path, ".promisor");
            if (pack.StartsWith("pack/", StringComparison.Ordinal) && File.Exists(path) && !File.Exists(marker))
            {
                File.WriteAllBytes(marker, []);
                damage.Report("A pack's lost .promisor file was made anew.");
            }
        }
    }

    // Another repository's files are not ours to move. So the clone takes links or copies of them, and mends those.
    private void DropAlternates(Func<string, bool> isDamaged)
    {
        var alternates = Alternates.Read(_objects);
        var dropped = alternates.Where(isDamaged).ToList();
        if (dropped.Count == 0 && !(alternates.Count == 0 && Alternates.IsUnreadable(_objects)))
        {
            return;
        }

        var taken = Alternates.Expand(dropped.Where(Directory.Exists));
        taken.ForEach(folder => LocalObjects.Copy(folder, _objects, hardLinks: true, damage.Operation));
        DropCaches();
        Alternates.Write(_objects, alternates.Except(dropped));
        var names = string.Concat(dropped.Select(folder => $" '{ServerText.Clean(folder)}'"));
        damage.Report($"The clone no longer borrows objects from an absent or damaged folder{names}.");
    }
}
