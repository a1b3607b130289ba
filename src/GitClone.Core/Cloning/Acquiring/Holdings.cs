using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>
/// Chooses haves. A have for a tree or commit claims all that it reaches, so it must be true that far.
/// </summary>
internal sealed class Holdings(ObjectInbox inbox, TrustedHistory trusted)
{
    private const int RecentCommits = 64;

    public IReadOnlySet<ObjectId> Shallow => inbox.Shallow;

    /// <summary>
    /// Commits that are complete to the level, with some ancestors in case the server has dropped the heads.
    /// </summary>
    public IEnumerable<ObjectId> Commits(HistorySurvey survey, Completeness level)
    {
        var ancestors = survey.Held.Where(found => found.Kind == ObjectKind.Commit && found.Level >= level)
            .Where((_, age) => age < RecentCommits || age % RecentCommits == 0);
        return survey.Cover(level, throughCommits: true).Where(found => found.Kind == ObjectKind.Commit)
            .Concat(ancestors).Select(found => found.Id).Concat(trusted.Sample());
    }

    /// <summary>Few trees and blobs that reach all of them that are complete to the level.</summary>
    /// <param name="besideCommits">The complete commits are named too, so what they reach is left out.</param>
    public IEnumerable<ObjectId> Content(HistorySurvey survey, Completeness level, bool besideCommits = true)
    {
        var cover = survey.Cover(level, besideCommits).ToLookup(found => found.Kind, found => found.Id);

        // A delta's base often arrives long before any tree that names it.
        var blobs = cover[ObjectKind.Blob].Concat(inbox.OnLoan(ObjectKind.Blob).Where(id => !survey.HasSeen(id)));
        return level == Completeness.Everything ? blobs.Concat(cover[ObjectKind.Tree]) : cover[ObjectKind.Tree];
    }

    /// <summary>A request for tips that names all that we hold complete.</summary>
    public FetchRequest AskFor(
        IReadOnlyList<ObjectId> tips, ObjectFilter? filter, HistorySurvey survey, RequestLimits limits) =>
        limits.WithHaves(
            new FetchRequest(tips) { Shallow = [.. Shallow], Filter = filter },
            Commits(survey, Completeness.Everything),
            Content(survey, Completeness.Everything));

    /// <summary>Packs begin with the newest commits, so one that has not come yet counts as the oldest.</summary>
    public List<ObjectId> OldestFirst(IEnumerable<ObjectId> tips)
    {
        using var reader = inbox.Objects.OpenReader();
        return [.. tips.OrderBy(tip => reader.Peel(tip, out var kind) is var id && kind == ObjectKind.Commit
            ? new CommitHeader(reader.Read(id, kind), inbox.Objects.Format).Time
            : 0)];
    }

    /// <summary>Blobs that the server can send deltas against; those named like the wanted ones come first.</summary>
    public static IEnumerable<ObjectId> BasesFor(IEnumerable<SurveyedObject> wanted, IEnumerable<SurveyedObject> held)
    {
        var names = wanted.Select(found => found.NameKey).ToHashSet();
        return held.Where(found => found.Kind == ObjectKind.Blob)
            .OrderByDescending(found => names.Contains(found.NameKey)).Select(found => found.Id);
    }
}
