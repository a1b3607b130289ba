using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Fetching.Seeding;

/// <summary>Repositories on this machine whose object files are used directly: references and a local source.</summary>
internal static class LocalRepositories
{
    public static IEnumerable<ObjectId> TipsOf(Repository repository) => repository.Refs.ReadAll()
        .Append(repository.Refs.Read(RefName.Head)).Select(entry => entry?.Id ?? default)
        .Where(id => !id.IsZero).Distinct();

    /// <summary>Null, with a warning, where an optional reference cannot be used.</summary>
    public static Repository? OpenReference(string path, bool isRequired, ICloneObserver observer)
    {
        var reference = Repository.TryOpen(path);
        var fault = reference is null ? "is not a local repository"
            : ShallowFile.Exists(reference.CommonDirectory) ? "is shallow"
            : File.Exists(Path.Join(reference.CommonDirectory, "info", "grafts")) ? "has grafts"
            : null;
        return fault is null ? reference : Reject(path, fault, isRequired, observer);
    }

    /// <summary>
    /// Writes the alternates and copies a local source's files. Returns the tips that this makes complete.
    /// </summary>
    /// <param name="isLinked">The local source's files were all linked, and none was copied.</param>
    public static List<ObjectId> Attach(FetchSpec spec, Quarantine quarantine, Operation operation, out bool isLinked)
    {
        isLinked = false;
        var store = quarantine.Objects;
        if (spec.Seeds is not { } sources || (sources.References.Count == 0 && sources.LocalSource is null))
        {
            return [];
        }

        List<Repository> references = [.. sources.References
            .Select(reference => reference.Repository.Format == store.Format ? reference.Repository : Reject(
                reference.Repository.GitDirectory,
                "has another object format than the source",
                reference.IsRequired,
                operation.Observer))
            .OfType<Repository>()];
        var folders = references.ConvertAll(reference => NativeFiles.RealPath(reference.ObjectsDirectory));

        // git ends a dissociation by repacking. Taking the source's objects like a reference's gives one pack too.
        var copiesFiles = !sources.SharesLocalSource && !(sources.Dissociate && Borrows(sources, references));
        if (sources.LocalSource is { } shared && !copiesFiles)
        {
            references.Add(shared);
            folders.Add(shared.ObjectsDirectory);
        }

        var alternates = Alternates.Read(store.Location);
        if (!sources.Dissociate && folders.Except(alternates).Any())
        {
            Alternates.Write(store.Location, [.. alternates, .. folders]);
        }

        if (sources.LocalSource is { } copied && copiesFiles)
        {
            isLinked = LocalObjects.Copy(copied.ObjectsDirectory, store.Location, sources.HardLinks, operation);
        }

        if (sources.Dissociate)
        {
            Dissociate(spec, folders, [.. references.SelectMany(TipsOf)], quarantine);
        }

        quarantine.Refresh();

        // The tips of a partial clone prove nothing, so what it lacks is found by the walk and fetched.
        return sources.Dissociate ? [] : [.. references.Where(reference => !IsPartial(reference)).SelectMany(TipsOf)];
    }

    /// <summary>
    /// Checks that the source's files are intact and its history is complete. Linked packs are trusted as git trusts
    /// them, and only the object of each ref is read.
    /// </summary>
    public static void Verify(
        Repository source,
        bool isLinked,
        FetchSpec spec,
        IReadOnlyCollection<ObjectId> completeTips,
        Quarantine quarantine,
        Operation operation)
    {
        var store = quarantine.Objects;
        var hadDamage = store.DropDamagedLooseObjects(store.Location);
        var isTrusted = isLinked && !hadDamage && !quarantine.ChecksObjects && !quarantine.HasFragments &&
            !IsPartial(source);
        if (!isTrusted && StoredPacks.FindDamaged(store.Location, store.Format, operation)
            .FirstOrDefault(pack => File.Exists(PackFile.IndexPath(pack))) is { } damaged)
        {
            throw CloneException.Corrupt($"The source's {Path.GetFileName(damaged)} does not match its checksum.");
        }

        if (spec is RevisionSpec && !store.Contains(spec.Tips[0]))
        {
            throw FetchSpec.RevisionNotFound(spec.Tips[0].ToString());
        }

        List<ObjectId> trusted = [.. completeTips];
        if (isTrusted)
        {
            trusted.AddRange(NewestPackedCommits(source, store, operation));
        }

        using var graph = new CommitGraph(store, quarantine.Boundary.Stored);
        var complete = new CommitWalk(graph, trusted);
        var walk = new ConnectivityWalk(store, quarantine.Boundary.Stored, quarantine.Filter, complete, operation)
            .Walk(spec.Tips)
            .Walk(spec.FollowedTags.Select(tag => tag.Id).Where(id => store.Contains(id)));
        if (walk.Missing.Count > 0 && IsPartial(source))
        {
            throw new CloneException(
                ErrorId.UnsupportedByServer,
                "The source is a partial clone, and lacks objects that this clone needs. " +
                "Give the -Filter that it was made with, or clone from its remote.");
        }

        quarantine.Migrate(walk.EnsureComplete().Needed);
    }

    // Only packs are trusted, so the loose commits on top of them are left to the walk.
    private static List<ObjectId> NewestPackedCommits(Repository source, ObjectStore store, Operation operation)
    {
        using var graph = new CommitGraph(store, operation.Cancellation);
        var walk = new CommitWalk(graph, [.. TipsOf(source)]) { ContinuesFrom = id => !store.IsPacked(id) };
        return [.. walk.All().Where(store.IsPacked)];
    }

    // The references become seeds. A new clone treats the alternates that it copied from its source in the same way.
    // A finished clone keeps its alternates, because history that is not fetched now may depend on them.
    private static void Dissociate(FetchSpec spec, List<string> folders, List<ObjectId> tips, Quarantine quarantine)
    {
        var location = quarantine.Objects.Location;
        if (spec.IsClone)
        {
            folders.AddRange(Alternates.Read(location));
            Alternates.Write(location, []);
        }

        if (spec is { IsClone: true } or LostSpec || !spec.Tips.All(quarantine.Objects.IsStored))
        {
            foreach (var folder in folders.Except(Alternates.Read(location)))
            {
                quarantine.AddSeed(folder, tips);
            }
        }
    }

    private static bool Borrows(SeedSources sources, List<Repository> references) => references.Count > 0 ||
        (sources.LocalSource is { } source && Alternates.Read(source.ObjectsDirectory).Count > 0);

    // A repository that borrows from a partial clone, or has lost its remote, shows that only by promisor packs.
    private static bool IsPartial(Repository repository) =>
        repository.Config.Get("extensions.partialClone") is not null ||
        repository.Config.Subsections("remote")
            .Any(name => repository.Config.GetBool($"remote.{name}.promisor") == true) ||
        Alternates.Expand([repository.ObjectsDirectory]).Select(objects => Path.Join(objects, "pack"))
            .Any(packs => Directory.Exists(packs) && Directory.EnumerateFiles(packs, "*.promisor").Any());

    private static Repository? Reject(string path, string fault, bool isRequired, ICloneObserver observer)
    {
        if (isRequired)
        {
            throw CloneException.InvalidArgument(
                $"-Reference '{path}' {fault}. Name another, or use -ReferenceIfAble.");
        }

        observer.Warning($"The reference '{path}' {fault}, so it is not used.");
        return null;
    }
}
