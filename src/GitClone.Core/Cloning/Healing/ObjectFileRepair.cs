namespace X;

/// <summary>Takes damaged packs, loose objects and alternates out of the object store, so that the rest can be read.</summary>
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
        DropAbsentAlternates();

        // git gives a new pack its index last, so one without an index counts only if it has had one.
        var packs = PackFolder.List(_objects).Where(pack => File.Exists(PackFile.IndexPath(pack))
            ? !PackDamage.MatchesItsIndex(pack, _repository.Format)
            : known.Contains(pack));
        return MovePacksAside([.. packs]);
    }

    /// <summary>Hashes every object.</summary>
    public void CheckThoroughly()
    {
        var damaged = DamagedObjectFiles.Find(_repository, damage.Operation);
        var unindexed = GitActivity.IsRepacking(_repository.CommonDirectory)
            ? []
            : PackFolder.List(_objects).Where(pack => !File.Exists(PackFile.IndexPath(pack)));
        MovePacksAside([.. damaged.Packs.Union(unindexed)]);
        if (damaged.LooseObjects.Count > 0)
        {
            DropCaches();
            foreach (var path in damaged.LooseObjects)
            {
                var id = Path.GetFileName(Path.GetDirectoryName(path)) + Path.GetFileName(path);
                damage.ObjectFiles.Add(damage.Aside.MoveAs(path, id));
            }

            damage.Report($"Damaged loose objects were taken out: {damaged.LooseObjects.Count}.");
        }

        if (damaged.Caches.Count > 0)
        {
            damaged.Caches.ForEach(NativeFiles.DeleteTree);
            damage.Report($"Damaged files that only speed git up were deleted: {Names(damaged.Caches)}.");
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

    private void DropAbsentAlternates()
    {
        var alternates = Alternates.Read(_objects);
        var usable = alternates.Where(IsUsable).ToList();
        if (usable.Count < alternates.Count || (usable.Count == 0 && Alternates.IsUnreadable(_objects)))
        {
            DropCaches();
            Alternates.Write(_objects, usable);
            var names = string.Concat(alternates.Except(usable).Select(folder => $" '{ServerText.Clean(folder)}'"));
            damage.Report($"The clone no longer borrows objects from an absent or damaged folder{names}.");
        }

        // Another repository's files are not ours to move.
        bool IsUsable(string folder) => Directory.Exists(folder) && PackFolder.List(folder).All(
            pack => !File.Exists(PackFile.IndexPath(pack)) || PackDamage.MatchesItsIndex(pack, _repository.Format));
    }
}
