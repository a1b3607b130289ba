using GitClone.Core.Objects;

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
        return survey.Cover(level).Where(found => found.Kind == ObjectKind.Commit).Concat(ancestors)
            .Select(found => found.Id).Concat(trusted.Sample());
    }

    /// <summary>Trees and blobs that are complete to the level and that no such commit reaches.</summary>
    public IEnumerable<ObjectId> Content(HistorySurvey survey, Completeness level)
    {
        var cover = survey.Cover(level).ToLookup(found => found.Kind, found => found.Id);

        // A delta's base often arrives long before any tree that names it.
        var blobs = cover[ObjectKind.Blob].Concat(inbox.OnLoan(ObjectKind.Blob).Where(id => !survey.HasSeen(id)));
        return level == Completeness.Everything ? blobs.Concat(cover[ObjectKind.Tree]) : cover[ObjectKind.Tree];
    }

    /// <summary>Blobs that the server can send deltas against; those named like the wanted ones come first.</summary>
    public static IEnumerable<ObjectId> BasesFor(IEnumerable<SurveyedObject> wanted, IEnumerable<SurveyedObject> held)
    {
        var names = wanted.Select(found => found.NameKey).ToHashSet();
        return held.Where(found => found.Kind == ObjectKind.Blob)
            .OrderByDescending(found => names.Contains(found.NameKey)).Select(found => found.Id);
    }
}
