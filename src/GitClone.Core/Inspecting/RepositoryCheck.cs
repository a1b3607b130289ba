using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Checking;

namespace GitClone.Core.Inspecting;

/// <summary>Finds all the damage in one repository, without its submodules. It writes and runs nothing.</summary>
internal sealed class RepositoryCheck
{
    private readonly string _gitDirectory;
    private readonly Operation _operation;
    private readonly GitDirectoryCheck _layout;

    private RepositoryCheck(string gitDirectory, ConfigLoader configs, Operation operation)
    {
        (_gitDirectory, _operation) = (gitDirectory, operation);
        _layout = new GitDirectoryCheck(gitDirectory, configs);
    }

    public List<Problem> Problems { get; } = [];

    /// <summary>The objects that are needed and have no sound copy.</summary>
    public IReadOnlySet<ObjectId> Missing { get; private set; } = new HashSet<ObjectId>();

    public long ObjectCount { get; private set; }

    public int LfsObjectCount { get; private set; }

    /// <summary>The paths that the index lists as submodules.</summary>
    public List<ByteString> Submodules { get; } = [];

    /// <param name="gitDirectory">It need not be one that <see cref="Repository.TryOpen"/> accepts.</param>
    public static RepositoryCheck Run(string gitDirectory, ConfigLoader configs, Operation operation)
    {
        var check = new RepositoryCheck(gitDirectory, configs, operation);
        if (StateFolder.StateOf(gitDirectory) == FolderState.PartialHistory)
        {
            var message = "The clone was interrupted before it had all its history.";
            check.Problems.Add(new Problem(ProblemKind.Interrupted, gitDirectory, message));
        }
        else
        {
            check.CheckAll();
        }

        return check;
    }

    private void CheckAll()
    {
        // Refs are read before objects, so that a fetch meanwhile can't add a ref whose objects were not seen.
        var refs = new RefCheck(_layout.CommonDirectory, _layout.Format);
        var staged = RefCheck.GitDirectories(_layout.CommonDirectory).ToDictionary(IndexFile.PathIn, ReadIndex);
        var directories = Alternates.Expand([_layout.ObjectsDirectory]);
        var files = ObjectFileCheck.Run(directories, _layout.Format.Objects, _layout.Shallow, _operation);
        using var objects = new SoundObjects(files, _operation.Cancellation);
        var history = new HistoryCheck(files, objects, _layout.Shallow, _layout.IsPartial, _operation)
            .Run(refs, staged);
        (Missing, ObjectCount) = (history.Missing, objects.Count());

        // Causes are listed before their effects.
        var causes = _layout.Problems.Concat(files.Problems).Concat(Missing.Count > 0 ? files.Unpaired : []);
        Problems.InsertRange(0, causes.Concat(refs.Problems));
        Problems.AddRange(history.Problems);
        List<ObjectId> tips = [.. refs.Refs.SelectMany(list => list).Select(entry => entry.Id).Distinct()];
        if (tips.Count == 0)
        {
            CheckForLostRefs(files);
        }

        foreach (var directory in directories)
        {
            Problems.AddRange(DerivedFileCheck.OfCommitGraphs(directory, objects, _operation.Cancellation));
            Problems.AddRange(DerivedFileCheck.OfMultiPackIndexes(directory, objects.Format, _operation.Cancellation));
        }

        var lfs = new LfsCheck(_layout.CommonDirectory, _layout.Settings, _operation);
        Problems.AddRange(lfs.HashStored(out var count));
        LfsObjectCount = count;
        if (_layout.IsMirror)
        {
            Problems.AddRange(lfs.FindMissing(objects, tips));
        }
    }

    // git takes a mirror that has lost packed-refs for an empty one. Deleting every ref leaves the file's header.
    private void CheckForLostRefs(ObjectFileCheck files)
    {
        var path = Path.Join(_layout.CommonDirectory, "packed-refs");
        if (_layout is { IsMirror: true, Format.Refs: Storage.Refs.RefFormat.Files } && files.Packs.Count > 0 &&
            PlainFile.LengthOf(path) == 0)
        {
            Problems.Add(Problem.InFile(ProblemKind.Ref, path, "is missing or empty, so no ref leads to the objects"));
        }
    }

    /// <summary>The blobs and trees that the index of one work tree names.</summary>
    private List<ObjectId> ReadIndex(string gitDirectory)
    {
        var path = IndexFile.PathIn(gitDirectory);
        if (TryReadIndex(gitDirectory) is not { } index)
        {
            Problems.Add(Problem.InFile(ProblemKind.Index, path, "is damaged"));
            return [];
        }

        if (gitDirectory == _gitDirectory)
        {
            Submodules.AddRange(index.Entries.Where(entry => entry.IsSubmodule).Select(entry => entry.Path).Distinct());
        }

        List<ObjectId> ids =
            [.. index.Entries.Where(entry => !entry.IsSubmodule && !entry.IsIntentToAdd).Select(entry => entry.Id)];
        List<CacheTree> trees = index.CacheTree is null ? [] : [index.CacheTree];
        for (var next = 0; next < trees.Count; next++)
        {
            trees.AddRange(trees[next].Subtrees.Values);
        }

        ids.AddRange(trees.Where(tree => tree is { IsValid: true, EntryCount: > 0 }).Select(tree => tree.Id));
        return ids;
    }

    private IndexFile? TryReadIndex(string gitDirectory)
    {
        try
        {
            // A pipe in its place has no length, and would block whoever opens it.
            var path = IndexFile.PathIn(gitDirectory);
            var isEmpty = Path.Exists(path) && PlainFile.LengthOf(path) == 0;
            return isEmpty ? null : new IndexFile(gitDirectory, _layout.Format.Objects);
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            return null;
        }
    }
}
