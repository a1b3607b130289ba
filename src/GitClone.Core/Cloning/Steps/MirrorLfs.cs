using GitClone.Core.Checkout;
using GitClone.Core.Objects;

namespace GitClone.Core.Cloning.Steps;

/// <summary>A mirror is a backup, so it gets the LFS objects of all history.</summary>
internal static class MirrorLfs
{
    /// <summary>Marks a state folder while LFS objects are missing, so that the next update tries them again.</summary>
    public const string Unfinished = "lfs-unfinished";

    public static IReadOnlyList<PathFailure> Fetch(CloneSite site, CloneOutcome clone)
    {
        if (site.Plan.Options.SkipLfs || site.Repository.Config.GetBool($"remote.{site.Plan.Origin}.mirror") != true)
        {
            return [];
        }

        List<ObjectId> tips = clone.Commit is { } head ? [head] : [];
        tips.AddRange(clone.Refs.Select(entry => entry.Id));
        site.State.Mark(Unfinished);
        var failures = LfsMirror.FetchAll(
            site.Repository.GitDirectory, site.Objects, tips, site.Settings, site.Source.Lfs, site.Operation);
        if (failures.Count == 0)
        {
            site.State.Unmark(Unfinished);
        }

        return failures;
    }
}
