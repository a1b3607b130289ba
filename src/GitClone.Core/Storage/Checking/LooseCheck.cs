using System.Buffers;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Checking;

/// <summary>Hashes loose objects on all cores, and notes what they name.</summary>
internal sealed class LooseCheck(IndexingOptions options, Operation operation)
{
    public List<Problem> Problems { get; } = [];

    public List<Link> Links { get; private set; } = [];

    public LooseCheck Run(List<(string Path, ObjectId Id)> files)
    {
        using var links = new LinkSet(options.Format);
        var taken = -1;
        operation.Workers.Spread(files.Count, TakeTurns, operation.Cancellation);
        Problems.Sort((left, right) => string.CompareOrdinal(left.Name, right.Name));
        Links = links.TakeAll(_ => true);
        return this;

        void TakeTurns(CancellationToken stop)
        {
            using var reader = new LooseObjects.Reader(new LooseObjects(options.Format, stop), stop);
            var collector = new LinkCollector(links, options.Format, options.Shallow);
            while (Interlocked.Increment(ref taken) is var number && number < files.Count)
            {
                stop.ThrowIfCancellationRequested();
                operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying, number));
                if (Check(files[number].Path, files[number].Id, reader, collector) is { } problem)
                {
                    lock (Problems)
                    {
                        Problems.Add(problem);
                    }
                }
            }
        }
    }

    private Problem? Check(string path, ObjectId id, LooseObjects.Reader reader, LinkCollector collector)
    {
        var content = new ArrayBufferWriter<byte>();
        var kind = ReadVerified(path, id, reader, content);
        if (kind == ObjectKind.None)
        {
            // A file that is gone has just been packed by git.
            var damaged = Problem.InFile(ProblemKind.LooseObject, path, "does not hold the object of that name");
            return File.Exists(path) ? damaged with { Ids = [id] } : null;
        }

        try
        {
            collector.CollectHeader(id, kind, content.WrittenSpan);
            if (kind == ObjectKind.Tree)
            {
                collector.CollectTree(content.WrittenSpan);
            }

            return null;
        }
        catch (CloneException)
        {
            return MalformedObjects.Describe(id, kind);
        }
    }

    /// <summary>None for a damaged file. Content is kept only once its hash is known to be right.</summary>
    private ObjectKind ReadVerified(
        string path, ObjectId id, LooseObjects.Reader reader, ArrayBufferWriter<byte> content)
    {
        try
        {
            var (kind, size) = PlainFile.LengthOf(path) > 0 ? reader.Read(path, null) : default;
            if (kind == ObjectKind.None || (kind != ObjectKind.Blob && size > Array.MaxLength))
            {
                return ObjectKind.None;
            }

            using var hasher = ObjectHashing.StartStream(options.Format, kind, size);
            reader.Read(path, hasher.Append);
            if (hasher.Finish() != id || !reader.EndedWithFile)
            {
                return ObjectKind.None;
            }

            return kind == ObjectKind.Blob ? kind : reader.Read(path, piece => content.Write(piece)).Kind;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return ObjectKind.None;
        }
    }
}
