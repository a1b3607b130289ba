using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.Cloning.Steps;

/// <summary>
/// The checkout of a clone. Where it can, it starts during the download: once the trees are there, each blob is staged
/// as it is hashed, and need not be inflated again.
/// </summary>
internal sealed class WorkTreeStep(CloneSite site) : IPackListener, IDisposable
{
    private WorkTreeCheckout? _checkout;
    private ObjectId _commit;
    private bool _isPrepared;

    /// <summary>The commit's .gitmodules, where the clone recurses.</summary>
    public ModuleList? Modules { get; private set; }

    /// <summary>
    /// The listener for the pack that is to bring this commit, or null where an early start cannot help.
    /// </summary>
    public IPackListener? StartEarly(ObjectId head)
    {
        Dispose();
        _commit = head;
        var bringsAllFiles = site.Plan is { ChecksOut: true, Filter: null, Options.Submodule: null };
        return bringsAllFiles && site.Objects.IsEmpty ? this : null;
    }

    public void TreesArrived(IObjectSource soFar)
    {
        try
        {
            using (var reader = soFar.OpenReader())
            {
                _commit = reader.Peel(_commit, out _);
            }

            _checkout = WorkTreeCheckout.Plan(site.CheckoutOf(_commit), soFar, site.Operation);
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData)
        {
            // The server sends in another order. If something is really missing, the check of the history will say so.
        }
    }

    public void BlobArrived(in ObjectId id, ReadOnlySpan<byte> content) => _checkout?.Offer(id, content);

    /// <summary>Refuses an unsafe tree while the clone can still vanish without a trace.</summary>
    public void Prepare(ObjectId? head)
    {
        if (_isPrepared || !site.Plan.ChecksOut || head is not { } commit)
        {
            return;
        }

        _isPrepared = true;
        if (_checkout is null || commit != _commit)
        {
            Dispose();
            _checkout = WorkTreeCheckout.Plan(site.CheckoutOf(commit), site.Objects, site.Operation);
        }

        Modules = site.Plan.Options.RecurseSubmodules ? ModuleList.Read(site, commit) : null;
    }

    /// <summary>Null where there is nothing to check out.</summary>
    public CheckoutOutcome? CheckOut()
    {
        var outcome = _isPrepared ? _checkout!.Finish(site.Objects) : null;
        Dispose();
        return outcome;
    }

    public void Dispose()
    {
        _checkout?.Dispose();
        _checkout = null;
    }
}
