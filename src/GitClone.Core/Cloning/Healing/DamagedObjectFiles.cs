namespace X;

internal sealed record DamagedObjectFiles(List<string> Packs, List<string> LooseObjects, List<string> Caches)
{
    public static DamagedObjectFiles Find(Repository repository, Operation operation)
    {
        var loose = new Storage.LooseObjects(repository.Format, operation.Cancellation);
        return new(
            [.. PackFolder.List(repository.ObjectsDirectory).Where(pack => File.Exists(PackFile.IndexPath(pack)) && !PackDamage.HasSoundChecksums(pack, repository.Format, operation.Cancellation))],
            [.. Storage.LooseObjects.Files(repository.ObjectsDirectory).Where(file => file.Id is { } id && !loose.HasId(file.Path, id)).Select(file => file.Path)],
            []);
    }
}
