using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>Lists the remote's refs, and has a selector choose among them.</summary>
internal sealed class RefListing(RefSelector selector, RemoteConnection remote)
{
    private RefSelection? _selection;

    public Advertisement Server => remote.Server;

    /// <summary>The choice that was made from the latest listing.</summary>
    public RefSelection Selection => _selection ??= ListAndSelect();

    /// <summary>Lists the refs again. False if the choice is the same as before.</summary>
    public bool HasMoved()
    {
        var earlier = Selection;
        _selection = ListAndSelect();
        return !_selection.IsSameAs(earlier);
    }

    private RefSelection ListAndSelect() => selector.Select(remote.ListRefs(selector.Prefixes));
}
