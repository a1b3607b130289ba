using GitClone.Core.Cloning.Planning;
using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Refs;

/// <summary>
/// Turns a selection of refs into fetches: one for the refs, and one for a commit that none of them names.
/// </summary>
/// <param name="startCheckout">Starts the checkout of a commit whose objects the next pack brings.</param>
internal sealed class SelectionFetch(
    ClonePlan plan,
    Policy policy,
    SeedChoice seeds,
    RefSnapshot before,
    RefListing listing,
    Fetcher fetcher,
    Func<ObjectId, IPackListener?> startCheckout)
{
    // A reset, and the first fetch into an empty clone, leave the depth that a fresh clone would have.
    private bool SetsBoundary => policy.FollowsCommand || before.IsEmpty;

    /// <summary>
    /// Returns the final selection, in which HEAD's target and a submodule's pin are commits that are here.
    /// </summary>
    public (RefSelection Selection, FetchOutcome Fetched) Run()
    {
        var fetched = fetcher.Fetch(SpecFor(listing.Selection));
        var selection = listing.Selection;
        var head = selection.Head;
        if (head is not null && (head.Id is not null || head.IsRevision))
        {
            var isFetched = (head.IsRevision && SetsBoundary) || selection.Tips.Any(tip => tip == head.Id);
            var depth = head.Branch is null && fetcher.Shallow.Count > 0 ? plan.Options.Depth ?? 1 : (int?)null;
            var id = isFetched ? fetched.Revision ?? head.Id!.Value : FetchRevision(head, depth);
            selection = selection with { Head = head with { Id = PeelToCommit(id, head.Name) } };
        }

        if (selection.Pin is { } pin)
        {
            var isShallow = policy.FollowsCommand ? plan.Options.ShallowSubmodules == true : fetcher.Shallow.Count > 0;
            FetchRevision(new HeadTarget(null, pin, pin.ToString()), isShallow ? 1 : null);
            selection = selection with { Pin = PeelToCommit(pin, pin.ToString()) };
        }

        return (selection, fetched);
    }

    private FetchSpec SpecFor(RefSelection selection)
    {
        var changed = SetsBoundary
            ? []
            : selection.Refs.Where(mapped => before.Find(mapped.Name)?.Id != mapped.Source.Id).ToList();
        var tips = SetsBoundary ? selection.Tips : changed.Select(mapped => mapped.Source.Id);
        var spec = new FetchSpec([.. tips.Distinct()])
        {
            IsClone = policy.IsClone,
            Limit = seeds.IsLocalCopy ? default : plan.Limit,
            KeptBoundary = SetsBoundary ? null : KeptBoundaryFor(selection, changed),
            Filter = fetcher.Filter,
            FollowedTags = selection.FollowedTags,
            RejectsShallowSource = policy.FollowsCommand && plan.Options.RejectShallow == true,
            Seeds = seeds.Sources,
            StartListener = () => ExpectedCommit(selection) is { } commit ? startCheckout(commit) : null,
            ListAgain = () => listing.HasMoved() ? SpecFor(listing.Selection) : null,
        };
        return SetsBoundary && selection.Head is { IsRevision: true } revision ? ForRevision(spec, revision) : spec;
    }

    private KeptBoundary KeptBoundaryFor(RefSelection selection, List<MappedRef> changed)
    {
        // The current branch stays connected to its old commits, so that the user can merge and rebase.
        var current = changed.Find(mapped => mapped.Source.Name == selection.FollowedBranch);
        return new KeptBoundary(
            current is not null && before.Find(current.Name) is { } old ? (old.Id, current.Source.Id) : null,
            changed.Where(mapped => before.Find(mapped.Name) is null).Select(mapped => mapped.Source.Id).ToHashSet());
    }

    private FetchSpec ForRevision(FetchSpec spec, HeadTarget revision) => revision.Id is { } id
        ? spec with { Tips = [id], IsRevision = true }
        : spec with
        {
            Tips = [.. listing.Server.WithHead().Select(entry => entry.Id).Distinct()],
            AbbreviatedRevision = revision.Name,
            StartListener = null,
            ListAgain = null,
        };

    private ObjectId FetchRevision(HeadTarget revision, int? depth)
    {
        if (revision.Id == before.Head.Id && !policy.IsClone)
        {
            return before.Head.Id;
        }

        var spec = new FetchSpec([])
        {
            Limit = new HistoryLimit(depth, null, null),
            KeptBoundary = KeptBoundary.None,
            Filter = fetcher.Filter,
            Seeds = policy.IsClone ? null : seeds.Sources,
        };
        return fetcher.Fetch(ForRevision(spec, revision)).Revision ?? revision.Id!.Value;
    }

    private ObjectId? ExpectedCommit(RefSelection selection) => selection.Pin ??
        (selection.Head is { Branch: null, Id: { } id }
            ? listing.Server.Refs.FirstOrDefault(entry => entry.Id == id)?.Peeled ?? id
            : selection.Head?.Id);

    private ObjectId PeelToCommit(ObjectId id, string name)
    {
        using var reader = fetcher.Objects.OpenReader();
        var commit = reader.Peel(id, out var kind);
        return kind switch
        {
            ObjectKind.Commit => commit,
            ObjectKind.None => throw FetchSpec.RevisionNotFound(name),
            _ => throw new CloneException(
                ErrorId.RefNotFound,
                $"{ServerText.Clean(name)} is a {kind.Noun()}, not a commit. Name a commit, or a tag of one."),
        };
    }
}
