using GitClone.Core.Configuration;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Storage;

/// <summary>
/// Consolidates the packs that updates leave behind, since nobody runs 'git gc' where there is no git. It keeps every
/// object, reachable or not. The clone is complete without it, so a failure is only a warning.
/// </summary>
internal static class Maintenance
{
    /// <summary>git's default for gc.autoPackLimit.</summary>
    private const int MaxPacksWithGrace = 50;

    /// <summary>With nothing to do, this only lists objects/pack.</summary>
    /// <param name="scratchDirectory">On the git directory's volume. The caller deletes it afterwards.</param>
    /// <param name="hasRetention">Later runs will drop the objects that nothing needs.</param>
    /// <returns>False if it has met a damaged pack, which it has left as it is.</returns>
    public static bool Run(
        Repository repository, GitConfig settings, string scratchDirectory, Operation operation,
        bool hasRetention = false)
    {
        var isSound = true;
        try
        {
            var packDirectory = Path.Join(repository.ObjectsDirectory, "pack");
            if (!Directory.Exists(packDirectory))
            {
                return true;
            }

            if (IsEnabled(repository, settings))
            {
                isSound = ConsolidateAll(repository, settings, scratchDirectory, hasRetention, operation);
            }

            PackFolder.UpdateInfo(packDirectory);
        }
        catch (Exception error) when (
            error is CloneException or IOException or UnauthorizedAccessException or OutOfMemoryException)
        {
            operation.Observer.Warning(
                "The clone's packs could not be consolidated. No object was lost, and the next run will try again. " +
                error.Message);
        }

        return isSound;
    }

    private static bool IsEnabled(Repository repository, GitConfig settings) =>
        settings.GetInteger("gc.auto") is not <= 0 && settings.GetInteger("gc.autoPackLimit") is not <= 0 &&
        settings.GetBool("maintenance.auto") != false &&
        repository.Config.GetBool("extensions.preciousObjects") != true;

    private static bool ConsolidateAll(
        Repository repository, GitConfig settings, string scratchDirectory, bool hasRetention, Operation operation)
    {
        var directory = repository.CommonDirectory;
        var consolidation = new Consolidation(directory, repository.Format, scratchDirectory, operation);
        var listing = PackListing.Read(directory);
        if ((listing.Orphans.Count == 0 && listing.Packs.Count < 2) || GitActivity.IsRepacking(directory))
        {
            return true;
        }

        foreach (var orphan in listing.Orphans)
        {
            consolidation.TryDelete(orphan, PackFolder.DeleteCompanions);
        }

        // A pack that git has needed lately keeps all its objects, and would pass that on to those merged with it.
        if (hasRetention && listing.Packs.Count(pack => OwnFiles.HasGrace(pack.Path)) <= MaxPacksWithGrace)
        {
            listing.Packs.RemoveAll(pack => OwnFiles.HasGrace(pack.Path));
        }

        // Only objects in promisor packs may refer to missing ones, so the two kinds of pack are never mixed.
        var maxPackSize = settings.GetInteger("gc.bigPackThreshold") is > 0 and var threshold
            ? threshold
            : long.MaxValue;
        var isSound = true;
        foreach (var group in listing.Packs.Where(pack => pack.Size <= maxPackSize).GroupBy(pack => pack.IsPromisor))
        {
            var packs = group.ToList();
            while (GeometricPlan.Choose(packs) is { Count: > 1 } chosen && consolidation.Run(chosen) is [_, ..] damaged)
            {
                packs.RemoveAll(damaged.Contains);
                isSound = false;
            }
        }

        return isSound;
    }
}
