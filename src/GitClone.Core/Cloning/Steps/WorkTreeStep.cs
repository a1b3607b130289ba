using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Early;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.Cloning.Steps;

/// <summary>The checkout of a clone, which starts during the download where it can.</summary>
internal sealed class WorkTreeStep(CloneSite site) : IDisposable
{
    private EarlyFiles? _early;
    private WorkTreeCheckout? _checkout;

    /// <summary>The commit's .gitmodules, where the clone recurses.</summary>
    public ModuleList? Modules { get; private set; }

    /// <summary>The listener for the pack that is to bring this commit, or null where none can help.</summary>
    public IPackListener? StartEarly(ObjectId commit)
    {
        Dispose();
        var bringsAllFiles = site.Plan is { ChecksOut: true, Filter: null } && site.Objects.IsEmpty;
        return _early = bringsAllFiles ? EarlyFiles.Start(site.CheckoutOf(commit)) : null;
    }

    /// <summary>Refuses an unsafe tree while the clone can still vanish without a trace.</summary>
    public void Prepare(ObjectId? head)
    {
        if (_checkout is not null || !site.Plan.ChecksOut || head is not { } commit)
        {
            return;
        }

        if (_early?.Commit != commit)
        {
            Dispose();
        }

        _checkout = WorkTreeCheckout.Plan(site.CheckoutOf(commit), site.Objects, site.Operation, _early);
        _early = null;
        Modules = site.Plan.Options.RecurseSubmodules ? ModuleList.Read(site, commit) : null;
    }

    /// <summary>Null where there is nothing to check out.</summary>
    public CheckoutOutcome? CheckOut()
    {
        var outcome = _checkout?.Finish(site.Objects);
        Dispose();
        return outcome;
    }

    public void Dispose()
    {
        _checkout?.Dispose();
        _early?.Dispose();
        (_checkout, _early) = (null, null);
    }
}
