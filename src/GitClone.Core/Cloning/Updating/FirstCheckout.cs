using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning.Updating;

/// <summary>Fills a work tree that has no commit to move on from.</summary>
internal static class FirstCheckout
{
    public static CheckoutOutcome Run(CloneSite site, ObjectId commit)
    {
        using var checkout = WorkTreeCheckout.Plan(site.CheckoutOf(commit), site.Objects, site.Operation);
        return checkout.Finish(site.Objects);
    }

    /// <summary>A checkout takes what it finds at a path for its own, but here that is the user's.</summary>
    public static void EnsureRoom(CloneSite site, ObjectId commit)
    {
        var (options, cancellation) = (site.CheckoutOf(commit), site.Operation.Cancellation);
        if (new IndexFile(options.GitDirectory, commit.Format).Entries.Count > 0)
        {
            throw UpdateRun.Blocked("It has staged files and no commit yet", "Unstage them");
        }

        var root = TreeGraph.Load(options, PathRules.Detect(options.SharedDirectory), site.Objects, cancellation);
        var listing = new TreeListing(root, cancellation);
        using var workTree = Folder.Open(options.WorkTree);
        using var cursor = new FolderCursor(workTree);
        for (var entry = 0; entry < listing.Count; entry++)
        {
            var path = listing.PathOf(entry);
            var found = cursor.Status(path.Span).Kind;
            if (found != FileKind.Absent && (found != FileKind.Folder || listing.HasBlob(entry)))
            {
                throw UpdateRun.Blocked($"The untracked '{ServerText.Clean(path.Span)}' is in the way", "Move it");
            }
        }
    }
}
