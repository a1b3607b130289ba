using GitClone.Core.Checkout.Trees;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout;

/// <summary>
/// Writes a commit's files and the index. Files are made in a staging folder and moved into place when whole, never
/// over something that is there, so it can run again after any interruption.
/// </summary>
public sealed class WorkTreeCheckout : IDisposable
{
    private readonly CheckoutOptions _options;
    private readonly Operation _operation;
    private readonly SparseCone? _cone;
    private readonly Folder _workTree;
    private readonly StagingArea? _staging;
    private readonly WriteSite _site;
    private readonly TreeWriter _writer;

    private WorkTreeCheckout(CheckoutOptions options, Ledger ledger, SparseCone? cone, Operation operation)
    {
        (_options, _cone, _operation) = (options, cone, operation);
        Directory.CreateDirectory(options.WorkTree);
        _workTree = Folder.Open(options.WorkTree);
        try
        {
            _staging = new StagingArea(options, _workTree, ledger.Listing.Root);
            PathSelection.Survey(_workTree, ledger, operation.Cancellation);
            _site = new WriteSite(ledger, _workTree, _staging, WriteSite.SafelyPast());
            _writer = new TreeWriter(_site, options, operation);
        }
        catch
        {
            _staging?.Dispose();
            _workTree.Dispose();
            throw;
        }
    }

    /// <summary>Reads the commit and its trees, and no blob, and checks every path. The source is not kept.</summary>
    public static WorkTreeCheckout Plan(CheckoutOptions options, IObjectSource objects, Operation operation)
    {
        var rules = options.Rules ?? PathRules.Detect(options.SharedDirectory);
        var root = TreeGraph.Load(options, rules, objects, operation.Cancellation);
        var ledger = new Ledger(new TreeListing(root, operation.Cancellation));
        SparseCone? cone = null;
        if (options.SparseFolders is not null)
        {
            cone = new SparseCone(options.SparseFolders, options.Config.GetBool("core.ignorecase") ?? false);
            PathSelection.SkipOutside(cone, ledger);
        }
        else if (SparsePatterns.Load(options) is { } patterns)
        {
            // They came with the template.
            PathSelection.SkipOutside(patterns, ledger, operation.Cancellation);
        }

        PathSelection.FailIllegalNames(rules, ledger);
        PathSelection.ResolveCollisions(rules, ledger, operation.Cancellation);
        return new WorkTreeCheckout(options, ledger, cone, operation);
    }

    /// <summary>
    /// Shows it a blob that passes by during the download, from any thread. It stages the files that have this content
    /// where that is possible already; whatever goes wrong is left for <see cref="Finish"/> to try again.
    /// </summary>
    public void Offer(in ObjectId id, ReadOnlySpan<byte> content) => _writer.Offer(id, content);

    /// <summary>Writes the rest, moves all into place, and writes the index and the sparse patterns.</summary>
    public CheckoutOutcome Finish(IObjectSource objects)
    {
        _writer.WriteUnfiltered(objects);
        Publisher.Publish(_site, replace: false, _operation.Cancellation);

        // Filters come after the rest is in place, since a filter may read the work tree.
        if (_writer.WriteFiltered(objects))
        {
            Publisher.Publish(_site, replace: false, _operation.Cancellation);
        }

        _cone?.Save(_options.GitDirectory);
        FirstIndex.Write(_site.Ledger, _options, _operation);
        return _site.Ledger.Summarize();
    }

    /// <summary>Removes what is still staged.</summary>
    public void Dispose()
    {
        _writer.Dispose();
        _workTree.Dispose();
        _staging?.Dispose();
    }
}
