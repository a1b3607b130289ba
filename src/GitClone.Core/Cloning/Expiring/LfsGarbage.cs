using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>
/// Finds the LFS content that no tip, no index and no unpushed commit names, since the server has the rest. A mirror is
/// a backup, so there every commit counts.
/// </summary>
internal sealed class LfsGarbage(ClonePlan plan, LocalClone clone, Operation operation)
{
    private readonly Repository _repository = clone.Repository;
    private readonly string _folder = Path.Join(clone.Repository.CommonDirectory, "lfs");

    /// <summary>The clone's own content. Where it may be shared with other repositories, there is none.</summary>
    public List<string> Files() => FilesIn(Path.Join(_folder, "objects"));

    /// <summary>The files to delete. Those in lfs/kept come first, or a later run would put the others back.</summary>
    public List<string> Find(ObjectStore objects, Roots roots, Expiry expiry)
    {
        var garbage = FilesIn(Path.Join(_folder, "kept"));
        if (garbage.Count > 0)
        {
            var kept = _repository.Refs.ReadAll()
                .Where(entry => entry.Name.StartsWith(KeptRefs.Prefix) && !expiry.Includes(entry));
            var named = NamedBy([.. kept.Select(entry => entry.Id)], [], objects);
            garbage.RemoveAll(path => named.Contains(Path.GetFileName(path)));
        }

        if (Files().FindAll(path => !OwnFiles.HasGrace(path)) is [_, ..] own)
        {
            var named = NamedBy([.. roots.Required, .. roots.Mentioned], roots.Logged, objects);
            garbage.AddRange(own.Where(path => !named.Contains(Path.GetFileName(path))));
        }

        return garbage;
    }

    public void Drop(List<string> garbage)
    {
        foreach (var path in garbage)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            NativeFiles.DeleteFile(path);

            // Content is two folders deep, and years of empty folders would take space too.
            var folder = Path.GetDirectoryName(path)!;
            if (NativeFiles.TryDeleteEmptyFolder(folder))
            {
                NativeFiles.TryDeleteEmptyFolder(Path.GetDirectoryName(folder)!);
            }
        }
    }

    private static bool IsLink(string folder) => new DirectoryInfo(folder).LinkTarget is not null;

    private List<string> FilesIn(string folder)
    {
        var storage = clone.Settings.Get("lfs.storage") is { Length: > 0 } configured ? configured : "lfs";
        if (storage != "lfs" || !Directory.Exists(folder) || IsLink(_folder) || IsLink(folder))
        {
            return [];
        }

        var withoutLinks = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            AttributesToSkip = FileAttributes.ReparsePoint,
        };
        var files = Directory.EnumerateFiles(folder, "*", withoutLinks);
        return [.. files.Where(path => LfsPointer.IsOid(Path.GetFileName(path)))];
    }

    /// <param name="earlierTips">They count only for the unpushed commits that they reach.</param>
    private HashSet<string> NamedBy(List<ObjectId> tips, HashSet<ObjectId> earlierTips, ObjectStore objects)
    {
        using var graph = new CommitGraph(
            objects, ShallowFile.Read(_repository.CommonDirectory), operation.Cancellation);
        var pushed = new CommitWalk(graph, PushedTips());
        bool IsUnpushed(ObjectId commit) => !pushed.Contains(commit, graph.Time(commit));
        var history = new CommitWalk(graph, [.. tips, .. earlierTips]) { ContinuesFrom = IsUnpushed };
        var tops = tips.Concat(history.All().Where(IsUnpushed))
            .Select(tip => graph.Reader.Peel(tip, out var kind) is var id && kind == ObjectKind.Commit
                ? graph.Tree(id)
                : id);

        HashSet<string> named = [];
        var walk = new ConnectivityWalk(objects, graph.Shallow, null, null, operation).Walk(tops, areWanted: false);
        foreach (var blob in walk.Present.Where(found => found.Kind == ObjectKind.Blob))
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            if (graph.Reader.SizeOf(blob.Id) < LfsPointer.TooLarge &&
                LfsPointer.TryParse(graph.Reader.Read(blob.Id, ObjectKind.Blob)) is { } pointer)
            {
                named.Add(pointer.Oid);
            }
        }

        return named;
    }

    private List<ObjectId> PushedTips()
    {
        if (plan.Options.Mirror || clone.Own.GetBool($"remote.{plan.Origin}.mirror") == true)
        {
            return [];
        }

        var tracking = _repository.Refs.ReadAll().Where(entry => plan.IsTracking(entry.Name));
        return [.. tracking.Concat(FetchedRefs.Read(_repository.GitDirectory).Refs).Select(entry => entry.Id)];
    }
}
