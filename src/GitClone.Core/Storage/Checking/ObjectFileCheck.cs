using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Checking;

/// <summary>Hashes every pack and loose object in some objects folders, on all cores. It writes nothing.</summary>
internal sealed class ObjectFileCheck
{
    private ObjectFileCheck(IReadOnlyList<string> directories, ObjectFormat format) =>
        (Directories, Format) = (directories, format);

    public IReadOnlyList<string> Directories { get; }

    public ObjectFormat Format { get; }

    public List<Problem> Problems { get; } = [];

    /// <summary>
    /// Packs without an index, and indexes without a pack. git ignores both and a killed run may leave either, so they
    /// are damage only where objects are missing.
    /// </summary>
    public List<Problem> Unpaired { get; } = [];

    public List<PackCheck> Packs { get; } = [];

    public List<ObjectId> LooseIds { get; } = [];

    /// <summary>What the loose objects name.</summary>
    public List<Link> LooseLinks { get; private set; } = [];

    /// <param name="directories">Alternates are checked only if they are listed.</param>
    /// <param name="shallow">Commits whose parents are not expected.</param>
    public static ObjectFileCheck Run(
        IReadOnlyList<string> directories, ObjectFormat format, IReadOnlySet<ObjectId> shallow, Operation operation)
    {
        var check = new ObjectFileCheck(directories, format);
        var options = new IndexingOptions(format) { Shallow = shallow };
        List<(string Path, ObjectId Id)> loose =
        [
            .. directories.SelectMany(LooseObjects.Files)
                .Where(file => file.Id?.Format == format)
                .Select(file => (file.Path, file.Id!.Value)),
        ];
        var progress = new TotalProgress(operation.Observer, loose.Count + check.ListPacks().Sum(check.ListedCount));
        operation = operation with { Observer = progress };

        var looseCheck = new LooseCheck(options, operation).Run(loose);
        check.Problems.AddRange(looseCheck.Problems);
        check.LooseIds.AddRange(loose.Select(file => file.Id));
        check.LooseLinks = looseCheck.Links;
        progress.Advance(loose.Count);

        // If git repacks meanwhile, the objects of a pack that goes are in one that a later listing has.
        HashSet<string> seen = [];
        while (check.ListPacks().FindAll(seen.Add) is [_, ..] paths)
        {
            foreach (var path in paths)
            {
                check.Packs.Add(new PackCheck(path, options, operation).Run());
                progress.Advance(check.ListedCount(path));
            }
        }

        check.Packs.RemoveAll(pack => !File.Exists(pack.Path));
        check.Problems.AddRange(check.Packs.SelectMany(pack => pack.Problems));
        check.FindUnpaired();
        return check;
    }

    private IEnumerable<string> FilesEndingIn(string extension) => Directories
        .Select(directory => Path.Join(directory, "pack"))
        .Where(Directory.Exists)
        .SelectMany(folder => Directory.GetFiles(folder).Order(StringComparer.Ordinal))
        .Where(path => Path.GetExtension(path) == extension);

    private List<string> ListPacks() =>
        [.. FilesEndingIn(".pack").Where(path => File.Exists(PackFile.IndexPath(path)))];

    private void FindUnpaired()
    {
        var indexes = FilesEndingIn(".pack").Select(PackFile.IndexPath).Where(path => !File.Exists(path));
        Unpaired.AddRange(indexes.Select(path => Problem.InFile(ProblemKind.PackIndex, path, "is missing")));
        var packs = FilesEndingIn(".idx").Select(path => Path.ChangeExtension(path, ".pack"))
            .Where(path => !File.Exists(path));
        Unpaired.AddRange(packs.Select(path => Problem.InFile(ProblemKind.Pack, path, "is missing")));
    }

    // The length of an index tells its count closely enough for a progress bar.
    private long ListedCount(string pack) =>
        Math.Max(0, PlainFile.LengthOf(PackFile.IndexPath(pack)) - PackIndex.FanoutLength) / (Format.IdLength() + 8);

    /// <summary>Turns the indexer's reports about each pack into one count of objects.</summary>
    private sealed class TotalProgress(ICloneObserver inner, long total) : ICloneObserver
    {
        private long _done;

        public void Advance(long count) => _done += count;

        public void Progress(in ProgressReport report)
        {
            // Deltas are resolved after their entries were counted.
            if (report.Phase != ClonePhase.Resolving)
            {
                inner.Progress(new ProgressReport(ClonePhase.Verifying, Math.Min(_done + report.Items, total), total));
            }
        }

        public void Warning(string message, Remedy remedy) => inner.Warning(message, remedy);

        public void Verbose(string message) => inner.Verbose(message);
    }
}
