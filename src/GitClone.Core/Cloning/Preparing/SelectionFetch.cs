using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Preparing;

/// <summary>
/// Turns a selection of refs into fetches: one for the refs, and one for a commit that none of them names.
/// </summary>
internal sealed class SelectionFetch(
    Target target, CloneSnapshot clone, SeedSources seeds, RefListing listing, Fetcher fetcher)
{
    private readonly HistoryTarget _history = target.History;

    /// <summary>Starts the checkout of a commit whose objects the next pack brings.</summary>
    public Func<ObjectId, IPackListener?>? StartCheckout { get; init; }

    // The first fetch into an empty clone also leaves the depth that a fresh clone would have.
    private bool SetsBoundary => _history.IsExact || clone.IsEmpty;

    public FetchedSelection Run()
    {
        var fetched = fetcher.Fetch(SpecFor(listing.Selection));
        var selection = listing.Selection;
        var head = selection.Head;
        if (head is not null && (head.Id is not null || head.IsRevision))
        {
            var isFetched = (head.IsRevision && SetsBoundary) || selection.Tips.Any(tip => tip == head.Id);
            var depth = head.Branch is null && fetcher.Shallow.Count > 0 ? target.Plan.Options.Depth ?? 1 : (int?)null;
            var id = isFetched ? fetched.Revision ?? head.Id!.Value : FetchRevision(head, depth);
            selection = selection with { Head = head with { Id = PeelToCommit(id, head.Name) } };
        }

        if (selection.Pin is { } pin)
        {
            var isShallow = _history.HasShallowPin ?? fetcher.Shallow.Count > 0;
            FetchRevision(new HeadTarget(null, pin, pin.ToString()), isShallow ? 1 : null);
            selection = selection with { Pin = PeelToCommit(pin, pin.ToString()) };
        }

        return new(listing.Server, selection, fetched) { PendingShallow = [.. fetcher.PendingShallow] };
    }

    private FetchSpec SpecFor(RefSelection selection)
    {
        FetchSpec spec = !SetsBoundary ? SpecOfChangedRefs(selection)
            : selection.Head is { IsRevision: true } revision ? SpecOf(revision)
            : new RefsSpec([.. selection.Tips.Distinct()]);
        spec = spec with
        {
            IsClone = !clone.HasCompleteHistory,
            Limit = _history.Limit,
            Filter = fetcher.Filter,
            FollowedTags = selection.FollowedTags,
            RejectsShallowSource = _history.RejectsShallowSource,
            Seeds = seeds,
        };

        // The search for an abbreviated id fetches more than is kept, and its commit is not known beforehand.
        return spec is AbbreviatedSpec ? spec : spec with
        {
            StartListener = () => ExpectedCommit(selection) is { } commit ? StartCheckout?.Invoke(commit) : null,
            ListAgain = () => listing.HasMoved() ? SpecFor(listing.Selection) : null,
        };
    }

    private RefsSpec SpecOfChangedRefs(RefSelection selection)
    {
        var changed = selection.Refs.Where(mapped => clone.Find(mapped.Name)?.Id != mapped.Source.Id).ToList();
        var created = changed.Where(mapped => clone.Find(mapped.Name) is null).Select(mapped => mapped.Source.Id);

        // The current branch stays connected to its old commits, so that the user can merge and rebase.
        var current = changed.Find(mapped => mapped.Source.Name == selection.FollowedBranch);
        return new RefsSpec([.. changed.Select(mapped => mapped.Source.Id).Distinct()])
        {
            KeptBoundary = new KeptBoundary(
                current is not null && clone.Find(current.Name) is { } old ? (old.Id, current.Source.Id) : null,
                created.ToHashSet()),
        };
    }

    private FetchSpec SpecOf(HeadTarget revision) => revision.Id is { } id
        ? new RevisionSpec(id)
        : new AbbreviatedSpec(revision.Name, [.. listing.Server.WithHead().Select(entry => entry.Id).Distinct()]);

    private ObjectId FetchRevision(HeadTarget revision, int? depth)
    {
        if (revision.Id == clone.Head.Id && clone.HasCompleteHistory)
        {
            return clone.Head.Id;
        }

        var spec = SpecOf(revision) with
        {
            Limit = new HistoryLimit(depth, null, null),
            KeptBoundary = KeptBoundary.None,
            Filter = fetcher.Filter,
            Seeds = clone.HasCompleteHistory ? seeds : null,
        };
        return fetcher.Fetch(spec).Revision ?? revision.Id!.Value;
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
