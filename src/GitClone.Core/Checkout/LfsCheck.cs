using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage.Checking;

namespace GitClone.Core.Checkout;

/// <summary>Checks the LFS content that a repository has stored. It writes nothing.</summary>
internal sealed class LfsCheck(string commonDirectory, GitConfig settings, Operation operation)
{
    private readonly LfsCache _cache = new(commonDirectory, settings, operation.Cancellation);

    /// <summary>Hashes every stored file, on all cores.</summary>
    /// <param name="count">How many files there are.</param>
    public List<Problem> HashStored(out int count)
    {
        List<string> files = [.. ListStored(_cache), .. ListStored(_cache.Kept())];
        var isSound = new bool[files.Count];
        var taken = -1;
        operation.Workers.Spread(files.Count, TakeTurns, operation.Cancellation);
        count = files.Count;
        return
        [
            .. files.Where((_, number) => !isSound[number])
                .Select(path => Problem.InFile(ProblemKind.LfsObject, path, "does not have the hash that is its name")),
        ];

        void TakeTurns(CancellationToken stop)
        {
            while (Interlocked.Increment(ref taken) is var number && number < files.Count)
            {
                stop.ThrowIfCancellationRequested();
                operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying, number, files.Count));
                isSound[number] = HasItsHash(files[number]);
            }
        }
    }

    /// <summary>The content that the history names and that is neither here nor with an alternate.</summary>
    public List<Problem> FindMissing(IObjectSource objects, IReadOnlyList<ObjectId> tips)
    {
        using var graph = new CommitGraph(objects, operation.Cancellation);
        var history = new LfsHistory(graph, tips, operation.Cancellation);
        if (!history.UsesLfs())
        {
            return [];
        }

        List<LfsCache> alternates = [_cache.Kept(), .. _cache.Alternates()];
        return
        [
            .. history.FindPointers()
                .Where(found => found.Key.Size > 0 && !File.Exists(_cache.PathOf(found.Key)))
                .Where(found => !alternates.Exists(alternate => alternate.Has(found.Key)))
                .Select(found => Problem.InFile(
                    ProblemKind.MissingLfsObject,
                    _cache.PathOf(found.Key),
                    $"is missing, which is a version of '{ServerText.Clean(found.Value.Span)}'")),
        ];
    }

    private static List<string> ListStored(LfsCache cache)
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = 2,
            IgnoreInaccessible = false,
            AttributesToSkip = FileAttributes.None,
        };
        var all = Directory.Exists(cache.Location) ? Directory.GetFiles(cache.Location, "*", options) : [];
        return
        [
            .. all.Where(path => Path.GetFileName(path) is var oid && LfsPointer.IsOid(oid) &&
                Path.GetFullPath(path) == Path.GetFullPath(cache.PathOf(new LfsPointer(oid, 0))))
                .Select(path => Path.GetFullPath(path))
                .Order(StringComparer.Ordinal),
        ];
    }

    private bool HasItsHash(string path)
    {
        try
        {
            var pointer = new LfsPointer(Path.GetFileName(path), PlainFile.LengthOf(path));
            using var content = pointer.Size == 0
                ? Stream.Null
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
            return _cache.IsContentOf(pointer, content);
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return false;
        }
    }
}
