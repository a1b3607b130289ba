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
        var files = ListStored();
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

        List<LfsCache> alternates = [.. _cache.Alternates()];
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

    private List<string> ListStored()
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = 2,
            IgnoreInaccessible = false,
            AttributesToSkip = FileAttributes.None,
        };
        var all = Directory.Exists(_cache.Location) ? Directory.GetFiles(_cache.Location, "*", options) : [];
        return
        [
            .. all.Where(path => Path.GetFileName(path) is var oid && LfsPointer.IsOid(oid) &&
                path == _cache.PathOf(new LfsPointer(oid, 0))).Order(StringComparer.Ordinal),
        ];
    }

    private bool HasItsHash(string path)
    {
        try
        {
            var pointer = new LfsPointer(Path.GetFileName(path), PlainFile.LengthOf(path));
            return pointer.Size == 0 ? _cache.IsContentOf(pointer, Stream.Null) : _cache.Has(pointer);
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return false;
        }
    }
}
