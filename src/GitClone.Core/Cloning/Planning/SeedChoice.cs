using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.Protocol;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Planning;

/// <summary>Opens the local repositories that a run's options name, before anything is written.</summary>
internal static class SeedChoice
{
    /// <summary>The source whose files a fresh clone would link or copy, which ignores depth and filter.</summary>
    public static Repository? LocalSource(ClonePlan plan, GitConfig userSettings, HostEnvironment host)
    {
        if (plan.Source.Transport != TransportKind.Local || plan.Options.Local == false ||
            Repository.FindSource(plan.Source.LocalPath!) is null)
        {
            return null;
        }

        var source = RemoteFactory.OpenLocal(plan.Source, userSettings, host);
        return ShallowFile.Exists(source.CommonDirectory) ? null : source;
    }

    public static SeedSources ForFirstClone(ClonePlan plan, GitConfig userSettings, Operation operation) =>
        Common(plan, userSettings) with
        {
            LocalSource = LocalSource(plan, userSettings, operation.Host),
            SharesLocalSource = plan.Options.Shared,
            HardLinks = !plan.Options.NoHardlinks,
            References =
            [
                .. Open(plan.Options.Reference, isRequired: true, operation),
                .. Open(plan.Options.ReferenceIfAble, isRequired: false, operation),
            ],
            Dissociate = plan.Options.Dissociate,
        };

    /// <summary>An existing clone must not come to depend on a reference, so it takes objects as from a seed.</summary>
    public static SeedSources ForRefresh(ClonePlan plan, GitConfig userSettings, Operation operation) =>
        Common(plan, userSettings) with
        {
            References =
                [.. Open([.. plan.Options.Reference, .. plan.Options.ReferenceIfAble], isRequired: false, operation)],
            Dissociate = true,
        };

    private static SeedSources Common(ClonePlan plan, GitConfig userSettings) =>
        new(userSettings) { Seeds = plan.Options.Seed, BundleUri = plan.Options.BundleUri };

    private static IEnumerable<(Repository, bool)> Open(
        IReadOnlyList<string> paths, bool isRequired, Operation operation) => paths
        .Select(path => LocalRepositories.OpenReference(path, isRequired, operation.Observer)).OfType<Repository>()
        .Select(reference => (reference, isRequired));
}
