using GitClone.Core.Cloning.Acquiring;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Steps;

/// <summary>Gets the trees and blobs of a commit that a filter has left out.</summary>
internal static class OmittedContent
{
    /// <summary>A server may filter and yet give nothing by id. git fails there; we take the whole commit.</summary>
    public static void Fetch(CloneSite site, ObjectId commit, IReadOnlyList<ObjectId> ids)
    {
        try
        {
            site.Source.FetchContent(ids, site.Inbox);
        }
        catch (RequestRefusedException refusal) when (refusal.IsAboutAnObject)
        {
            FetchSnapshot(site, commit);
            site.Operation.Observer.Warning(
                "The server gives out no object by id, so all files of the commit were fetched. " +
                "git will not be able to fetch those of other commits.");
        }
    }

    private static void FetchSnapshot(CloneSite site, ObjectId commit)
    {
        // Only this commit is to be complete without the filter, so it counts as shallow meanwhile.
        var isAdded = site.Inbox.Shallow.Add(commit);
        try
        {
            var demand = new Demand([commit]) { Limit = new HistoryLimit(1, null, null), IsContent = true };
            site.Inbox.Settle(site.Source.Acquire(demand, site.Inbox));
        }
        finally
        {
            site.Inbox.Shallow.ExceptWith(isAdded ? [commit] : []);
        }
    }
}
