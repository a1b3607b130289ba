using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Updating;

/// <summary>What an update reads: the two commits, the index and the work tree.</summary>
internal sealed class UpdateInputs : IDisposable
{
    public UpdateInputs(CheckoutOptions options, WorkTreeMove move, IObjectSource objects, Operation operation)
    {
        (Options, Move, Objects, Operation) = (options, move, objects, operation);
        Rules = options.Rules ?? PathRules.Detect(options.SharedDirectory);
        Trees = new TreeLoader(options, Rules, objects, operation.Cancellation);
        Index = new IndexFile(options.GitDirectory, objects.Format);
        WorkTree = Folder.Open(options.WorkTree);
    }

    public CheckoutOptions Options { get; }

    public WorkTreeMove Move { get; }

    public IObjectSource Objects { get; }

    public Operation Operation { get; }

    public PathRules Rules { get; }

    public TreeLoader Trees { get; }

    public IndexFile Index { get; }

    public Folder WorkTree { get; }

    /// <summary>Null is the empty tree.</summary>
    public ObjectId? Target => Move.RemovesAll ? null : Options.Commit;

    /// <summary>An earlier run may have changed or removed any of the paths that this move changes.</summary>
    public bool MayBeHalfDone => Move.IsResumed || Move.RemovesAll;

    /// <summary>Gives the index one entry for each path, as comparing it with trees needs.</summary>
    public void PrepareIndex()
    {
        UpdateErrors.ThrowIfUnmerged(Index);
        Index.Expand(Trees);
    }

    /// <summary>Whether the index or the target has a file or folder of this name at the top.</summary>
    public bool IsTracked(ByteString name) =>
        Index.Find(name) is not null || Index.Below(name).Any() || Trees.ListPaths(Target, []).Root.Has(name);

    /// <summary>Those of the entries that the target has too, with the same content and mode.</summary>
    public List<IndexEntry> InTarget(List<IndexEntry> entries)
    {
        if (entries.Count == 0)
        {
            return entries;
        }

        var listing = Trees.ListPaths(Target, entries.Select(entry => entry.Path));
        return entries.FindAll(entry => listing.Find(entry.Path.Span) is >= 0 and var at &&
            IndexEntry.AreAlike(entry, new IndexEntry(entry.Path, listing.ModeOf(at), listing.IdOf(at))));
    }

    /// <summary>The content of a tracked attribute file, which a partial clone may have to fetch.</summary>
    public byte[]? ReadAttributes(IndexEntry? entry)
    {
        if (entry is not { IsRegularFile: true, IsIntentToAdd: false })
        {
            return null;
        }

        if (Options.FetchMissing is not null)
        {
            MissingObjects.Fetch([entry.Id], Objects, Options.FetchMissing);
        }

        using var reader = Objects.OpenReader();
        return AttributeFile.ReadBlob(reader, entry.Id).ToArray();
    }

    public void Dispose() => WorkTree.Dispose();
}
